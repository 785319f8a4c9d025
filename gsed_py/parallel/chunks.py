"""The rest of a regular file, cut into runs of whole lines that can be read in any order."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.system.files import read_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.streams.sources import FileSource

_REACH = 4096  # How far to look at a time for the end of a line.
_LONGEST_LINE = 1 << 20


class Chunks:
    """Chunk n holds the lines that start in the nth `size` bytes from `start`, but not the last."""

    def __init__(self, source: FileSource, start: int, size: int) -> None:
        self.source = source
        self.start = start
        self._size = size
        self._end = source.status.st_size - 1  # Without the last byte, a line follows each edge.
        self.count = max(self._end - start, 0) // size

    def edge(self, number: int) -> int:
        """Where a chunk starts."""
        if not number:
            return self.start
        position = self.start + number * self._size - 1
        for at in range(position, min(position + _LONGEST_LINE, self._end), _REACH):
            if found := self.read(at, at + _REACH).find(self.source.separator) + 1:
                return at + found
        raise DeclinedError("a line is very long, or the last")

    def read(self, start: int, end: int) -> bytes:
        size = max(min(end, self._end) - start, 0)
        if len(data := read_at(self.source.fd, size, start)) != size:
            raise DeclinedError("the file has shrunk")
        return data

    def near_end(self) -> int:
        """The start of one of the last few lines."""
        try:
            return self.edge(self.count)
        except DeclinedError:
            return self.edge(self.count - 1)
