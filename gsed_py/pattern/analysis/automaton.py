"""Search all subjects for one on which backtracking stops short of the longest match.

Two simulations of the pattern's automaton run side by side. One keeps every thread. The other
keeps them in order of preference and, like a backtracking engine, forgets those behind a thread
that has matched. The pattern is safe if the first never matches where the second does not.
"""

from __future__ import annotations

from itertools import compress, product

from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Group, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    Threads = tuple[int, ...]

_MATCH = 0
_MOST_STATES = 3000
_MOST_STEPS = 4000


class _TooLargeError(Exception):
    pass


class _Automaton:
    """Each state has a test, or None, and its successors in order of preference."""

    def __init__(self, root: Node) -> None:
        self._tests: list[Node | None] = [None]
        self._next: list[list[int]] = [[]]
        self.start = self._build(root, _MATCH)
        self._anchors = sorted({t for t in self._tests if isinstance(t, Anchor)}, key=repr)

    def _add(self, test: Node | None, successors: list[int]) -> int:
        if len(self._tests) > _MOST_STATES:
            raise _TooLargeError
        self._tests.append(test)
        self._next.append(successors)
        return len(self._tests) - 1

    def _build(self, node: Node, after: int) -> int:
        match node:
            case Sequence(parts):
                for part in reversed(parts):
                    after = self._build(part, after)
                return after
            case Choice(parts):
                return self._add(None, [self._build(part, after) for part in parts])
            case Group(body):
                return self._build(body, after)
            case Repeat(body, least, most):
                state = after
                if most is None:
                    state = self._add(None, [after])
                    self._next[state].insert(0, self._build(body, state))
                for _ in range((most or least) - least):
                    state = self._add(None, [self._build(body, state), after])
                for _ in range(least):
                    state = self._build(body, state)
                return state
            case _:
                return self._add(node, [after])

    def situations(self, at_start: bool) -> Iterator[set[Anchor]]:
        """Every set of anchors that might hold at one place."""
        anchors = [anchor for anchor in self._anchors if at_start or anchor != tree.START]
        for holds in product((False, True), repeat=len(anchors)):
            yield set(compress(anchors, holds))

    def settle(self, threads: Iterable[int], holding: set[Anchor]) -> list[int]:
        """Move the threads on, in order, until each waits for a character or has matched."""
        settled, seen, stack = [], set(), [*threads][::-1]
        while stack:
            if (state := stack.pop()) not in seen:
                seen.add(state)
                test = self._tests[state]
                if state == _MATCH or isinstance(test, Chars):
                    settled.append(state)
                elif test is None or test in holding:
                    stack.extend(reversed(self._next[state]))
        return settled

    def moves(self, threads: list[int]) -> set[frozenset[int]]:
        """The sets of threads that some one character lets through."""
        waiting = [(s, test.charset) for s in threads if isinstance(test := self._tests[s], Chars)]
        edges = {
            edge for _, members in waiting for low, high in members for edge in (low, high + 1)
        }
        if len(edges) * len(waiting) > _MOST_STEPS * 10:
            raise _TooLargeError
        return {
            frozenset([state for state, members in waiting if charset.contains(members, code)])
            for code in edges
        }

    def step(self, threads: list[int], passing: frozenset[int]) -> Threads:
        return tuple([self._next[state][0] for state in threads if state in passing])


def preference_never_shortens(root: Node) -> bool:
    """True only if backtracking always finds the longest match. No back-references."""
    try:
        return _explore(_Automaton(root))
    except _TooLargeError:
        return False


def _explore(automaton: _Automaton) -> bool:
    start = (automaton.start,)
    pending: list[tuple[Threads, Threads, bool]] = [(start, start, True)]
    seen = set(pending)
    steps = 0
    while pending:
        every, preferred, at_start = pending.pop()
        for holding in automaton.situations(at_start):
            if (steps := steps + 1) > _MOST_STEPS:
                return False
            alive, kept = automaton.settle(every, holding), automaton.settle(preferred, holding)
            if _MATCH in kept:
                kept = kept[: kept.index(_MATCH)]
            elif _MATCH in alive:
                return False
            for passing in () if tree.END in holding else automaton.moves(alive):
                state = (automaton.step(alive, passing), automaton.step(kept, passing), False)
                if state not in seen:
                    seen.add(state)
                    pending.append(state)
    return True
