"""Make sure that the first match that a backtracking engine finds is the longest one.

POSIX wants the longest: `a|ab` must match all of `ab`. Most patterns are settled by a glance
(`Cost.first_is_longest`); the others come here, to be proved or to be rewritten.
"""

from __future__ import annotations

from itertools import compress, product

from gsed_py import deadline
from gsed_py.pattern.analysis.automaton import MATCH, Automaton, TooLargeError
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Group, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.analysis.automaton import Threads
    from gsed_py.pattern.syntax.charset import Charset

    State = frozenset[int]  # Of the deterministic automaton: all threads that are alive.

# Each limit keeps an analysis to some tens of milliseconds.
_MOST_STATES = 3000
_MOST_PLACES = 4000
_THREADS_PER_PLACE = 10  # A place with more counts as several.
_MOST_BRANCHES = 600
_DEEPEST_PATH = 40  # Also keeps the new tree shallow enough for the recursive passes.


def preference_never_shortens(root: Node) -> bool:
    """True only if backtracking always finds the longest match. No back-references."""
    try:
        return _explore(Automaton(root, most=_MOST_STATES))
    except TooLargeError:
        return False


def _explore(automaton: Automaton) -> bool:
    """Search all subjects for one on which backtracking stops short.

    Two simulations run side by side. One keeps every thread. The other, like a backtracking
    engine, forgets those behind a thread that has matched. The pattern is safe if the first
    never matches where the second does not.
    """
    kinds = sorted({test for test in automaton.tests if isinstance(test, str)})
    situations = [set(compress(kinds, on)) for on in product((False, True), repeat=len(kinds))]
    start = (automaton.start,)
    pending: list[tuple[Threads, Threads, bool]] = [(start, start, True)]
    seen = set(pending)
    places = 0
    while pending:
        every, preferred, at_start = pending.pop()
        deadline.check()
        for anchors in situations:
            if tree.START.kind in anchors and not at_start:
                continue
            if (places := places + 1 + len(every) // _THREADS_PER_PLACE) > _MOST_PLACES:
                return False
            alive, kept = automaton.settle(every, anchors), automaton.settle(preferred, anchors)
            if MATCH in kept:
                kept = kept[: kept.index(MATCH)]
            elif MATCH in alive:
                return False
            for code, _ in () if tree.END.kind in anchors else automaton.alike_ranges(alive):
                after = (*automaton.consume(alive, code),), (*automaton.consume(kept, code),), False
                if after not in seen:
                    seen.add(after)
                    pending.append(after)
    return True


def unambiguous(root: Node, groups: int) -> Node | None:
    """A tree with the same matches in which the next character settles each choice.

    `a?(ab)?` becomes `(a(ab|b|)|)`, in which the way that goes on always comes before the one that
    stops. The groups keep their numbers, but are empty. Anchors may stand only at the ends.
    """
    items = tree.flatten(root)
    inner = [index for index, item in enumerate(items) if not isinstance(item, Anchor)]
    first, beyond = inner[0], inner[-1] + 1
    middle = Sequence(tuple(items[first:beyond]))
    if any(isinstance(node, Anchor) for node in tree.walk(middle)):
        return None
    try:
        rewritten = _Paths(Automaton(middle, most=_MOST_STATES)).tree()
    except TooLargeError:
        return None
    empty = [Group(Sequence(()), number + 1) for number in range(groups)]
    return Sequence((*items[:first], rewritten, *items[beyond:], *empty))


class _Paths:
    """Writes the paths through the deterministic form of an automaton as a tree."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton = automaton
        self._moves: dict[State, dict[State, Charset]] = {}
        self._branches = self._places = 0

    def tree(self) -> Node:
        start = frozenset(self._automaton.settle([self._automaton.start], ()))
        return self._paths(start, None, ()) or Chars(())

    def _paths(self, state: State, goal: State | None, avoided: tuple[State, ...]) -> Node | None:
        """The ways, if any, from the state to the goal, or to a match if the goal is None."""
        if len(avoided) > _DEEPEST_PATH:
            raise TooLargeError
        avoided = (*avoided, state)
        onward = self._ways(state, goal, avoided)
        if not onward and (goal is not None or MATCH not in state):
            return None
        loops = self._ways(state, state, avoided) if self._can_return(state, avoided) else []
        parts: list[Node] = [Repeat(_one_of(loops), 0, None)] if loops else []
        if onward:
            may_stop = goal is None and MATCH in state
            parts.append(Repeat(_one_of(onward), 0, 1) if may_stop else _one_of(onward))
        return Sequence(tuple(parts))

    def _ways(self, state: State, goal: State | None, avoided: tuple[State, ...]) -> list[Node]:
        ways: list[Node] = []
        for target, members in self._moves_from(state).items():
            self._branches += 1
            if self._branches > _MOST_BRANCHES:
                raise TooLargeError
            if target == goal:
                ways.append(Chars(members))
            elif target not in avoided and (rest := self._paths(target, goal, avoided)):
                ways.append(Sequence((Chars(members), rest)))
        return ways

    def _can_return(self, state: State, avoided: tuple[State, ...]) -> bool:
        pending, seen = [state], set(avoided)
        while pending:
            if state in (moves := self._moves_from(pending.pop())):
                return True
            pending += moves.keys() - seen
            seen.update(moves)
        return False

    def _moves_from(self, state: State) -> dict[State, Charset]:
        if state not in self._moves:
            self._places += 1 + len(state) // _THREADS_PER_PLACE
            if self._places > _MOST_BRANCHES:
                raise TooLargeError
            deadline.check()
            automaton = self._automaton
            moves = self._moves[state] = {}
            for low, high in automaton.alike_ranges(state):
                if target := frozenset(automaton.settle(automaton.consume(state, low), ())):
                    moves[target] = charset.union(moves.get(target, ()), ((low, high),))
        return self._moves[state]


def _one_of(ways: list[Node]) -> Node:
    return ways[0] if len(ways) == 1 else Choice(tuple(ways))
