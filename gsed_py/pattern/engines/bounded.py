"""The longest match of a pattern with a wide count, such as `.{0,30}(error|warning).{0,30}`.

Our automaton would need a state for each way in which the last thirty characters can fall. But a
match has a greatest length, so `re` can find its start and then try each end.
"""

import re
from collections.abc import Iterator

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import Cost, has_tie_of_turns
from gsed_py.pattern.analysis.resolve import Resolved
from gsed_py.pattern.syntax.tree import END, START, Chars, Choice, Group, Node, Repeat, Sequence

_WIDE_COUNT = 8
_LONGEST = 300  # Characters in a match.


def greatest_length(pattern: Resolved) -> int | None:
    """How long a match can be. None unless `EachEnd` is right for the pattern, and worth it."""
    repeats = facts.repeats_of(pattern.tree)
    if not any(node.most and node.most - node.least >= _WIDE_COUNT for node in repeats):
        return None
    if (length := _length(pattern.tree)) > _LONGEST or facts.can_be_empty(pattern.tree):
        return None
    of_one_end = Cost(pattern.but(tree=Sequence((START, pattern.tree, END))))
    return None if of_one_end.explosive or has_tie_of_turns(pattern) else length


def _length(node: Node) -> int:
    """An anchor counts as too long: `$` would match at each end that we try."""
    match node:
        case Chars():
            return 1
        case Sequence(parts):
            return sum(map(_length, parts))
        case Choice(parts):
            return max(map(_length, parts))
        case Group(body):
            return _length(body)
        case Repeat(body, _, int(most)):
            return _length(body) * most
    return _LONGEST + 1


class EachEnd:
    def __init__(self, compiled: re.Pattern[str], longest: int) -> None:
        self._compiled = compiled
        self._longest = longest

    def test(self, subject: str, /) -> bool:
        return self._compiled.search(subject) is not None

    def finditer(self, subject: str, /) -> Iterator[re.Match[str]]:
        at, fits = 0, self._compiled.fullmatch
        while match := self._compiled.search(subject, at):
            start, first_end = match.span()
            for end in range(min(start + self._longest, len(subject)), first_end, -1):
                if longer := fits(subject, start, end):
                    match = longer
                    break
            yield match
            at = match.end()
