"""A resolved tree as a nondeterministic automaton. It cannot hold back-references."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import charset
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Group, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator

    from gsed_py.pattern.syntax.charset import Charset

    Threads = tuple[int, ...]  # States that are alive at one place, the preferred one first.

MATCH = 0  # The state in which the whole pattern has matched.
STATES_PER_CHECK = 4096  # How often a loop over states looks at the deadline.
_MOST_COMPARISONS = 40_000


class TooLargeError(Exception):
    """An analysis would take longer than it can save."""


class Automaton:
    """States are numbers. Each has a test, and successors in order of preference.

    A test is `Chars`, which consumes a character; the kind of an anchor; a number, which marks
    where a group starts (twice its number) or ends (one more); or None, which always passes.
    """

    def __init__(self, root: Node, *, backwards: bool = False, most: int | None = None) -> None:
        self.tests: list[Chars | str | int | None] = [None]
        self.successors: list[Threads] = [()]
        self._backwards = backwards
        self._most = most
        self.start = self._build(root, MATCH)

    def _add(self, test: Chars | str | int | None, *successors: int) -> int:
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
            case Sequence(parts) if parts:
                for part in parts if self._backwards else reversed(parts):
                    after = self._build(part, after)
                return after
            case Choice(parts):
                return self._add(None, *[self._build(part, after) for part in parts])
            case Group(body, number):
                return self._add(2 * number, self._build(body, self._add(2 * number + 1, after)))
            case Repeat():
                return self._repeat(node, after)
            case _:
                return self._add(node.kind if isinstance(node, Anchor) else None, after)

    def _repeat(self, node: Repeat, after: int) -> int:
        """The shape of a loop decides which turn fills a group. These are the shapes of RE2."""
        body, state, required = node.body, after, node.least
        if node.most is None:
            state = self._add(None)
            turn = self._build(body, state)
            self.successors[state] = (turn, after)
            if required:
                state, required = turn, required - 1
            elif facts.can_be_empty(body):
                state = self._add(None, turn, after)
        else:
            for _ in range(node.most - required):
                state = self._add(None, self._build(body, state), after)
        for _ in range(required):
            state = self._build(body, state)
        return state

    def settle(self, threads: Iterable[int], anchors: Container[str]) -> list[int]:
        """Move the threads on, in order, until each waits for a character or has matched.

        `anchors` has the kinds of those that hold at this place.
        """
        settled, seen, stack = [], set(), [*threads][::-1]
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

    def consume(self, settled: Iterable[int], code: int) -> Iterator[int]:
        """The threads after this character."""
        for state in settled:
            if isinstance(test := self.tests[state], Chars) and charset.contains(
                test.charset, code
            ):
                yield self.successors[state][0]

    def alike_ranges(self, settled: Iterable[int]) -> Charset:
        """Ranges of characters that the threads do not tell apart. Neighbours may touch."""
        sets = [test.charset for state in settled if isinstance(test := self.tests[state], Chars)]
        edges = sorted({edge for each in sets for low, high in each for edge in (low, high + 1)})
        if len(edges) * len(sets) > _MOST_COMPARISONS:
            raise TooLargeError
        return tuple([(low, beyond - 1) for low, beyond in zip(edges, edges[1:], strict=False)])  # noqa: RUF007
