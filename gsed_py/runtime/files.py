"""The files that `r`, `R`, `w` and `W` name."""

from __future__ import annotations

import errno
import os

from gsed_py.errors import FileError, file_error
from gsed_py.streams.output import Output
from gsed_py.streams.sinks import FileSink
from gsed_py.streams.sources import FileSource, Source
from gsed_py.streams.standard import STDERR, STDIN, STDOUT, StandardStreams
from gsed_py.system.files import open_file
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.streams.layer import Layer
    from gsed_py.streams.sinks import Sink
    from gsed_py.text import Locale

_READ_SIZE = 1 << 16


def chunks_of(path: bytes, streams: StandardStreams, layer: Layer) -> Iterator[bytes]:
    """The content of a file for `r`. One that cannot be opened counts as empty."""
    try:
        if path == STDIN and streams.captured:
            source = streams.stdin(b"\n", _READ_SIZE)
        else:
            source = FileSource(open_file(path, os.O_RDONLY), path, b"\n", _READ_SIZE)
    except OSError:
        return
    try:
        yield from iter(layer.source(source, main=False).take_chunk, b"")
    finally:
        source.close()


class _LineFile:
    """A file that `R` reads."""

    def __init__(self, file: Source, layer: Layer) -> None:
        self._file = file
        self._layer = layer
        self._start()

    def _start(self) -> None:
        self._source = self._layer.source(self._file, main=False)
        self._block, self._offset = b"", 0

    def rewind(self) -> None:
        if isinstance(self._file, FileSource) and self._file.rewind():
            self._start()

    def read_line(self) -> bytes:
        if self._offset == len(self._block):
            self._block, self._offset = self._source.read(), 0
        start = self._offset
        self._offset = self._block.find(self._source.separator, start) + 1 or len(self._block)
        return self._block[start : self._offset]


class SideFiles:
    """Each name is opened once for reading and once for writing, before any input is read."""

    def __init__(
        self,
        locale: Locale,
        separator: str,
        stdout: Sink,
        standard: StandardStreams,
        layer: Layer,
        *,
        special: bool,
        buffered: bool,
    ) -> None:
        self._layer = layer
        self._locale = locale
        self._separator = separator
        self._buffered = buffered
        self._streams: dict[bytes, Sink] = {}
        self._standard = standard
        self._special = special or standard.captured
        if self._special:
            stderr = layer.sink(standard.stderr(), main=False)
            self._streams = {STDOUT: stdout, STDERR: stderr}
        self.stdin: Source | None = None  # If `R` reads it. The main input may share it.
        self._outputs: dict[bytes, Output] = {}
        self._inputs: dict[bytes, _LineFile | None] = {}
        self._sinks: list[FileSink] = []
        self._descriptors: list[int] = []

    def open(self, path: bytes, *, writing: bool) -> None:
        """A standard stream goes only its own way, whichever way the script asks for."""
        if path == STDIN and self._special:
            self.stdin = self.stdin or self._standard.stdin(self._separator.encode(), 1)
            self._inputs[path] = _LineFile(self.stdin, self._layer)
        elif writing or path in self._streams:
            if path not in self._outputs:
                sink = self._streams.get(path) or self._layer.sink(self._create(path), main=False)
                self._outputs[path] = Output(sink, self._locale, self._separator, queued=False)
        elif path not in self._inputs:
            try:
                fd = self._open(path, os.O_RDONLY)
            except OSError:
                self._inputs[path] = None
            else:
                source = FileSource(fd, path, self._separator.encode(), _READ_SIZE)
                self._inputs[path] = _LineFile(source, self._layer)

    def _open(self, path: bytes, flags: int) -> int:
        self._descriptors.append(open_file(path, flags))
        return self._descriptors[-1]

    def _create(self, path: bytes) -> FileSink:
        try:
            fd = self._open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        except OSError as error:
            raise file_error(f"couldn't open file {decode_name(path)}", error, path=path) from None
        self._sinks.append(FileSink(fd, decode_name(path), buffered=self._buffered))
        return self._sinks[-1]

    def write(self, path: bytes, text: str, terminated: bool) -> None:
        if output := self._outputs.get(path):
            (output.put if terminated else output.put_unterminated)(text)
        else:
            count = len(self._locale.encode(text)) or 1
            raise self._misuse(f"couldn't write {count} item{'s' * (count != 1)} to", path)

    def read_line(self, path: bytes) -> bytes:
        """The next line for `R`, or b""."""
        if path in self._streams:
            raise self._misuse("read error on", path)
        return file.read_line() if (file := self._inputs[path]) else b""

    def _misuse(self, action: str, path: bytes) -> FileError:
        name = path.removeprefix(b"/dev/")
        return file_error(f"{action} {decode_name(name)}", OSError(errno.EBADF, None))

    def rewind(self) -> None:
        """Each separate input reads the files of `R` from their start."""
        for file in filter(None, self._inputs.values()):
            file.rewind()

    def close(self) -> None:
        """Flush and close every file, and then raise the first failure."""
        failures = []
        for sink in self._sinks:
            sink.name = "<unknown>"  # GNU sed has forgotten the name by now.
            try:
                sink.flush()
            except FileError as error:
                failures.append(error)
        while self._descriptors:
            try:
                os.close(self._descriptors.pop())
            except OSError as error:
                failures.append(file_error("couldn't close <unknown>", error))
        if failures:
            raise failures[0]
