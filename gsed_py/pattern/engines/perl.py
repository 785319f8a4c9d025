"""Perl-style patterns (-P), which the `regex` package runs."""

from __future__ import annotations

import warnings

import regex

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.engines.matcher import Matcher
from gsed_py.pattern.syntax.perl import respell
from gsed_py.pattern.syntax.tree import Pattern

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.selection import Match
    from gsed_py.text import Locale


def _compile(pattern: Pattern, locale: Locale) -> regex.Pattern[str]:
    flags = regex.VERSION0 | (regex.ASCII if locale.ascii_only else regex.UNICODE)
    flags |= regex.IGNORECASE if pattern.ignore_case else 0
    # As in sed's own patterns, `.` matches a newline unless the M flag is given.
    flags |= regex.MULTILINE if pattern.multiline else regex.DOTALL
    return regex.compile(respell(pattern.text), flags)


def parse_perl(pattern: Pattern, locale: Locale) -> Pattern:
    """Check the pattern, and count its groups."""
    try:
        with warnings.catch_warnings(action="ignore"):
            compiled = _compile(pattern, locale)
    except (RecursionError, OverflowError, MemoryError):
        raise ScriptError("Regular expression too big", BAD_USAGE) from None
    except Exception as error:  # `regex` lets many kinds out: ValueError, KeyError, IndexError.
        reason = getattr(error, "msg", "bad syntax")
        raise ScriptError(f"Invalid Perl regular expression: {reason}", BAD_USAGE) from None
    if compiled.flags & regex.REVERSE:
        raise ScriptError("Invalid Perl regular expression: (?r) is not supported", BAD_USAGE)
    return pattern.but(groups=compiled.groups)


class PerlMatcher(Matcher):
    def __init__(self, pattern: Pattern, locale: Locale) -> None:
        super().__init__(pattern)
        self._compiled = _compile(pattern, locale)

    def test(self, subject: str) -> bool:
        return self._compiled.search(subject) is not None

    def scan(self, subject: str) -> Iterator[Match]:
        previous = (-1, -1)
        for match in self._compiled.finditer(subject):
            if match.span() <= previous:  # `(?=ab\K)` would be found at one place for ever.
                return
            previous = match.span()
            yield match
