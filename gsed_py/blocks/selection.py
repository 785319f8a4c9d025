"""Find the lines of a block that a pattern matches."""

from __future__ import annotations

from itertools import accumulate, chain, repeat

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.jit import BlockDialect, BlockPattern

# Long, because `split` strides over text by the length of what it seeks. It cannot overlap itself.
_MARK = b"\x01\x02\x03\x04\x05\x06\x07\x08\x0e\x0f\x10\x11"


class Selection(BlockPattern):
    def source(self, dialect: BlockDialect) -> str:
        return f"({dialect.after_groups(1).text()}.*+){dialect.line_end}"

    def first_line(self, block: bytes, start: int, end: int) -> int:
        """Where the first matching line starts, or `end`. The bounds are starts of lines."""
        found = self.variant(block).find(block, start, end)
        return end if found is None else block.rfind(self.separator, start, found) + 1 or start

    def partition(self, block: bytes) -> list[bytes]:
        """For each matching line, three items: the lines before it that do not match, in two
        parts, and the line without its separator. The lines after the last come last."""
        *pieces, rest = self._cut(block)
        return [*chain.from_iterable(map(bytes.rpartition, pieces, repeat(self.separator))), rest]

    def line_ends(self, block: bytes) -> list[int]:
        """Where the line after each matching line starts."""
        return list(accumulate([len(piece) + 1 for piece in self._cut(block)[:-1]]))

    def _cut(self, block: bytes) -> list[bytes]:
        """The block, split at the separator of each matching line."""
        marked, count = self.variant(block).replace(b"${1}" + _MARK, block)
        pieces = marked.split(_MARK) if count else [block]
        if len(pieces) != count + 1:  # The text holds the mark.
            raise DeclinedError
        return pieces
