"""--crlf: take the CR from each line that has one, and give it back on the way out."""

from __future__ import annotations

import re

from gsed_py.streams.endings import CRLF, LF, Endings
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Sink
from gsed_py.streams.sources import FilterSource, Source

_BARE_LF = re.compile(rb"\n(?<!\r\n)")
_ENDING = re.compile(rb"\r?\n")


class CrlfLayer(Layer):
    def __init__(self, lower: Layer, separator: str) -> None:
        self._lower = lower
        self._separator = separator
        self.endings: Endings = Endings(separator)

    def source(self, source: Source, *, main: bool) -> Source:
        endings = self.endings if main else Endings(self._separator)
        return _Stripped(self._lower.source(source, main=main), endings)

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        return _Restored(self._lower.sink(sink, main=main), self.endings)


class _Stripped(FilterSource):
    """All lines of a block have one ending, and the script has printed for it before the next."""

    def __init__(self, inner: Source, endings: Endings) -> None:
        super().__init__(inner)
        self._endings = endings
        self._ending = LF  # A last line that has none goes by the line before it.
        self._block, self._offset = b"", 0

    def has_more(self) -> bool:
        return self._offset < len(self._block) or self.inner.has_more()

    def read_chunk(self) -> bytes:
        if self._offset == len(self._block):
            self._block, self._offset = self.inner.read(), 0
        block, start = self._block, self._offset
        if not block:
            return b""
        self._endings.mixed = []
        if (first := block.find(LF, start)) < 0:
            self._offset = len(block)
        elif bare := block.rfind(self.separator, start, first) + 1:
            self._offset = bare  # Under -z, records without any ending go by the line before too.
        else:
            self._ending, self._offset = self._run_from(start, first)
        self._endings.current = self._ending
        lines = block[start : self._offset]
        return lines.replace(CRLF, LF) if self._ending == CRLF or self._endings.mixed else lines

    def _run_from(self, start: int, first: int) -> tuple[bytes, int]:
        """The ending of the first line, and how far the lines with that ending go."""
        block = self._block
        if block.endswith(CRLF, start, first + 1):
            ending, other = CRLF, found.start() if (found := _BARE_LF.search(block, first)) else -1
        else:
            ending, other = LF, block.find(CRLF, first)
        if other < 0:
            return ending, len(block)
        if end := block.rfind(self.separator, start, other) + 1:
            return ending, end
        end = block.find(self.separator, other) + 1 or len(block)  # Under -z, a record with both.
        self._endings.mixed = _ENDING.findall(block, start, end)
        return self._endings.mixed[-1], end


class _Restored(FilterSink):
    def __init__(self, inner: Sink, endings: Endings) -> None:
        super().__init__(inner)
        self._endings = endings
        self._last = LF

    def write(self, data: bytes) -> None:
        due = self._endings.due
        *earlier, data = data.split(LF, len(due))
        lines = [line + due.popleft() for line in earlier]
        self._last = due[0] if due else self._endings.current
        self.inner.write(b"".join([*lines, data.replace(LF, self._last)]))

    def end_line(self, separator: bytes) -> None:
        self.inner.end_line(separator.replace(LF, self._last))
