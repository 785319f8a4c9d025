"""What no automaton can run: Perl's patterns, and back-references.

The `regex` package runs the first, and may take exponential time. For the second it is only a
quick try, and our own search, which takes polynomial time, stands behind it.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import islice
from math import comb
from operator import itemgetter

from gsed_py import deadline
from gsed_py.errors import LimitError
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.automaton import MATCH, Automaton
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.engines.simulation import Offsets, Scanner, anchors_between, automaton_for
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.parser import checked_size, too_big, too_big_for_limits
from gsed_py.pattern.syntax.tree import Backref, Chars, Repeat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    import regex

    from gsed_py.pattern.analysis.automaton import Way
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.engines.simulation import PassState
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.text import Locale

    Match = regex.Match[str] | Offsets
    # Its state; the offsets of the groups; where it stands; whether it ends on a shunned anchor.
    Thread = tuple[int, tuple[int, ...], int, bool]

# The package cannot be stopped while it compiles. These sizes take it a few tenths of a second.
_LONGEST_TIMED_SOURCE = 50_000
_LARGEST_TIMED_SIZE = 100_000  # With the counts written out, as the package does.
# The quick try gets about a tenth of the time that our own search may take.
_SECONDS_PER_CHOICE = 2e-7
_FEWEST_CHOICES = 2000
_MOST_WAYS = 2048  # Lists of them that a search remembers.
_THREADS_PER_CHECK = 64
_LONG_SUBJECT = 300  # Characters. From here on it pays to ask first whether a match is possible.


def compile_perl(pattern: Pattern, locale: Locale) -> Backtracker:
    """Raises `ScriptError` for what the package refuses."""
    import regex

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


def _is_too_large_to_time(source: str, size: int) -> bool:
    is_large = len(source) > _LONGEST_TIMED_SOURCE or size > _LARGEST_TIMED_SIZE
    return is_large and deadline.seconds_left() is not None


class Backtracker:
    """It can take exponential time, so it obeys the thread's deadline."""

    def __init__(self, source: str, flags: int, size: int) -> None:
        import regex

        if _is_too_large_to_time(source, size):
            raise too_big_for_limits()
        self._compiled = regex.compile(source, flags)

    def test(self, subject: str, /) -> bool:
        return next(self.finditer(subject), None) is not None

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
                continue  # The package counts the time of all threads, so it may stop early.
            return


class ReferenceSearch:
    """The longest match of a pattern with back-references, in polynomial time.

    All threads go through the subject side by side. Two in one state are the same if they agree on
    the groups that a reference can still ask for, and then only the preferred one goes on. A thread
    is also dropped if it could not match even with each reference widened.
    """

    def __init__(self, pattern: Resolved) -> None:
        self._automaton = automaton = automaton_for(pattern)
        self._widened = Scanner(automaton, pattern, backwards=True)
        self._shuns_anchors = facts.has_optional_end_anchor(pattern.source)
        self._unset = (-1, -1) * (pattern.source.groups + 1)
        self._asked = _asked_marks(automaton)
        self._asked_of = {state: itemgetter(*marks) for state, marks in self._asked.items()}
        self._ways = lru_cache(_MOST_WAYS)(self._hopeful_ways)

    def may_match(self, subject: str) -> bool:
        return self._widened.finds_match(subject)

    def test(self, subject: str, /) -> bool:
        return next(self.finditer(subject), None) is not None

    def finditer(self, subject: str, at: int = 0, /) -> Iterator[Offsets]:
        outlooks = list(self._widened.outlooks(subject, len(subject)))
        while match := self._search(subject, outlooks, at):
            yield match
            start, end = match.span()
            at = max(end, start + 1)

    def _hopeful_ways(self, state: int, before: str, outlook: PassState) -> list[Way]:
        automaton, anchors = self._automaton, anchors_between(before, outlook.kind)
        return [
            (target, marks, is_anchored and self._shuns_anchors)
            for target, marks, is_anchored in automaton.ways(state, anchors, self._asked)
            if target in outlook.rank_of or not isinstance(automaton.tests[target], Chars)
        ]

    def _spread(
        self, state: int, offsets: tuple[int, ...], at: int, outlooks: list[PassState]
    ) -> list[Thread]:
        """The threads into which one divides, from this state, before it reads any more."""
        threads = []
        before = outlooks[at - 1].kind if at else ""
        for target, marks, is_anchored in self._ways(state, before, outlooks[at]):
            marked = offsets
            for mark in marks:
                marked = (*marked[:mark], at, *marked[mark + 1 :])
            threads.append((target, marked, at, is_anchored))
        return threads

    def _search(self, subject: str, outlooks: list[PassState], first: int) -> Offsets | None:
        threads: list[Thread] = []
        best = None
        for at in range(first, len(outlooks)):
            deadline.check()
            if best is None:
                threads += self._spread(self._automaton.start, self._unset, at, outlooks)
            if threads:
                threads, ended = self._step(threads, subject, outlooks, at)
                if ended:  # They start no later than the best so far, and end later.
                    best = Offsets(min(ended, key=lambda thread: (thread[1][0], thread[3]))[1])
                    threads = [thread for thread in threads if thread[1][0] <= best[0]]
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
            state, offsets, place, is_anchored = thread = stack.pop()
            key = state, place, is_anchored, asked_of[state](offsets) if state in asked_of else None
            if key in seen:
                continue
            seen.add(key)
            if not len(seen) % _THREADS_PER_CHECK:
                deadline.check()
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
                    spread = self._spread(after, offsets, at + end - start, outlooks)
                    if start == end:
                        stack += reversed(spread)
                    else:
                        onward += spread
        return onward, ended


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


class QuickFirst:
    """For back-references, if the pattern is not explosive and has no count on a group."""

    def __init__(self, pattern: Resolved) -> None:
        import regex

        source, flags = _Unpruned(pattern).text(), regex.DOTALL | regex.ASCII
        if _is_too_large_to_time(source, checked_size(pattern.tree)):
            raise too_big_for_limits()
        self._first = regex.compile(source, flags).search
        self._longest = regex.compile(source, flags | regex.POSIX).match
        self._search = ReferenceSearch(pattern)
        # Our search may have to follow each choice of so many offsets in the subject.
        self._offsets = 1 + len({node for node in tree.walk(pattern.tree) if type(node) is Backref})

    def test(self, subject: str, /) -> bool:
        return next(self.finditer(subject, wants_longest=False), None) is not None

    def finditer(self, subject: str, /, *, wants_longest: bool = True) -> Iterator[Match]:
        length, at = len(subject), 0
        if length > _LONG_SUBJECT and not self._search.may_match(subject):
            return
        seconds = _SECONDS_PER_CHOICE * (_FEWEST_CHOICES + comb(length, self._offsets))
        try:
            while at <= length:
                timeout = deadline.at_most(seconds)
                if not (match := self._first(subject, at, timeout=timeout)):
                    return
                if wants_longest and match.end() < length:
                    match = self._longest(subject, match.start(), timeout=timeout) or match
                yield match
                at = max(match.end(), match.start() + 1)
        except TimeoutError:
            yield from self._search.finditer(subject, at)
