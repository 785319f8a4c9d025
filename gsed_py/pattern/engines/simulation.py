"""Our own engine: the longest match in linear time, with the groups that RE2 gives.

It is many times slower than RE2, but needs no library, runs every pattern without
back-references, and obeys the thread's deadline. A pass backwards over the subject marks where
matches start. A pass forwards from a start finds the furthest end. A third pass, over the match
alone, fills the groups if they are asked for.
"""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.automaton import MATCH, STATES_PER_CHECK, Automaton
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Chars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset

_CHARS_PER_CHECK = 1 << 14  # How often a pass looks at the deadline.
_MANY_OFFSETS = 100  # Copying more takes long enough to look at the deadline each time.
_MOST_REMEMBERED = 200_000  # Threads in the states of one pass: some tens of MB.
_SIZE_OF_A_STATE = 5  # Itself and its move take the memory of so many threads.


# All that anchors need to know of a neighbour is one of these. No character is the empty string.
_WORD, _OTHER = "w", "-"


def _kind(char: str, word: Charset) -> str:
    if char in ("", "\n"):
        return char
    return _WORD if charset.contains(word, ord(char)) else _OTHER


def _anchors_between(before: str, after: str) -> str:
    """The kinds of the anchors that hold between neighbours of these kinds."""
    start = {"": "`^", "\n": "^"}.get(before, "")
    end = {"": "'$", "\n": "$"}.get(after, "")
    if (before == _WORD) == (after == _WORD):
        return start + end + "B"
    return start + end + ("b<" if after == _WORD else "b>")


class _State(dict[str, "_State"]):
    """The threads that are alive after some text. It maps the next character to the next state.

    An anchor depends on the next character, so a match is known only one state later.
    """

    __slots__ = ("follows_match", "last_kind", "owner", "threads")

    def __init__(
        self, owner: _Pass, threads: frozenset[int], last_kind: str, follows_match: bool
    ) -> None:
        self.owner = owner
        self.threads = threads
        self.last_kind = last_kind
        self.follows_match = follows_match

    def __missing__(self, char: str) -> _State:
        self[char] = state = self.owner.advance(self, char)
        return state


class _Pass:
    """The deterministic automaton for one direction. States are made when text first needs them."""

    def __init__(self, pattern: Resolved, *, backwards: bool) -> None:
        self.automaton = Automaton(pattern.tree, backwards=backwards)
        self._word = pattern.word
        self._backwards = backwards
        self._start = frozenset([self.automaton.start])
        self._states: dict[tuple[frozenset[int], str, bool], _State] = {}
        self._remembered = 0

    def start_after(self, char: str) -> _State:
        return self._state(self._start, _kind(char, self._word), False)

    def advance(self, state: _State, char: str) -> _State:
        deadline.check()
        kind = _kind(char, self._word)
        sides = (kind, state.last_kind) if self._backwards else (state.last_kind, kind)
        settled = self.automaton.settle(state.threads, _anchors_between(*sides))
        threads = frozenset(self.automaton.consume(settled, ord(char)) if char else ())
        self._remembered += len(threads) + _SIZE_OF_A_STATE
        if self._remembered > _MOST_REMEMBERED:
            self._forget()
        if self._backwards:  # A match may end anywhere.
            threads |= self._start
        return self._state(threads, kind, MATCH in settled)

    def _state(self, threads: frozenset[int], last_kind: str, follows_match: bool) -> _State:
        key = threads, last_kind, follows_match
        if (state := self._states.get(key)) is None:
            state = self._states[key] = _State(self, *key)
        return state

    def _forget(self) -> None:
        states, self._states, self._remembered = self._states, {}, 0
        for state in list(states.values()):
            state.clear()  # The command turns gc off, so break the reference cycles by hand.


class Simulation:
    def __init__(self, pattern: Resolved) -> None:
        self._word = pattern.word
        self._forwards = _Pass(pattern, backwards=False)
        anchored = facts.is_tied_to(pattern.tree, tree.START)
        self._backwards = None if anchored else _Pass(pattern, backwards=True)

    def search(self, subject: str, /) -> _Match | None:
        return next(self.finditer(subject), None)

    def finditer(self, subject: str, /) -> Iterator[_Match]:
        starts, at = self._starts(subject), 0
        while (start := starts.find(1, at)) >= 0:
            if (end := self.attempt(subject, start, subject[start - 1] if start else "")[0]) < 0:
                return
            yield _Match(self, subject, start, end)
            at = max(end, start + 1)

    def _starts(self, subject: str) -> bytearray:
        """For each offset, whether a match may start there."""
        if not self._backwards:
            return bytearray([True])
        starts, state = bytearray(), self._backwards.start_after("")
        for end in range(len(subject), 0, -_CHARS_PER_CHECK):
            deadline.check()
            for char in reversed(subject[max(end - _CHARS_PER_CHECK, 0) : end]):
                state = state[char]
                starts.append(state.follows_match)
        starts.append(state[""].follows_match)
        starts.reverse()
        return starts

    def attempt(
        self, subject: str, start: int, before: str, reach: int | None = None
    ) -> tuple[int, int]:
        """Where the longest match from `start` ends, or -1; and up to where the subject was read.

        `before` is the character that anchors see before the start. It reads no further than
        `reach`, and if it gets there the end that it gives means nothing.
        """
        end, state = -1, self._forwards.start_after(before)
        reach = len(subject) if reach is None else min(reach, len(subject))
        for piece in range(start, reach, _CHARS_PER_CHECK):
            deadline.check()
            for at in range(piece, min(piece + _CHARS_PER_CHECK, reach)):
                state = state[subject[at]]
                if state.follows_match:
                    end = at
                if not state.threads:
                    return end, at + 1
        return reach if state[""].follows_match else end, reach

    def group_offsets(self, subject: str, start: int, end: int) -> dict[int, int]:
        """Where the preferred way to match this span passes the start and the end of each group."""
        tests, successors = self._forwards.automaton.tests, self._forwards.automaton.successors
        threads: list[tuple[int, dict[int, int]]] = [(self._forwards.automaton.start, {})]
        kind = _kind(subject[start - 1] if start else "", self._word)
        for at in range(start, end + 1):
            char = subject[at : at + 1]
            before, kind = kind, _kind(char, self._word)
            anchors, stack, threads = _anchors_between(before, kind), threads[::-1], []
            seen: set[int] = set()
            while stack:
                state, group_offsets = stack.pop()
                if state in seen:
                    continue
                if not len(seen) % STATES_PER_CHECK:
                    deadline.check()
                seen.add(state)
                if state == MATCH and at == end:
                    return group_offsets
                if isinstance(test := tests[state], Chars):
                    if char and charset.contains(test.charset, ord(char)):
                        threads.append((successors[state][0], group_offsets))
                elif isinstance(test, int):
                    if len(group_offsets) > _MANY_OFFSETS:
                        deadline.check()
                    stack.append((successors[state][0], {**group_offsets, test: at}))
                elif test is None or test in anchors:
                    stack += [(after, group_offsets) for after in reversed(successors[state])]
        raise AssertionError("the span is no match")


class _Match:
    __slots__ = ("_engine", "_offsets", "_span", "_subject")

    def __init__(self, engine: Simulation, subject: str, start: int, end: int) -> None:
        self._engine = engine
        self._subject = subject
        self._span = start, end
        self._offsets: dict[int, int] | None = None

    def span(self, group: int = 0, /) -> tuple[int, int]:
        if not group:
            return self._span
        if self._offsets is None:
            self._offsets = self._engine.group_offsets(self._subject, *self._span)
        return self._offsets.get(2 * group, -1), self._offsets.get(2 * group + 1, -1)
