"""Bytes to lines and back, in sources, sinks and layers. Here are a run's standard streams."""

from __future__ import annotations

from gsed_py.streams.sinks import FileSink, Sink
from gsed_py.streams.sources import ByteSource, FileSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

STDIN, STDOUT, STDERR = b"/dev/stdin", b"/dev/stdout", b"/dev/stderr"


class StandardStreams:
    """Those of the process, with `stdout` for its output. The library's `run` has its own."""

    captured = False  # Whether opening `/dev/stdout` or its kin would reach some other stream.

    def __init__(self, stdout: Sink) -> None:
        self.stdout = stdout

    def stderr(self) -> Sink:
        return FileSink(2, "stderr", buffered=False)

    def stdin(self, separator: bytes, read_size: int, *, sparing: bool = False) -> ByteSource:
        """If `sparing`, a pipe is read no further than needed, for whoever reads it next."""
        source = FileSource(0, b"-", separator, read_size, shared=True)
        if sparing and not source.regular:
            return FileSource(0, b"-", separator, 1, shared=True)
        return source

    def check_script(self, size: int) -> None:
        """So many bytes of a script have come from a pipe or a device. A limit may raise."""

    def shell_output(self, command: bytes) -> Generator[bytes, None, None]:
        from gsed_py.system.shell import output_of

        return output_of(command)
