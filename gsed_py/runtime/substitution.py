"""The `s` command in full. The compiler writes shorter code for its common forms."""

from __future__ import annotations

from itertools import islice

TYPE_CHECKING = False
if TYPE_CHECKING:
    import re
    from collections.abc import Callable, Iterator
    from typing import Any

    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.engines.selection import Backtracking, Match
    from gsed_py.runtime.limits import Limits
    from gsed_py.script.program import Substitute
    from gsed_py.text import Locale

    Template = str | Callable[[re.Match[str]], str]

_PIECES_PER_JOIN = 1 << 14  # Millions of small strings would take many times the line's size.


class Replacer:
    def __init__(self, command: Substitute, locale: Locale, limits: Limits | None) -> None:
        self._command = command
        self._locale = locale
        self._limits = limits
        self._literal = command.text if command.is_literal else None

    def substitute(self, matcher: Matcher, subject: str) -> str | None:
        """The new pattern space, or None if there was nothing to replace."""
        command, literal, groups = self._command, self._literal, matcher.pattern.groups
        subject = matcher.prepare(subject)
        skipped = min((command.occurrence or 1) - 1, len(subject) + 1)
        end = None if command.everywhere else skipped + 1
        chosen: Iterator[Match] = islice(_matches(matcher, subject), skipped, end)
        if self._limits:
            chosen = self._limits.guard(command, groups, chosen)
        result = _spliced(
            subject,
            chosen,
            lambda m: self._expand(m, subject, groups) if literal is None else literal,
        )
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


def _matches(matcher: Matcher, subject: str) -> Iterator[Match]:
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


def subn_in_parts(
    engine: Backtracking, template: Template, subject: str, ignores_context: bool
) -> tuple[str, bool]:
    """Like `engine.subn` in little memory, for a pattern that matches no empty text.

    It says whether it replaced anything. A pattern that `ignores_context` finds the same matches
    in a part that ends where a match does.
    """
    matches = engine.finditer(subject)
    if not ignores_context:
        expand = template if callable(template) else lambda _: template.replace("\\\\", "\\")
        result = _spliced(subject, matches, expand)
        return subject if result is None else result, result is not None
    parts, done = [], 0
    for match in islice(matches, 0, None, _PIECES_PER_JOIN):
        parts.append(engine.subn(template, subject[done : match.end()])[0])
        done = match.end()
    return "".join([*parts, engine.subn(template, subject[done:])[0]]), bool(parts)


def subn_in_slices(engine: Backtracking, template: Template, subject: str) -> tuple[str, bool]:
    """The same in one pass, for a pattern of one character: the subject may be cut anywhere."""
    starts = range(0, len(subject), _PIECES_PER_JOIN)
    results = [engine.subn(template, subject[at : at + _PIECES_PER_JOIN]) for at in starts]
    return "".join([text for text, _ in results]), any(count for _, count in results)
