"""What no automaton can run: Perl's patterns, and back-references.

The `regex` package runs the first, and may take exponential time. It gets the second only where
its time is known to be modest. Our own search takes the rest, in polynomial time.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import islice
from operator import itemgetter

from gsed_py import deadline
from gsed_py.errors import LimitError
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.automaton import MATCH, Automaton
from gsed_py.pattern.analysis.cost import (
    NEVER,
    cost_of_every_way,
    has_tie_at_end,
    may_idle,
    never_last,
    with_first_of_references,
)
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.engines.simulation import Offsets, Scanner, anchors_between, automaton_for
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.parser import checked_size, too_big, too_big_for_limits
from gsed_py.pattern.syntax.tree import Backref, Chars, Repeat
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    import re
    from collections.abc import Callable, Iterator

    import regex

    from gsed_py.pattern.analysis.automaton import Way
    from gsed_py.pattern.analysis.cost import Cost
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.engines.simulation import PassState
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.text import Locale

    Match = re.Match[str] | regex.Match[str]
    Search = Callable[..., Match | None]
    # Its state; the offsets of the groups; where it stands; whether it ends on a shunned anchor.
    Thread = tuple[int, tuple[int, ...], int, bool]

# The package cannot be stopped while it compiles. These sizes take it a few tenths of a second.
_LONGEST_TIMED_SOURCE = 50_000
_LARGEST_TIMED_SIZE = 100_000  # With the counts written out, as the package does.
_MOST_WAYS = 2048  # Lists of them that a search remembers.
_MOST_THREADS = 500_000  # At one offset. They take 200 MB, and seconds for each character.
_THREADS_PER_CHECK = 64
_SHORT = 200  # On a longer subject, the widened pattern is asked before `regex` is.


def compile_perl(pattern: Pattern, locale: Locale) -> Backtracker:
    """Raises `ScriptError` for what the package refuses."""
    import regex

    from gsed_py.pattern.syntax.perl import translate
    from gsed_py.pattern.syntax.perl_chars import refuse

    translation = translate(pattern, locale)
    flags = regex.VERSION1 | (regex.ASCII if locale.ascii_only else regex.UNICODE)
    flags |= regex.IGNORECASE if pattern.ignore_case else 0
    try:
        return Backtracker(_compile_in_time(translation.source, flags, translation.size))
    except LimitError:
        raise
    except (RecursionError, OverflowError, MemoryError):
        raise too_big() from None
    except Exception as error:  # `regex` lets many kinds out: ValueError, KeyError, IndexError.
        raise refuse(getattr(error, "msg", "bad syntax")) from None


def _compile_in_time(source: str, flags: int, size: int) -> regex.Pattern[str]:
    import regex

    is_large = len(source) > _LONGEST_TIMED_SOURCE or size > _LARGEST_TIMED_SIZE
    if is_large and deadline.seconds_left() is not None:
        raise too_big_for_limits()
    return regex.compile(source, flags)


class Backtracker:
    """It can take exponential time, so it obeys the thread's deadline."""

    def __init__(self, compiled: regex.Pattern[str]) -> None:
        self._compiled = compiled

    def test(self, subject: str, /) -> bool:
        return next(self.finditer(subject), None) is not None

    def finditer(self, subject: str, /) -> Iterator[Match]:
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
                continue  # The package counts the time of all threads, so it may stop early.
            return


class ReferenceSearch:
    """The longest match of a pattern with back-references, in polynomial time.

    All threads go through the subject side by side. Two in one state are the same if they agree on
    the groups that a reference can still ask for, and then only the preferred one goes on. A thread
    is also dropped if it could not match even with each reference widened.
    """

    def __init__(self, pattern: Resolved) -> None:
        self.pattern = pattern
        self._automaton = automaton = automaton_for(pattern)
        self.widened = Scanner(automaton, pattern, backwards=True)
        self._shuns_anchors = facts.has_optional_end_anchor(pattern.source)
        self._unset = (-1, -1) * (pattern.source.groups + 1)
        self._asked = _asked_marks(automaton)
        self._asked_of = {state: itemgetter(*marks) for state, marks in self._asked.items()}
        self._ways = lru_cache(_MOST_WAYS)(self._hopeful_ways)

    def test(self, subject: str, /) -> bool:
        return next(self.finditer(subject), None) is not None

    def finditer(self, subject: str, /) -> Iterator[Offsets]:
        outlooks, at = self.outlooks(subject), 0
        while match := self.search(subject, outlooks, range(at, len(outlooks))):
            yield match
            at = _next_start(match)

    def outlooks(self, subject: str) -> list[PassState]:
        """For each offset, the states from which the widened pattern can match. See `Scanner`."""
        return list(self.widened.outlooks(subject, len(subject)))

    def _hopeful_ways(self, state: int, before: str, outlook: PassState) -> list[Way]:
        automaton, anchors = self._automaton, anchors_between(before, outlook.kind)
        return [
            (target, marks, is_anchored and self._shuns_anchors)
            for target, marks, is_anchored in automaton.ways(state, anchors, self._asked)
            if target in outlook.rank_of or not isinstance(automaton.tests[target], Chars)
        ]

    def _spread(
        self,
        state: int,
        offsets: tuple[int, ...],
        at: int,
        outlooks: list[PassState],
        was_shunned: bool = False,
    ) -> list[Thread]:
        """The threads into which one divides, from this state, before it reads any more."""
        threads = []
        before = outlooks[at - 1].kind if at else ""
        for target, marks, is_shunned in self._ways(state, before, outlooks[at]):
            marked = offsets
            for mark in marks:
                marked = (*marked[:mark], at, *marked[mark + 1 :])
            threads.append((target, marked, at, is_shunned or was_shunned))
        return threads

    def search(self, subject: str, outlooks: list[PassState], starts: range) -> Offsets | None:
        """The longest of the matches that begin earliest, at one of `starts`."""
        threads: list[Thread] = []
        best = None
        for at in range(starts.start, len(outlooks)):
            deadline.check()
            if best is None and at in starts:
                threads += self._spread(self._automaton.start, self._unset, at, outlooks)
            if threads:
                threads, ended = self._step(threads, subject, outlooks, at)
                if ended:  # They start no later than the best so far, and end later.
                    _, offsets, _, _ = min(ended, key=_rank)
                    best = Offsets(offsets)
                    threads = [thread for thread in threads if _rank(thread)[0] <= offsets[0]]
            elif best:
                break
        return best

    def _step(
        self, threads: list[Thread], subject: str, outlooks: list[PassState], at: int
    ) -> tuple[list[Thread], list[Thread]]:
        """The threads that go on past this offset, and those whose match ends at it."""
        automaton, asked_of = self._automaton, self._asked_of
        onward: list[Thread] = []
        ended, seen, stack = [], set[object](), threads[::-1]
        while stack:
            state, offsets, place, is_shunned = thread = stack.pop()
            asked = asked_of[state](offsets) if state in asked_of else None
            key = state, place, is_shunned, asked
            if key in seen:
                continue
            seen.add(key)
            if not len(seen) % _THREADS_PER_CHECK:
                deadline.check()
                if len(onward) + len(seen) > _MOST_THREADS:
                    raise MemoryError
            test = automaton.tests[state]
            if place > at:  # A reference took it ahead of the others.
                onward.append(thread)
            elif state == MATCH:
                ended.append(thread)
            elif not isinstance(test, Backref):
                onward += self._spread(automaton.successors[state][0], offsets, at + 1, outlooks)
            else:
                start, end = offsets[2 * test.number : 2 * test.number + 2]
                if end >= 0 and subject.startswith(subject[start:end], at):
                    after = automaton.after_reference[state]
                    if start == end:  # It reads nothing, so its threads are still at this offset.
                        stack += reversed(self._spread(after, offsets, at, outlooks, is_shunned))
                    else:
                        onward += self._spread(after, offsets, at + end - start, outlooks)
        return onward, ended


def _rank(thread: Thread) -> tuple[int, bool]:
    """The better thread started earlier, or else does not end on a shunned anchor."""
    _, offsets, _, is_shunned = thread
    return offsets[0], is_shunned


def _next_start(match: Match | Offsets) -> int:
    start, end = match.span()
    return max(end, start + 1)


def _asked_marks(automaton: Automaton) -> dict[int, set[int]]:
    """For each state, the marks that a reference may read before they are made anew."""
    predecessors = automaton.mirrored().successors
    asked: dict[int, set[int]] = {}
    for reference, test in enumerate(automaton.tests):
        if isinstance(test, Backref):
            pending = [(reference, 2 * test.number), (reference, 2 * test.number + 1)]
            while pending:
                deadline.check()
                state, mark = pending.pop()
                is_source = state == MATCH or automaton.tests[state] == mark
                if not is_source and mark not in asked.setdefault(state, set()):
                    asked[state].add(mark)
                    pending += [(before, mark) for before in predecessors[state]]
    return asked


class _Unpruned(Dialect):
    r"""`regex` never tries a repeat twice at one place, unless it sees a reference follow it.

    It overlooks those beyond an enclosing repeat, and so misses `(.{2,})*\1` at the start of
    `abcdcd`: a test of group 1 at the end of each repeated group stops that. It also overlooks
    those under `?`, and misses `(a?c?)c?a\1?$` on `acaa`: that is written as a choice.
    """

    def write(self, node: Node) -> str:
        if isinstance(node, Repeat) and node.most == 1 and not isinstance(node.body, Chars):
            return f"(?:{self.write(node.body)}{'' if node.least else '|'})"
        return super().write(node)

    def repeated(self, body: Node) -> str:
        atom = super().repeated(body)
        return atom if isinstance(body, Chars) else rf"(?:{atom}(?(1)\b{{0}}|(?=.|\Z)))"


def limit_for_regex(pattern: Resolved, cost: Cost) -> int:
    """The longest subject on which it is no slower than our search.

    It finds the same as that, unless a group has a count or loops on nothing.
    """
    for node in facts.repeats_of(with_first_of_references(pattern)):
        is_loop = node.most != 1 and not isinstance(node.body, Chars)
        if is_loop and (node.most or may_idle(node)):
            return NEVER
    # At each offset our search has a thread for each start, and each end of a group referred to.
    groups = facts.groups_of(pattern.tree)
    ours = 2 + sum(bool(facts.repeats_of(groups[n])) for n in facts.references(pattern.tree))
    return min(cost.longest_subject(ours), cost_of_every_way(pattern).longest_subject(ours))


def _by_regex(pattern: Resolved, root: Node, method: str, *, longest: bool = False) -> Search:
    """That method of the compiled tree, made to obey the thread's deadline."""
    import regex

    flags = regex.DOTALL | regex.ASCII | (regex.POSIX if longest else 0)
    compiled = _compile_in_time(_Unpruned(pattern).write(root), flags, checked_size(root))
    search: Search = getattr(compiled, method)

    def in_time(subject: str, *span: int) -> Match | None:
        while True:
            with suppress(TimeoutError):  # It counts the time of all threads, so it may be early.
                return search(subject, *span, timeout=deadline.seconds_left())

    return in_time


class LongestByRegex:
    """The longest match of a pattern with back-references, by `regex` up to a limit of length.

    `pattern` may be a rewritten form of the one that our search has. `first` is the search of
    `re`, which is quicker at finding where a match starts, if that may be used.
    """

    def __init__(
        self, pattern: Resolved, first: Search | None, ours: ReferenceSearch, limit: int
    ) -> None:
        root = pattern.tree
        self._ours = ours
        self._limit = limit
        self._first = first or _by_regex(pattern, root, "search")
        self._longest = _by_regex(pattern, root, "match", longest=True)
        self._tie_breaker = None
        if has_tie_at_end(pattern):
            self._tie_breaker = _by_regex(pattern, tree.map_leaves(root, never_last), "fullmatch")
        self._lost: set[int] = set()  # The groups that the rewritten form may fill otherwise.
        if pattern is not ours.pattern and pattern.source.needs_groups:
            has_one_way = cost_of_every_way(pattern).has_one_way
            groups = facts.groups_of(root).values()
            self._lost = {g.number for g in groups if not (has_one_way and tree.flatten(g))}

    def _suits(self, subject: str) -> bool:
        if len(subject) > self._limit:
            return False
        return len(subject) <= _SHORT or self._ours.widened.finds_match(subject)

    def test(self, subject: str, /) -> bool:
        if self._suits(subject):
            return self._first(subject) is not None
        return self._ours.test(subject)

    def finditer(self, subject: str, /) -> Iterator[Match | Offsets | _Unfinished]:
        if not self._suits(subject):
            yield from self._ours.finditer(subject)
            return
        at, outlooks = 0, None
        while at <= len(subject) and (match := self._first(subject, at)):
            if match.end() < len(subject):
                match = self._longest(subject, match.start()) or match
            if self._tie_breaker:
                match = self._tie_breaker(subject, *match.span()) or match
            if self._lost:
                outlooks = outlooks or cache(partial(self._ours.outlooks, subject))
                yield _Unfinished(match, self._lost, cache(partial(self._finish, match, outlooks)))
            else:
                yield match
            at = _next_start(match)

    def _finish(self, match: Match, outlooks: Callable[[], list[PassState]]) -> Offsets | Match:
        start = range(match.start(), match.start() + 1)
        return self._ours.search(match.string, outlooks(), start) or match


class _Unfinished(Value):
    """A match of a rewritten pattern. Our search fills the `lost` groups, if one is asked for."""

    match: Match
    lost: set[int]
    finished: Callable[[], Offsets | Match]

    def span(self, group: int = 0, /) -> tuple[int, int]:
        return (self.finished() if group in self.lost else self.match).span(group)
