"""--fail-unchanged on a stream: whether all that was written equals all there was to read."""

from __future__ import annotations

import hashlib

from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Sink
from gsed_py.streams.sources import FilterSource, Source


class TallyLayer(Layer):
    """Compares digests, since the output may lag any distance behind the input."""

    def __init__(self, lower: Layer) -> None:
        self._lower = lower
        self.endings = lower.endings
        self.read, self.written = hashlib.sha256(), hashlib.sha256()
        self.left_input = self.added_newline = False

    def source(self, source: Source, *, main: bool) -> Source:
        lower = self._lower.source(source, main=main)
        return _Read(lower, self) if main else lower

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        lower = self._lower.sink(sink, main=main)
        return _Written(lower, self) if main else lower

    @property
    def changed(self) -> bool:
        return self.left_input or self.added_newline or self.read.digest() != self.written.digest()


class _Read(FilterSource):
    def __init__(self, inner: Source, tally: TallyLayer) -> None:
        super().__init__(inner)
        self._tally = tally

    def has_more(self) -> bool:
        return self.inner.has_more()

    def read(self) -> bytes:
        self._tally.read.update(block := self.inner.read())
        return block

    def close(self, unread: int = 0) -> None:
        """After `q`, only more input can tell `3q` from `$q`."""
        try:
            self._tally.left_input |= bool(unread) or self.inner.has_more()
        finally:
            self.inner.close(unread)


class _Written(FilterSink):
    def __init__(self, inner: Sink, tally: TallyLayer) -> None:
        super().__init__(inner)
        self._tally = tally

    def write(self, data: bytes) -> None:
        self._tally.written.update(data)
        self._tally.added_newline &= not data  # One between two files changes neither.
        self.inner.write(data)

    def end_line(self, separator: bytes) -> None:
        self._tally.added_newline = True
        self.inner.end_line(separator)
