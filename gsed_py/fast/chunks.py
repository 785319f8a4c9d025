"""The rest of a regular file, cut into chunks of whole lines that can be read in any order."""

from __future__ import annotations

import os

from gsed_py.fast import DeclinedError
from gsed_py.runtime.input import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.runtime.sources import FileSource

    Result = tuple[bytes, int, int]  # The output, the number of lines, and where they end.

_REACH = 4096  # How far to look at a time for the end of a line.
_LONGEST_LINE = 1 << 20


class Chunks:
    """Chunk n holds the lines that start in the nth step of the file. The last line is in none."""

    def __init__(self, source: FileSource, step: int, counts: bool) -> None:
        self._source = source
        self._step = step
        self._counts = counts
        self._start = source.tell()
        self.size = source.status.st_size - self._start
        self._count = max(self.size - 1, 0) // step

    def _edge(self, number: int) -> int:
        """Where a chunk starts."""
        if number == 0:
            return self._start
        nominal = self._start + number * self._step - 1
        for at in range(nominal, nominal + _LONGEST_LINE, _REACH):
            # The file's last byte is left out, so that a line always follows the edge.
            data = self._read(at, min(_REACH, self._start + self.size - 1 - at))
            if found := data.find(self._source.separator) + 1:
                return at + found
        raise DeclinedError

    def _read(self, at: int, size: int) -> bytes:
        try:
            data = os.pread(self._source.fd, size, at)
        except OSError:  # The plain reader will meet the error too, and report it.
            raise DeclinedError from None
        if len(data) != size or size <= 0:
            raise DeclinedError
        return data

    def leap(self) -> None:
        """Move the source on to its last few lines."""
        for number in range(self._count, max(self._count - 2, 0), -1):
            try:
                return self._source.seek(self._edge(number))
            except DeclinedError:
                continue
        return None

    def share(self, transform: Callable[[bytes], bytes], write: Callable[[bytes], None]) -> int:
        """Transform chunks in two processes, until one is declined. Returns how many lines."""
        from gsed_py.fast.second_core import SecondCore

        def work(number: int) -> Result | None:
            try:
                start, end = self._edge(number), self._edge(number + 1)
                block = self._read(start, end - start) if end > start else b""
                count = count_lines(block, self._source.separator) if self._counts else 0
                return block and transform(block), count, end
            except DeclinedError:
                return None

        done, total = self._start, 0
        with SecondCore(work) as core:
            for result in core.map(self._count):
                if result is None:
                    break
                output, count, done = result
                total += count
                if output:
                    write(output)
        self._source.seek(done)
        return total
