"""A diff for a person: decoded, with the changed part of each line marked, and safe to show."""

import re
from collections.abc import Iterator

from gsed_py.text import decode_name, diff
from gsed_py.text.align import Change, changes
from gsed_py.text.diff import CONTEXT, NO_NEWLINE, Comparison
from gsed_py.text.printable import escaped

Parts = list[tuple[str, bool]]  # Pieces of text, and whether each one was changed.

_BOLD, _RED, _GREEN, _CYAN, _REVERSE, _NO_REVERSE = 1, 31, 32, 36, 7, 27
_LONGEST_COMPARED = 100_000  # Characters. Marking the words in more would keep the reader waiting.
# Control characters but the tab, line separators, what reorders text, and stray bytes.
_UNSAFE = re.compile(
    "[\0-\x08\n-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)
# A word, or else one character. From U+2E80 on are the scripts that put no space between words.
_TOKEN = re.compile(r"(?s)[^\W_\u2e80-\U0010ffff]+|\r\n|.")


def safe(text: str) -> str:
    """The text of one line, with nothing in it that a terminal would obey."""
    return _UNSAFE.sub(lambda found: escaped(found[0], in_diff=True), text)


def safe_name(name: bytes) -> str:
    return safe(decode_name(diff.listed_name(name)))


class Display:
    """Gives whole lines, each with its newline."""

    def __init__(self, *, colour: bool) -> None:
        self._colour = colour

    def diff(self, name: bytes, file: Comparison, *, git: bool = False) -> Iterator[str]:
        for line in diff.header(name, git=git):
            yield self.bold(safe(decode_name(line))) + "\n"
        for hunk in diff.hunks(file.changes):
            yield self._hunk(file, hunk)

    def listed(self, name: bytes) -> str:
        return safe_name(name) + "\n"

    def bold(self, text: str) -> str:
        return self._painted(_BOLD, text)

    def change(self, file: Comparison, change: Change, above: list[bytes]) -> str:
        """One change, between the last of the lines `above` it and the old lines that follow."""
        below = file.old[change[1] : change[1] + CONTEXT]
        rows = self._context(file, above[-CONTEXT:]) + self._changed(file, change)
        return "".join(rows + self._context(file, below))

    def _hunk(self, file: Comparison, hunk: list[Change]) -> str:
        at, end, heading = diff.extent(hunk, len(file.old))
        rows = [self._painted(_CYAN, heading) + "\n"]
        for change in hunk:
            rows += self._context(file, file.old[at : change[0]]) + self._changed(file, change)
            at = change[1]
        return "".join(rows + self._context(file, file.old[at:end]))

    def _context(self, file: Comparison, lines: list[bytes]) -> list[str]:
        return self._rows(" ", [(file.text_of(lines), False)])

    def _changed(self, file: Comparison, change: Change) -> list[str]:
        pairs = [_compare(file, single) for single in diff.line_by_line(change)]
        removed = [row for old, _ in pairs for row in self._rows("-", old)]
        return removed + [row for _, new in pairs for row in self._rows("+", new)]

    def _rows(self, sign: str, parts: Parts) -> list[str]:
        """The CR of a CRLF is shown only where it is part of the change."""
        rows = [""]
        for text, changed in parts:
            if changed:
                first, *others = map(self._emphasised, text.split("\n"))
            else:
                first, *others = map(safe, re.split("\r?\n", text))
            rows[-1] += first
            rows += others
        ending = [NO_NEWLINE] if rows[-1] else []
        colour = {"-": _RED, "+": _GREEN}.get(sign)
        rows = rows if ending else rows[:-1]
        return [self._painted(colour, sign + row) + "\n" for row in rows] + ending

    def _emphasised(self, text: str) -> str:
        text = (text.replace(" ", "·") if text.isspace() else text).replace("\t", "→")
        text = escaped(text, in_diff=True)  # Even a no-break space, which looks like any other.
        return f"\x1b[{_REVERSE}m{text}\x1b[{_NO_REVERSE}m" if self._colour and text else text

    def _painted(self, style: int | None, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[m" if self._colour and style else text


def _compare(file: Comparison, change: Change) -> tuple[Parts, Parts]:
    """The old and the new lines of a change, cut where they begin and cease to differ."""
    start, end, new_start, new_end = change
    old, new = file.text_of(file.old[start:end]), file.text_of(file.new[new_start:new_end])
    if not (old and new) or len(old) + len(new) > _LONGEST_COMPARED:
        return _whole_lines(old), _whole_lines(new)
    old_tokens, new_tokens = _TOKEN.findall(old), _TOKEN.findall(new)
    found = list(changes(old_tokens, new_tokens))
    return _cut(old_tokens, [c[:2] for c in found]), _cut(new_tokens, [c[2:] for c in found])


def _whole_lines(text: str) -> Parts:
    """In lines that are not compared, it is the blanks at their ends that could be missed."""
    pieces = re.split(r"((?<![ \t])[ \t]+)(?=\r?\n|\Z)", text)
    return [(piece, index % 2 == 1) for index, piece in enumerate(pieces)]


def _cut(tokens: list[str], changed: list[tuple[int, int]]) -> Parts:
    parts, at = [], 0
    for start, end in changed:
        parts += [("".join(tokens[at:start]), False), ("".join(tokens[start:end]), True)]
        at = end
    return [*parts, ("".join(tokens[at:]), False)]
