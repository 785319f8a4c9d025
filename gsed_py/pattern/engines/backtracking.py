"""The `regex` package: Perl's patterns, and the longest match of one with back-references."""

from __future__ import annotations

from itertools import islice

import regex

from gsed_py import deadline
from gsed_py.errors import LimitError
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.syntax.parser import checked_size, too_big, too_big_for_limits
from gsed_py.pattern.syntax.tree import Chars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.text import Locale

# The package cannot be stopped while it compiles. These sizes take it a few tenths of a second.
_LONGEST_TIMED_SOURCE = 50_000
_LARGEST_TIMED_SIZE = 100_000  # With the counts written out, as the package does.


class _Unpruned(Dialect):
    """`regex` never tries a repeat twice at one place, unless it sees a reference follow it.

    It overlooks those beyond an enclosing repeat, and so misses `(.{2,})*\\1` at the start of
    `abcdcd`. A test of group 1 that always passes, at the end of each repeated group, stops that.
    """

    def repeated(self, body: Node) -> str:
        atom = super().repeated(body)
        return atom if isinstance(body, Chars) else rf"(?:{atom}(?(1)\b{{0}}|(?=.|\Z)))"


def compile_longest(pattern: Resolved) -> Backtracker:
    """For a pattern with back-references. The engine tries every way to match."""
    flags = regex.DOTALL | regex.ASCII | regex.POSIX
    return Backtracker(_Unpruned(pattern).text(), flags, checked_size(pattern.tree))


def compile_perl(pattern: Pattern, locale: Locale) -> Backtracker:
    """Raises `ScriptError` for what the package refuses."""
    from gsed_py.pattern.syntax.perl import translate
    from gsed_py.pattern.syntax.perl_chars import refuse

    translation = translate(pattern, locale)
    flags = regex.VERSION1 | (regex.ASCII if locale.ascii_only else regex.UNICODE)
    flags |= regex.IGNORECASE if pattern.ignore_case else 0
    try:
        return Backtracker(translation.source, flags, translation.size)
    except LimitError:
        raise
    except (RecursionError, OverflowError, MemoryError):
        raise too_big() from None
    except Exception as error:  # `regex` lets many kinds out: ValueError, KeyError, IndexError.
        raise refuse(getattr(error, "msg", "bad syntax")) from None


class Backtracker:
    """It can take exponential time, so it obeys the thread's deadline."""

    def __init__(self, source: str, flags: int, size: int) -> None:
        is_large = len(source) > _LONGEST_TIMED_SOURCE or size > _LARGEST_TIMED_SIZE
        if deadline.seconds_left() is not None and is_large:
            raise too_big_for_limits()
        self._compiled = regex.compile(source, flags)

    def search(self, subject: str, /) -> regex.Match[str] | None:
        while True:
            try:
                return self._compiled.search(subject, timeout=deadline.seconds_left())
            except TimeoutError:
                # The package counts the processor time of all threads, so it may stop early.
                continue

    def finditer(self, subject: str, /) -> Iterator[regex.Match[str]]:
        previous, count = (-1, -1), 0
        while True:
            try:
                matches = self._compiled.finditer(subject, timeout=deadline.seconds_left())
                for match in islice(matches, count, None):
                    if match.span() <= previous:  # `(?=ab\K)` is found at one place for ever.
                        break
                    previous, count = match.span(), count + 1
                    yield match
            except TimeoutError:
                continue
            return
