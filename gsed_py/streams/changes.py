"""Tell whether a script changed anything: in a file, or in a stream."""

from collections.abc import Callable
from itertools import takewhile

from gsed_py.errors import FileError
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Sink
from gsed_py.streams.sources import ByteSource, FileSource, FilterSource
from gsed_py.text import decode_name

_COPY_SIZE = 1 << 20


class ComparingSink(Sink):
    """Compares the new content of a file with the old, as it is written.

    It passes all on to the sink that `begin` makes: if `lazy`, only once there is a difference.
    """

    def __init__(self, original: FileSource, begin: Callable[[], Sink], *, lazy: bool) -> None:
        self._original = original
        self._begin = begin
        self._sink = None if lazy else begin()
        self._matched = 0
        self._differs = False

    def write(self, data: bytes) -> None:
        if not self._differs:
            if self._original.read_at(self._matched, len(data)) == data:
                self._matched += len(data)
            else:
                self._diverge()
        if self._sink:
            self._sink.write(data)

    def finish(self) -> bool:
        """Flush, and say whether the content changed."""
        if not self._differs and self._original.read_at(self._matched, 1):
            self._diverge()
        if self._sink:
            self._sink.flush()
        return self._differs

    def _diverge(self) -> None:
        self._differs = True
        if self._sink:
            return
        self._sink = self._begin()
        copied = 0
        while copied < self._matched:
            data = self._original.read_at(copied, min(self._matched - copied, _COPY_SIZE))
            if not data:
                raise FileError(f"couldn't edit {decode_name(self._original.name)}: it has shrunk")
            self._sink.write(data)
            copied += len(data)


class ComparingLayer(Layer):
    """A pipe cannot be read again, and output may lag any way behind, so this compares digests."""

    is_line_local = is_safe_to_cut = keeps_lines = True

    def __init__(self) -> None:
        import hashlib

        self.read, self.written = hashlib.sha256(), hashlib.sha256()
        self.left_input = self.added_newline = False

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        return _Read(source, self) if main else source

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        return _Written(sink, self) if main else sink

    def has_seen_change(self) -> bool:
        return self.left_input or self.added_newline or self.read.digest() != self.written.digest()


def with_comparison(layers: list[Layer]) -> list[Layer]:
    """Add the comparison below any layer that may itself change the text, so that it sees that."""
    below = list(takewhile(lambda layer: layer.is_reversible, layers))
    return [*below, ComparingLayer(), *layers[len(below) :]]


class _Read(FilterSource):
    def __init__(self, inner: ByteSource, comparison: ComparingLayer) -> None:
        super().__init__(inner)
        self._comparison = comparison

    def has_more(self) -> bool:
        return self.inner.has_more()

    def read(self) -> bytes:
        block = self.inner.read()
        self._comparison.read.update(block)
        return block

    def take_chunk(self) -> bytes:
        chunk = self.inner.take_chunk()
        self._comparison.read.update(chunk)
        return chunk

    def close(self, unread: int = 0) -> None:
        """After `q`, only more input can tell `3q` from `$q`."""
        try:
            self._comparison.left_input |= bool(unread) or self.inner.has_more()
        finally:
            self.inner.close(unread)


class _Written(FilterSink):
    def __init__(self, inner: Sink, comparison: ComparingLayer) -> None:
        super().__init__(inner)
        self._comparison = comparison

    def write(self, data: bytes) -> None:
        self._comparison.written.update(data)
        if data:  # A newline that was added between two files changes neither.
            self._comparison.added_newline = False
        self.inner.write(data)

    def end_line(self, separator: bytes) -> None:
        self._comparison.added_newline = True
        self.inner.end_line(separator)
