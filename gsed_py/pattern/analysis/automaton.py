"""A resolved tree as a nondeterministic automaton, and two things that it can tell.

POSIX wants the longest match: `a|ab` must match all of `ab`. A backtracking engine stops at the
first. Where a glance (`Cost.first_is_longest`) does not show that the two are the same, the
automaton may prove it, or give another tree for which they are.
"""

from __future__ import annotations

from itertools import compress, pairwise, product

from gsed_py import deadline
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Backref, Chars, Choice, Group, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator, Mapping

    from gsed_py.pattern.syntax.charset import Charset
    from gsed_py.pattern.syntax.tree import Node

    Threads = tuple[int, ...]  # States that are alive at one place, the preferred one first.
    Alive = frozenset[int]  # The same in no order: a state of the deterministic automaton.
    Marks = tuple[int, ...]  # Starts and ends of groups.
    Way = tuple[int, Marks, bool]  # The state reached, the marks passed, and whether an anchor was.
    Test = Chars | Backref | str | int | None

MATCH = 0  # The state in which the whole pattern has matched. The start is its successor.
STATES_PER_CHECK = 4096  # How often a loop over states looks at the deadline.
# Each limit keeps an analysis to some tens of milliseconds.
_MOST_COMPARISONS = 40_000
_MOST_STATES = 3000
_MOST_PLACES = 4000
_THREADS_PER_PLACE = 10  # A place with more counts as several.
_MOST_BRANCHES = 600
_DEEPEST_PATH = 40  # Also keeps the new tree shallow enough for the recursive passes.


class TooLargeError(Exception):
    """An analysis would take longer than it can save."""


class Automaton:
    """States are numbers. Each has a test, and successors in order of preference.

    A test is `Chars`, which consumes a character; the kind of an anchor; a number, which marks
    where a group starts (twice its number) or ends (one more); or None, which always passes.
    A `Backref` passes too, and leads through states that match at least all that it could.
    """

    def __init__(self, root: Node, *, most: int | None = None, marked: Container[int] = ()) -> None:
        """It fills the groups in `marked` as GNU sed does. With none, it prefers what `re` does."""
        self.tests: list[Test] = [None]
        self.successors: list[Threads] = [()]
        self.after_reference: dict[int, int] = {}  # For one who has compared the text itself.
        self._root = root
        self._most = most
        self._marked = marked
        self.start = self._build(root, MATCH)
        self.successors[MATCH] = (self.start,)

    def mirrored(self) -> Automaton:
        """The same states with each arrow turned round, to read a subject from its end."""
        predecessors: list[list[int]] = [[] for _ in self.tests]
        for state, successors in enumerate(self.successors):
            if not state % STATES_PER_CHECK:
                deadline.check()
            for successor in successors:
                predecessors[successor].append(state)
        mirror = Automaton(Sequence(()))
        mirror.tests, mirror.successors = self.tests, list(map(tuple, predecessors))
        return mirror

    def _add(self, test: Test, *successors: int) -> int:
        state = len(self.tests)
        if state == self._most:
            raise TooLargeError
        if not state % STATES_PER_CHECK:
            deadline.check()
        self.tests.append(test)
        self.successors.append(successors)
        return state

    def _build(self, node: Node, after: int) -> int:
        """The state from which the node leads to the state `after`."""
        match node:
            case Chars():
                return self._add(node, after)
            case Anchor(kind):
                return self._add(kind, after)
            case Sequence(()):
                return self._add(None, after)
            case Sequence(parts):
                for part in reversed(parts):
                    after = self._build(part, after)
                return after
            case Choice(parts):
                return self._add(None, *[self._build(part, after) for part in parts])
            case Group(body, number):
                if number not in self._marked:
                    return self._build(body, after)
                return self._add(2 * number, self._build(body, self._add(2 * number + 1, after)))
            case Repeat():
                return self._repeat(node, after)
            case Backref(number):
                state = self._add(node, self._build(self._widened(number), after))
                self.after_reference[state] = after
                return state
            case _:
                raise facts.unknown_node(node)

    def _widened(self, number: int) -> Node:
        """For a reference to this group: any text that is made of the group's characters."""
        deadline.check()
        group = facts.groups_of(self._root)[number]
        members = charset.EVERYTHING if facts.references(group) else facts.chars_of(group)
        return Repeat(Chars(members), 0 if facts.can_be_empty(group) else 1, None)

    def _repeat(self, node: Repeat, after: int) -> int:
        """The shape of a loop decides which turn fills a group that can be empty."""
        body, state, required = node.body, after, node.least
        if node.most is None:
            state = self._add(None)
            turn = self._build(body, state)
            self.successors[state] = (turn, after)
            if required:
                state, required = turn, required - 1
            elif facts.can_be_empty(body):
                state = self._add(None, turn, after)
        elif self._marked and not isinstance(body, Chars):
            # GNU sed settles the number of turns first, the more the better: `(a+){1,3}` leaves
            # the last `a` of `aaaa` in its group.
            entries = [after]
            for _ in range(node.most - required):
                entries.append(self._build(body, entries[-1]))
            state = self._add(None, *reversed(entries))
        else:
            for _ in range(node.most - required):
                state = self._add(None, self._build(body, state), after)
        for _ in range(required):
            state = self._build(body, state)
        return state

    def settle(
        self, threads: Iterable[int], anchors: Container[str], seen: set[int] | None = None
    ) -> list[int]:
        """Move the threads on, in order, until each waits for a character or has matched.

        `anchors` has the kinds of those that hold at this place. States in `seen` are taken.
        """
        seen = set() if seen is None else seen
        settled, stack = [], [*threads][::-1]
        while stack:
            if (state := stack.pop()) not in seen:
                seen.add(state)
                if not len(seen) % STATES_PER_CHECK:
                    deadline.check()
                test = self.tests[state]
                if state == MATCH or isinstance(test, Chars):
                    settled.append(state)
                elif not isinstance(test, str) or test in anchors:
                    stack.extend(reversed(self.successors[state]))
        return settled

    def ways(
        self, start: int, anchors: Container[str], telling: Mapping[int, set[int]] | None = None
    ) -> list[Way]:
        """As `settle` for one thread, but it stops at references too, and says how it got there.

        Only the preferred way to a state counts, unless another passes no anchor, or differs in
        the marks that `telling` names for that state.
        """
        ways, seen = [], set[object]()
        stack: list[Way] = [(start, (), False)]
        while stack:
            state, marks, is_anchored = way = stack.pop()
            told = frozenset(telling.get(state, set()).intersection(marks)) if telling else None
            if (state, told, is_anchored) in seen:
                continue
            seen.add((state, told, is_anchored))
            deadline.check()
            test = self.tests[state]
            if state == MATCH or isinstance(test, Chars | Backref):
                ways.append(way)
            elif not isinstance(test, str) or test in anchors:
                marks += (test,) if isinstance(test, int) else ()
                is_anchored |= isinstance(test, str)
                stack += [(after, marks, is_anchored) for after in reversed(self.successors[state])]
        return ways

    def accepting(self, settled: Iterable[int], code: int) -> Iterator[int]:
        """Those of the threads that take this character."""
        for state in settled:
            test = self.tests[state]
            if isinstance(test, Chars) and charset.contains(test.charset, code):
                yield state

    def consume(self, settled: Iterable[int], code: int) -> Threads:
        """The threads after this character."""
        return tuple([self.successors[state][0] for state in self.accepting(settled, code)])

    def alike_ranges(self, settled: Iterable[int]) -> Charset:
        """Ranges of characters that the threads do not tell apart. Neighbours may touch."""
        sets = [test.charset for state in settled if isinstance(test := self.tests[state], Chars)]
        edges = sorted({edge for each in sets for low, high in each for edge in (low, high + 1)})
        if len(edges) * len(sets) > _MOST_COMPARISONS:
            raise TooLargeError
        return tuple([(low, beyond - 1) for low, beyond in pairwise(edges)])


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
            places += 1 + len(every) // _THREADS_PER_PLACE
            if places > _MOST_PLACES:
                return False
            alive, kept = automaton.settle(every, anchors), automaton.settle(preferred, anchors)
            if MATCH in kept:
                kept = kept[: kept.index(MATCH)]
            elif MATCH in alive:
                return False
            if tree.END.kind in anchors:
                continue  # No character follows.
            for code, _ in automaton.alike_ranges(alive):
                after = automaton.consume(alive, code), automaton.consume(kept, code), False
                if after not in seen:
                    seen.add(after)
                    pending.append(after)
    return True


def unambiguous(root: Node) -> Node | None:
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
    empty = [Group(Sequence(()), number) for number in sorted(facts.groups_of(root))]
    return Sequence((*items[:first], rewritten, *items[beyond:], *empty))


def with_unambiguous_loops(node: Node, referred_to: set[int]) -> Node:
    r"""Make `unambiguous` each loop that holds no reference, nor a group for one: `(\n.*)*`."""
    if isinstance(node, Choice):
        return Choice(tuple([with_unambiguous_loops(part, referred_to) for part in node.parts]))
    pending = list(node.parts) if isinstance(node, Sequence) else [node]
    done: list[Node] = []
    while pending:
        part = pending.pop(0)
        if _is_free_loop(part, referred_to):
            # With the character after it, `re` can skip from one of those to the next.
            if pending and isinstance(pending[0], Chars):
                part = Sequence((part, pending.pop(0)))
            part = unambiguous(part) or part
        elif isinstance(part, Group | Repeat):
            part = part.but(body=with_unambiguous_loops(part.body, referred_to))
        done.append(part)
    return done[0] if len(done) == 1 else Sequence(tuple(done))


def _is_free_loop(node: Node, referred_to: set[int]) -> bool:
    is_loop = isinstance(node, Repeat) and node.most != 1 and not isinstance(node.body, Chars)
    return is_loop and referred_to.isdisjoint(facts.groups_of(node)) and not facts.references(node)


class _Paths:
    """Writes the paths through the deterministic form of an automaton as a tree."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton = automaton
        self._moves: dict[Alive, dict[Alive, Charset]] = {}
        self._branches = self._places = 0

    def tree(self) -> Node:
        start = frozenset(self._automaton.settle([self._automaton.start], ()))
        return self._paths(start, None, ()) or Chars(())

    def _paths(self, state: Alive, goal: Alive | None, avoided: tuple[Alive, ...]) -> Node | None:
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

    def _ways(self, state: Alive, goal: Alive | None, avoided: tuple[Alive, ...]) -> list[Node]:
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

    def _can_return(self, state: Alive, avoided: tuple[Alive, ...]) -> bool:
        pending, seen = [state], set(avoided)
        while pending:
            if state in (moves := self._moves_from(pending.pop())):
                return True
            pending += moves.keys() - seen
            seen.update(moves)
        return False

    def _moves_from(self, state: Alive) -> dict[Alive, Charset]:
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
