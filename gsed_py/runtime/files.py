"""The files that `r`, `R`, `w` and `W` name."""

import errno
import os
import stat
from collections.abc import Iterator
from itertools import chain

from gsed_py.errors import FileError, file_error
from gsed_py.streams import STDERR, STDIN, STDOUT, StandardStreams
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FileSink, Output, Sink
from gsed_py.streams.sources import ByteSource, FileSource
from gsed_py.system.files import open_file
from gsed_py.text import Locale, decode_name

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
        text = layer.source(source, main=False)
        may_not_end = isinstance(source, FileSource) and not source.regular
        yield from iter(text.read if may_not_end and text.check_held else text.take_chunk, b"")
    finally:
        source.close()


class _LineFile:
    """A file that `R` reads."""

    def __init__(self, file: ByteSource, layer: Layer, locale: Locale) -> None:
        self._file = file
        self._layer = layer
        self._locale = locale
        self._start()

    def _start(self) -> None:
        source = self._layer.source(self._file, main=False)
        self.lines = chain.from_iterable(map(self._split, iter(source.read, b"")))

    def rewind(self) -> None:
        if isinstance(self._file, FileSource) and self._file.rewind():
            self._start()

    def _split(self, block: bytes) -> list[str]:
        separator = self._file.separator.decode()
        *lines, rest = self._locale.decode(block).split(separator)
        lines = [line + separator for line in lines]
        return [*lines, rest] if rest else lines


class _Unwritable(Output):
    """`w /dev/stdin`"""

    def __init__(self, locale: Locale, separator: str) -> None:
        super().__init__(Sink(), locale, separator)
        self.put = self.put_unterminated

    def put_unterminated(self, line: str) -> None:
        count = len(self._encode(line)) or 1
        items = "1 item" if count == 1 else f"{count} items"
        raise _misuse(f"couldn't write {items} to", STDIN)


def _unreadable(path: bytes) -> Iterator[str]:
    """`R /dev/stdout`"""

    def read() -> str:
        raise _misuse("read error on", path)

    return iter(read, "")


def _misuse(action: str, path: bytes) -> FileError:
    name = path.removeprefix(b"/dev/")
    return file_error(f"{action} {decode_name(name)}", OSError(errno.EBADF, None))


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
        self.stdin: ByteSource | None = None  # If `R` reads it. The main input may share it.
        self._outputs: dict[bytes, Output] = {}
        self._inputs: dict[bytes, _LineFile | None] = {}
        self._sinks: dict[bytes, FileSink] = {}
        self._queued: list[Output] = []
        self._descriptors: list[int] = []

    def open(self, path: bytes, *, writing: bool) -> None:
        """A standard stream goes only its own way, whichever way the script asks for."""
        if path == STDIN and self._special:
            self.stdin = self.stdin or self._standard.stdin(self._separator.encode(), 1)
            self._inputs[path] = _LineFile(self.stdin, self._layer, self._locale)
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
                self._inputs[path] = _LineFile(source, self._layer, self._locale)

    def _open(self, path: bytes, flags: int) -> int:
        self._descriptors.append(open_file(path, flags))
        return self._descriptors[-1]

    def _create(self, path: bytes) -> FileSink:
        try:
            fd = self._open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        except OSError as error:
            raise file_error(f"couldn't open file {decode_name(path)}", error, path=path) from None
        self._sinks[path] = FileSink(fd, decode_name(path), buffered=self._buffered)
        return self._sinks[path]

    def queue_output(self) -> None:
        """Let lines wait for `drain`. The script must not read files, nor write without bound.

        Devices do not wait, nor does anything if one file has two names: there the order shows.
        """
        statuses = {path: os.fstat(sink.fd) for path, sink in self._sinks.items()}
        written = list(statuses.values())
        if isinstance(self._standard.stdout, FileSink):
            written.append(os.fstat(self._standard.stdout.fd))
        files = [(each.st_dev, each.st_ino) for each in written if stat.S_ISREG(each.st_mode)]
        are_distinct = len(set(files)) == len(files)
        for path, status in statuses.items():
            if (stat.S_ISREG(status.st_mode) and are_distinct) or path == b"/dev/null":
                output = Output(self._outputs[path].sink, self._locale, self._separator)
                self._outputs[path] = output
                self._queued.append(output)

    def drain(self) -> None:
        for output in self._queued:
            output.drain()

    def output(self, path: bytes) -> Output:
        """Where `w` and `W` write."""
        return self._outputs.get(path) or _Unwritable(self._locale, self._separator)

    def lines(self, path: bytes) -> Iterator[str]:
        """What `R` reads: lines with their separators."""
        if path in self._streams:
            return _unreadable(path)
        return file.lines if (file := self._inputs[path]) else iter(())

    def rewind(self) -> None:
        """Each separate input reads the files of `R` from their start."""
        for file in filter(None, self._inputs.values()):
            file.rewind()

    def close(self) -> None:
        """Flush and close every file, and then raise the first failure.

        GNU sed starts with the last, which shows in `sed -e 'w o' -e 's/^/x/w ./o'`.
        """
        failures = []
        for path, sink in reversed(self._sinks.items()):
            try:
                self._outputs[path].drain()
                sink.name = "<unknown>"  # GNU sed has forgotten the name by now.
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
