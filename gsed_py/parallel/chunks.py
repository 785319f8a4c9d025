"""The rest of a regular file, cut into chunks of whole lines that can be read in any order."""

from __future__ import annotations

import os

from gsed_py.blocks import DeclinedError
from gsed_py.streams.input import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.streams.sources import FileSource

_REACH = 4096  # How far to look at a time for the end of a line.
_LONGEST_LINE = 1 << 20


class Chunks:
    """Chunk n holds the lines that start in the nth step from `start`. The last line is in none."""

    def __init__(self, source: FileSource, start: int, step: int) -> None:
        self.source = source
        self.start = start
        self._step = step
        self._end = source.status.st_size - 1  # Without the last byte, a line follows each edge.
        self.count = max(self._end - start, 0) // step
        self._lines_before = [0]

    def edge(self, number: int) -> int:
        """Where a chunk starts."""
        return self.line_after(self.start + number * self._step - 1) if number else self.start

    def line_after(self, position: int) -> int:
        """Where the next line starts."""
        for at in range(position, min(position + _LONGEST_LINE, self._end), _REACH):
            if found := self.read(at, at + _REACH).find(self.source.separator) + 1:
                return at + found
        raise DeclinedError

    def lines_before(self, number: int) -> int:
        """How many lines the earlier chunks hold."""
        while (known := len(self._lines_before) - 1) < number:
            chunk = self.read(self.edge(known), self.edge(known + 1))
            self._lines_before.append(
                self._lines_before[-1] + count_lines(chunk, self.source.separator)
            )
        return self._lines_before[number]

    def read(self, start: int, end: int) -> bytes:
        size = max(min(end, self._end) - start, 0)
        try:
            data = os.pread(self.source.fd, size, start)
        except OSError:  # The plain reader will meet the error too, and report it.
            raise DeclinedError from None
        if len(data) != size:
            raise DeclinedError
        return data

    def near_end(self) -> int:
        """The start of one of the last few lines."""
        for number in range(self.count, max(self.count - 2, 0), -1):
            try:
                return self.edge(number)
            except DeclinedError:
                continue
        return self.start
