"""Make PCRE2's changes of case agree with the locale's. They differ on a few characters."""

from __future__ import annotations

from collections import Counter

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.jit import JitPattern
from gsed_py.pattern.analysis.cost import UNLIMITED
from gsed_py.pattern.syntax import charset

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.analysis.resolve import Alphabet


class CaseRepairs:
    """Found by asking both about each character of an alphabet."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        wide = charset.difference(alphabet.chars, charset.union(charset.ASCII, charset.SURROGATES))
        chars, locale = "".join(map(chr, charset.codes(wide))), alphabet.locale
        convert = JitPattern(".+", UNLIMITED, b"\n", utf8=True).replace
        theirs = convert(rb"\U$0\L$0", chars.encode())[0].decode()
        ours = locale.upper(chars) + locale.lower(chars)
        counts = Counter(new for old, new in zip(chars * 2, theirs, strict=True) if new != old)
        self._repairs: list[tuple[bytes, bytes]] = []
        beyond_repair = set()
        for char, wrong, right in zip(chars * 2, theirs, ours, strict=True):
            if wrong == right:
                continue
            # PCRE2 makes ẞ of ß. That can be undone, in text that had no ẞ before.
            if wrong != char and not wrong.isascii() and counts[wrong] == 1:
                self._repairs.append((wrong.encode(), right.encode()))
                beyond_repair.add(wrong)
            else:
                beyond_repair.add(char)
        members = "".join(sorted(beyond_repair))
        self._obstacles = (
            JitPattern(f"[{members}]", UNLIMITED, b"\n", utf8=True) if members else None
        )

    def repair(self, before: bytes, after: bytes) -> bytes:
        """The right result for the block `before`, of which PCRE2 made `after`."""
        if self._obstacles and self._obstacles.find(before, 0, len(before)) is not None:
            raise DeclinedError("the JIT would give a character the wrong case")
        for wrong, right in self._repairs:
            if wrong[0] in after:  # One byte is far quicker to seek.
                after = after.replace(wrong, right)
        return after
