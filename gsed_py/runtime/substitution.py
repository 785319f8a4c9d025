"""The `s` command in full. The compiler writes shorter code for its common forms."""

from __future__ import annotations

from itertools import islice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.engines.selection import Match
    from gsed_py.runtime.limits import Limits
    from gsed_py.script.program import Substitute
    from gsed_py.text import Locale

_PIECES_PER_JOIN = 1 << 14  # Millions of small strings would take many times the line's size.


def _matches(matcher: Matcher, subject: str) -> Iterator[Match]:
    """An empty match right after a match does not count: `s/a*/x/g` makes `xbxcx` of `baaac`."""
    previous_end = -1
    for match in matcher.scan(subject):
        end = match.span()[1]
        if end != previous_end:
            yield match
        previous_end = end


def substitute(
    command: Substitute,
    matcher: Matcher,
    locale: Locale,
    subject: str,
    limits: Limits | None = None,
) -> str | None:
    """The new pattern space, or None if there was nothing to replace."""
    subject = matcher.prepare(subject)
    skipped = min((command.occurrence or 1) - 1, len(subject) + 1)
    chosen: Iterator[Match] = islice(
        _matches(matcher, subject), skipped, None if command.everywhere else skipped + 1
    )
    if limits:
        chosen = limits.guard(command, matcher.pattern.groups, chosen)
    joined: list[str] = []
    pieces: list[str] = []
    done = -1
    for match in chosen:
        start, end = match.span()
        pieces.append(subject[max(done, 0) : start])
        pieces.append(expand(command, locale, match, subject, matcher.pattern.groups))
        done = end
        if len(pieces) >= _PIECES_PER_JOIN:
            joined.append("".join(pieces))
            pieces.clear()
    return None if done < 0 else locale.rejoin("".join([*joined, *pieces, subject[done:]]))


def expand(command: Substitute, locale: Locale, match: Match, subject: str, groups: int) -> str:
    """The replacement for one match."""
    pieces, carried = [], ""
    for part in command.replacement:
        text = part.text
        if part.group is not None and part.group <= groups:
            start, end = match.span(part.group)
            text += subject[start:end]
        # A \u or \l on an empty group passes to the next part, but no further.
        initial = part.initial or carried
        carried = part.initial if part.group is not None and not text else ""
        if initial:
            pieces.append(locale.upper(text[:1]) if initial == "u" else locale.lower(text[:1]))
            text = text[1:]
        if part.case:
            text = locale.upper(text) if part.case == "U" else locale.lower(text)
        pieces.append(text)
    return "".join(pieces)
