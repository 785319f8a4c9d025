"""Keep the bytes of characters that a codec can spell in two ways.

cp932 has about 400 of them: ⅰ is FA 40 as Windows writes it, and EE EF as Python does.
"""

import functools
import re
from collections import deque
from itertools import chain, product

from gsed_py.text.align import changes

_LEAD_BYTES, _TRAIL_BYTES = range(0x81, 0xFF), range(0x40, 0xFF)
_LINES_KEPT = 10_000  # A script that prints little must not make us hold the whole file.


@functools.cache
def ambiguous(codec: str) -> str:
    """The characters that have a second spelling. Both are two bytes long."""
    pairs = [bytes(pair) for pair in product(_LEAD_BYTES, _TRAIL_BYTES)]
    chars = b"\n".join(pairs).decode(codec, "replace").split("\n")
    again = "\n".join(chars).encode(codec, "replace").split(b"\n")
    rows = zip(pairs, chars, again, strict=True)
    return "".join([char for old, char, new in rows if len(char) == 1 and new not in (old, b"?")])


class Spellings:
    """The spellings in one file. Each character is written as it was read.

    The script sees only text. So in a file that spells one character both ways, the lines that
    are written are matched with those that were read.
    """

    def __init__(self, codec: str) -> None:
        self._codec = codec
        self._char = re.compile(f"([{ambiguous(codec)}])")
        self._decoded: deque[bytes] = deque()  # The spellings that the script has yet to read.
        self._unwritten: deque[tuple[str, list[bytes]]] = deque(maxlen=_LINES_KEPT)
        self._is_repeat = False  # All are written, and the last is kept in case it comes again.
        self._latest: dict[str, bytes] = {}
        self._is_mixed = False

    def note_decoded(self, text: str, data: bytes) -> int:
        """`text` has been decoded from the start of `data`. Returns how many bytes that took."""
        at = 0
        for index, part in enumerate(self._char.split(text)):
            size = len(part.encode(self._codec))
            if index % 2:
                self._decoded.append(data[at : at + size])
            at += size
        return at

    def cuts(self, block: bytes, separator: bytes) -> set[int]:
        """Where to cut a block of UTF-8, so that each line with such a character stands alone."""
        cuts: set[int] = set()
        parts = self._char.split(block.decode()) if self._decoded else []
        at = end = 0
        for index, part in enumerate(parts):
            if index % 2 and at >= end:
                end = block.find(separator, at) + 1 or len(block)
                cuts |= {block.rfind(separator, 0, at) + 1, end}
            at += len(part.encode())
        return cuts

    def note_read(self, lines: bytes) -> None:
        """The script is about to read these lines of UTF-8."""
        if not self._decoded or not self._char.search(text := lines.decode()):
            return
        for line in filter(self._char.search, text.split("\n")):
            spellings = []
            for char in self._char.findall(line):
                spelling = self._decoded.popleft()
                if self._latest.get(char, spelling) != spelling:
                    self._is_mixed = True
                self._latest[char] = spelling
                spellings.append(spelling)
            if self._is_repeat:
                self._is_repeat = False
                self._unwritten.clear()
            self._unwritten.append((line, spellings))

    def encode(self, text: str, *, main: bool) -> bytes:
        """Only the `main` output uses up the lines that were read."""
        parts = self._char.split(text)  # Every other part is a character with two spellings.
        encoded = [part.encode(self._codec) for part in parts]
        chars = parts[1::2]
        if not chars:
            return b"".join(encoded)
        found, used = [b""] * len(chars), len(self._unwritten)
        if self._is_mixed:
            found, used = self._match(list(filter(self._char.search, text.split("\n"))))
        for char, spelling, at in zip(chars, found, range(1, len(parts), 2), strict=True):
            encoded[at] = spelling or self._latest.get(char, encoded[at])
        if main:
            self._is_repeat = used == len(self._unwritten)
            for _ in range(used - 1 if self._is_repeat else used):
                self._unwritten.popleft()
        return b"".join(encoded)

    def _match(self, new: list[str]) -> tuple[list[bytes], int]:
        """The spelling of each character, or b"", and how many of the old lines are done with."""
        old = [line for line, _ in self._unwritten]
        spellings = [of_line for _, of_line in self._unwritten]
        by_text = dict(self._unwritten)
        found: list[bytes] = []
        at, used = 0, len(old)
        for start, end, new_start, new_end in changes(old, new):
            found += chain(*spellings[at:start])
            replaced = list(chain(*spellings[start:end]))
            guessed = iter(self._carried_over(replaced, "".join(new[new_start:new_end])))
            for line in new[new_start:new_end]:
                guesses = [next(guessed) for _ in self._char.findall(line)]
                found += by_text.get(line, guesses)  # It may only have been moved or repeated.
            if end == len(old) and new_start == new_end:
                used = start  # The last lines that were read may yet be written.
            at = end
        found += chain(*spellings[at:])
        return found, used

    def _carried_over(self, old: list[bytes], text: str) -> list[bytes]:
        """The spellings for an edited text, from those in the lines that it replaces."""
        found = old.copy()
        chars = [spelling.decode(self._codec) for spelling in old]
        for start, end, new_start, new_end in reversed(changes(chars, self._char.findall(text))):
            found[start:end] = [b""] * (new_end - new_start)
        return found
