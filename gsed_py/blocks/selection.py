"""Part a block into the lines that a pattern matches and the others."""

from __future__ import annotations

from io import BytesIO
from itertools import chain, repeat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.blocks import Edit

    Finder = Callable[[bytes], "Selection"]  # A pattern: it gives the selection for a block.

_SAMPLE = 1 << 12  # Bytes that show whether a text is rare.
_RARE = 5  # A text is, if fewer than one line in so many hold it.


def lines_of(block: bytes, terminator: bytes) -> list[bytes]:
    """Each with its terminator."""
    if terminator == b"\n":
        return BytesIO(block).readlines()
    return [line + terminator for line in block.split(terminator)[:-1]]


class Selection:
    """Finds the lines of a block that a pattern matches. This one finds none."""

    def __init__(self, terminator: bytes) -> None:
        self.terminator = terminator

    def cut(self, block: bytes) -> list[bytes]:
        """The block, split at the terminator of each matching line."""
        return [block]

    def take_out(self, block: bytes) -> tuple[list[bytes], bytes]:
        """The block in parts with an empty place for each matching line, and those lines.

        The places are every third part. The two parts before each are the lines that do not match.
        """
        *pieces, rest = self.cut(block)
        parts = [*chain.from_iterable(map(bytes.rpartition, pieces, repeat(self.terminator))), rest]
        chosen = self.terminator.join([*parts[2::3], b""])
        parts[2::3] = [b""] * len(pieces)
        return parts, chosen

    def matching(self, block: bytes) -> bytes:
        return self.take_out(block)[1]

    def others(self, block: bytes) -> bytes:
        return b"".join(self.take_out(block)[0])


class TextSelection(Selection):
    """Finds the lines that hold a text. If it `ignores_case`, the text is in upper case."""

    def __init__(self, text: bytes, terminator: bytes, *, ignores_case: bool = False) -> None:
        super().__init__(terminator)
        self._text = text
        self._fold = bytes.upper if ignores_case else bytes

    def is_rare(self, block: bytes) -> bool:
        sample = self._fold(block[:_SAMPLE])
        return sample.count(self._text) * _RARE < sample.count(self.terminator)

    def cut(self, block: bytes) -> list[bytes]:
        find, text, terminator = self._fold(block).find, self._text, self.terminator
        pieces, start = [], 0
        while (found := find(text, start)) >= 0:
            end = find(terminator, found)
            pieces.append(block[start:end])
            start = end + 1
        return [*pieces, block[start:]]

    def matching(self, block: bytes) -> bytes:
        return (
            self._filter(block, holds=True) if self._is_common(block) else super().matching(block)
        )

    def others(self, block: bytes) -> bytes:
        return self._filter(block, holds=False) if self._is_common(block) else super().others(block)

    def _is_common(self, block: bytes) -> bool:
        return self._fold is bytes and not self.is_rare(block)

    def _filter(self, block: bytes, *, holds: bool) -> bytes:
        """`in` is several times as quick on `str` as on `bytes`."""
        text, terminator = self._text.decode("latin-1"), self.terminator.decode()
        lines = block.decode("latin-1").split(terminator)[:-1]
        kept = [line for line in lines if (text in line) is holds]
        return terminator.join([*kept, ""]).encode("latin-1")

    def sparing(self, edit: Edit) -> Edit:
        """An edit that changes only lines with the text gets no others, where those are rare."""

        def edit_few(block: bytes) -> bytes:
            if not self.is_rare(block):
                return edit(block)
            parts, chosen = self.take_out(block)
            parts[2::3] = lines_of(edit(chosen), self.terminator) if chosen else []
            return b"".join(parts)

        return edit_few
