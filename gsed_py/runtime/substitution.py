"""What the generated function calls to work on text: `s` in full, `l`, and helpers for long text.

A script whose commands all have short code does not load this.
"""

from __future__ import annotations

from io import StringIO
from itertools import islice, pairwise

from gsed_py.pattern.analysis import facts
from gsed_py.script.narrow import SimpleSubstitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    import re
    from collections.abc import Callable, Iterator
    from typing import Any

    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.engines.selection import Backtracking, Match
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.runtime.observer import Limits
    from gsed_py.script.program import Substitute
    from gsed_py.text import Locale

    Template = str | Callable[[re.Match[str]], str]

_PIECES_PER_JOIN = 1 << 14  # Millions of small strings would take many times the line's size.
_LONGEST_WORD, _MOST_WORDS = 24, 1 << 12  # What one `Conversions` keeps.
_FIRST_LOOK = 256  # Characters that `Front` tries first,
_GROWTH = 8  # and how much longer each further look is.


class Replacer:
    """Defines what `s` does to the pattern space: which matches it takes, and what they become."""

    def __init__(self, command: Substitute, locale: Locale, limits: Limits | None) -> None:
        self._command = command
        self._locale = locale
        self._limits = limits
        edit = command if isinstance(command, SimpleSubstitute) else SimpleSubstitute.of(command)
        self._literal = edit.text if edit and edit.is_literal else None  # It needs no expanding.

    def substitute(self, matcher: Matcher, subject: str) -> str | None:
        """The new pattern space, or None if there was nothing to replace."""
        command, groups = self._command, matcher.pattern.groups
        subject = matcher.prepare(subject)
        skipped = min((command.occurrence or 1) - 1, len(subject) + 1)  # No subject has more.
        end = None if command.everywhere else skipped + 1
        chosen: Iterator[Match] = islice(counted_matches(matcher, subject), skipped, end)
        if self._limits:
            chosen = self._limits.guard(command, groups, chosen)
        if (literal := self._literal) is None:
            result = _spliced(subject, chosen, lambda match: self._expand(match, subject, groups))
        else:
            result = _spliced(subject, chosen, lambda _: literal)
        return None if result is None else self._locale.rejoin(result)

    def _expand(self, match: Match, subject: str, groups: int) -> str:
        """The replacement for one match."""
        pieces, carried = [], ""
        for part in self._command.replacement:
            text = part.text
            if part.group is not None and part.group <= groups:
                start, end = match.span(part.group)
                text += subject[start:end]
            # A \u or \l on an empty group passes to the next part, but no further.
            initial = part.initial or carried
            carried = part.initial if part.group is not None and not text else ""
            if initial or part.case:
                text = self._locale.case_converter(initial, part.case)(text)
            pieces.append(text)
        return "".join(pieces)


def counted_matches(matcher: Matcher, subject: str) -> Iterator[Match]:
    """An empty match right after a match does not count: `s/a*/x/g` makes `xbxcx` of `baaac`."""
    previous_end = -1
    for match in matcher.scan(subject):
        end = match.span()[1]
        if end != previous_end:
            yield match
        previous_end = end


def _spliced(subject: str, matches: Iterator[Any], expand: Callable[[Any], str]) -> str | None:
    """The subject with each match replaced; None if there is none."""
    joined: list[str] = []
    pieces: list[str] = []
    done = 0
    for match in matches:
        start, end = match.span()
        pieces += subject[done:start], expand(match)
        done = end
        if len(pieces) >= _PIECES_PER_JOIN:
            joined.append("".join(pieces))
            pieces.clear()
    return "".join([*joined, *pieces, subject[done:]]) if joined or pieces else None


class Conversions(dict[str, str]):
    """Texts with their case changed. To look a word up is several times quicker than to convert."""

    def __init__(self, convert: Callable[[str], str]) -> None:
        self._convert = convert

    def __missing__(self, text: str) -> str:
        converted = self._convert(text)
        if len(text) <= _LONGEST_WORD and len(self) < _MOST_WORDS:
            self[text] = converted
        return converted


def subn_in_parts(
    pattern: Pattern, engine: Backtracking, template: Template, subject: str
) -> tuple[str, bool]:
    """Like `engine.subn` in little memory, for a pattern that matches no empty text.

    It says whether it replaced anything.
    """
    if facts.is_one_character(pattern):  # The subject may be cut anywhere.
        cuts = list(range(0, len(subject), _PIECES_PER_JOIN))
    elif facts.ignores_context(pattern):  # It may be cut where a match ends.
        some_matches = islice(engine.finditer(subject), 0, None, _PIECES_PER_JOIN)
        cuts = [0, *[match.end() for match in some_matches]]
    else:
        expand = template if callable(template) else lambda _: template.replace("\\\\", "\\")
        result = _spliced(subject, engine.finditer(subject), expand)
        return (subject, False) if result is None else (result, True)
    results = [engine.subn(template, subject[a:b]) for a, b in pairwise([*cuts, len(subject)])]
    return "".join([text for text, _ in results]), any(count for _, count in results)


class Front:
    """Matches a pattern near the front of `text[start:]`, without copying a long text."""

    def __init__(self, matcher: Matcher) -> None:
        pattern = matcher.pattern
        self._matcher = matcher
        self._has_no_stray_bytes = not facts.stray_bytes(pattern)
        self._ignores_context = self._has_no_stray_bytes and facts.ignores_context(pattern)
        self.is_anchored = self._has_no_stray_bytes and facts.starts_at_start(pattern)
        self.end = matcher.prefix_end

    def test(self, text: str, start: int) -> bool:
        if self.is_anchored:
            return self.end(text, start) is not None
        size = _FIRST_LOOK if self._ignores_context else len(text)
        while not self._matcher.test(text[start : start + size]):
            if start + size >= len(text):
                return False
            size *= _GROWTH
        return True


_SPELLINGS = [chr(code) if 32 <= code < 127 else f"\\{code:03o}" for code in range(256)]
for _char, _letter in zip("\\\a\b\f\n\r\t\v", "\\abfnrtv", strict=True):
    _SPELLINGS[ord(_char)] = "\\" + _letter


def unambiguous(data: bytes, width: int, separator: str) -> str:
    """The bytes in printable ASCII, folded to `width` columns, or not at all if that is 0."""
    text = data.decode("latin-1").translate(_SPELLINGS)
    if width <= 0 or len(text) < width:
        return text + "$"
    if len(text) == len(data) and width > 1:  # No escape, which would have to stay in one piece.
        rows = [text[at : at + width - 1] for at in range(0, len(text), width - 1)]
        return ("\\" + separator).join(rows) + "$"
    folded, column, fold = StringIO(newline=""), 0, "\\" + separator
    for spelling in map(_SPELLINGS.__getitem__, data):
        if column + len(spelling) >= width:
            folded.write(fold)
            column = 0
        column += folded.write(spelling)
    return folded.getvalue() + "$"
