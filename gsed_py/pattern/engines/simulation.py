"""Our own engine: the longest match and its groups, in time that is linear in the subject.

It runs every pattern without back-references, and obeys the thread's deadline. It makes two
passes, each by a deterministic automaton whose states are made when text first needs them.

1. Backwards, a `Scanner` finds for each offset the threads that can go on from there to a match,
   and ranks them by how far they can get. That is the offset's outlook.
2. Forwards, a `_Walker` follows the best of them. So it never has to try a second one.
"""

from __future__ import annotations

from functools import reduce
from itertools import accumulate, chain

from gsed_py import deadline
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.automaton import MATCH, Automaton
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Group

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any

    from gsed_py.pattern.analysis.automaton import Marks
    from gsed_py.pattern.analysis.resolve import Resolved

    Ranks = tuple[frozenset[int], ...]  # Sets of threads, the best first.

_PIECE = 1 << 13  # Characters that a pass reads between two looks at the deadline.
_SHORT = 200  # Beyond this length, a match at the start is sought from there.
_MOST_REMEMBERED = 100_000  # Threads in the states of one pass: some tens of MB.
_SIZE_OF_A_MOVE = 5  # With the state that it leads to, it takes the memory of so many threads.
_END_OF_MATCH = 1  # The mark for the end of group 0.
# All that anchors need to know of a neighbour is its kind: one of these, or "" for no character.
_WORD, _LINE_END, _OTHER = "w", "n", "-"
_move: Callable[[PassState, Any], PassState] = dict.__getitem__  # Quicker than `state[read]`.


def automaton_for(pattern: Resolved) -> Automaton:
    """It marks the whole match, as group 0, and those other groups that will be read."""
    marked = {0, *facts.references(pattern.tree)}
    if pattern.source.needs_groups:
        marked.update(range(pattern.source.groups + 1))
    return Automaton(Group(pattern.tree, 0), marked=marked)


def anchors_between(before: str, after: str) -> str:
    """The kinds of the anchors that hold between neighbours of these kinds."""
    start = {"": "`^", _LINE_END: "^"}.get(before, "")
    end = {"": "'$", _LINE_END: "$"}.get(after, "")
    if (before == _WORD) == (after == _WORD):
        return start + end + "B"
    return start + end + ("b<" if after == _WORD else "b>")


class Offsets(list[int]):
    """A match: where each group starts and ends, or -1."""

    __slots__ = ()

    def span(self, group: int = 0, /) -> tuple[int, int]:
        return self[2 * group], self[2 * group + 1]


class PassState(dict[object, "PassState"]):
    """What a pass knows after some text. It maps what the pass reads next to the next state.

    An anchor depends on the next character, so a match or a mark is known one state late.
    """

    __slots__ = ("advance", "kind", "marks", "matched", "rank_of", "ranks")
    __hash__ = object.__hash__  # type: ignore[assignment]

    def __init__(
        self,
        advance: Callable[[PassState, Any], PassState],
        ranks: Ranks,
        kind: str,
        matched: bool,
        marks: Marks,
    ) -> None:
        self.advance = advance
        self.ranks = ranks  # The threads that took the last character.
        self.rank_of = {thread: rank for rank, threads in enumerate(ranks) for thread in threads}
        self.kind = kind  # Of that character.
        self.matched = matched
        self.marks = marks

    def __missing__(self, read: object) -> PassState:
        deadline.check()
        self[read] = state = self.advance(self, read)
        return state


class _Pass:
    """Keeps the states of a deterministic automaton, and forgets them when they are too many."""

    def __init__(self, automaton: Automaton, pattern: Resolved) -> None:
        self._automaton = automaton
        self._pattern = pattern
        self._shuns_anchors = facts.has_optional_end_anchor(pattern.source)
        self._states: dict[object, PassState] = {}
        self._remembered = 0
        self.first = self._state((), "")  # The state before anything is read.

    def _advance(self, state: PassState, read: Any) -> PassState:
        raise NotImplementedError

    def _state(
        self, ranks: Ranks, kind: str, matched: bool = False, marks: Marks = ()
    ) -> PassState:
        key = ranks, kind, matched, marks
        if (state := self._states.get(key)) is None:
            state = self._states[key] = PassState(self._advance, *key)
        return state

    def _remember(self, threads: int) -> None:
        self._remembered += threads + _SIZE_OF_A_MOVE
        if self._remembered > _MOST_REMEMBERED:
            states, self._states, self._remembered = self._states, {}, 0
            for state in [self.first, *states.values()]:
                state.clear()  # The command turns gc off, so break the reference cycles by hand.


class Scanner(_Pass):
    """Reads characters. Forwards, it follows the matches from one start.

    Backwards, it lets a match end at each offset, and a thread that set out earlier ranks higher.
    There `matched` stays true once it is.
    """

    def __init__(self, automaton: Automaton, pattern: Resolved, *, backwards: bool) -> None:
        super().__init__(automaton.mirrored() if backwards else automaton, pattern)
        self._backwards = backwards
        if not backwards:
            self.first = self._state((frozenset([MATCH]),), "")

    def _kind(self, char: str) -> str:
        if not char:
            return ""
        if char == self._pattern.line_end:
            return _LINE_END
        return _WORD if charset.contains(self._pattern.word, ord(char)) else _OTHER

    def _advance(self, state: PassState, char: str) -> PassState:
        automaton, kind = self._automaton, self._kind(char)
        successors = automaton.successors
        sides = (kind, state.kind) if self._backwards else (state.kind, kind)
        anchors, seen = anchors_between(*sides), set[int]()
        settled = [
            automaton.settle(chain(*[successors[thread] for thread in threads]), anchors, seen)
            for threads in state.ranks
        ]
        if self._backwards:
            if self._shuns_anchors:
                settled.append(automaton.settle(successors[MATCH], "", set(seen)))
            settled.append(automaton.settle(successors[MATCH], anchors, seen))
        ranks, taken = [], set[int]()
        for threads in settled if char else ():
            if alive := frozenset(automaton.accepting(threads, ord(char))) - taken:
                ranks.append(alive)
                taken |= alive
        self._remember(len(taken) + len(ranks))
        matched = any(MATCH in threads for threads in settled)
        return self._state(tuple(ranks), kind, matched or (self._backwards and state.matched))

    def finds_match(self, subject: str) -> bool:
        """Backwards: whether there is any."""
        state, end = self.first, len(subject)
        while end > _PIECE and not state.matched:
            deadline.check()
            state = reduce(_move, subject[end - _PIECE : end][::-1], state)
            end -= _PIECE
        return state.matched or reduce(_move, subject[:end][::-1], state)[""].matched

    def outlooks(self, subject: str, end: int) -> Iterable[PassState]:
        """Backwards: the state at each offset from 0 to `end`. Nothing if there is no match."""
        last = self._state((), self._kind(subject[end])) if end < len(subject) else self.first
        if end <= _PIECE:
            states = _read_backwards(subject[:end], last)
            return states if states[0][""].matched else ()
        # Keep only the state at the end of each piece, and read the piece again in its turn.
        pieces, state = [], last
        for stop in range(end, 0, -_PIECE):
            piece = slice(max(stop - _PIECE, 0), stop)
            pieces.append((piece, state))
            deadline.check()
            state = reduce(_move, subject[piece][::-1], state)
        again = (_read_backwards(subject[piece], after)[:-1] for piece, after in reversed(pieces))
        return chain(chain.from_iterable(again), [last]) if state[""].matched else ()


def _read_backwards(text: str, after: PassState) -> list[PassState]:
    """The state before each character, and then the one after the last."""
    deadline.check()
    states = list(accumulate(text[::-1], _move, initial=after))
    states.reverse()
    return states


class _Walker(_Pass):
    """Reads the states of a backward `Scanner`. It has one thread, or none between matches."""

    def _advance(self, state: PassState, outlook: PassState) -> PassState:
        anchors = anchors_between(state.kind, outlook.kind)
        thread, marks = MATCH, tuple[int, ...]()
        if state.ranks:
            (thread,) = state.rank_of
            thread, marks = self._best_way(thread, anchors, outlook)
        if thread == MATCH:  # The next match may start here.
            thread, more = self._best_way(MATCH, anchors, outlook)
            marks += more
        self._remember(len(outlook.rank_of) + len(marks))
        ranks = () if thread == MATCH else (frozenset([thread]),)
        return self._state(ranks, outlook.kind, marks=marks)

    def _best_way(self, thread: int, anchors: str, outlook: PassState) -> tuple[int, Marks]:
        """The state that is to take the next character, or else MATCH; and the marks on the way."""
        ways = self._automaton.ways(self._automaton.successors[thread][0], anchors)
        if onward := [way for way in ways if way[0] in outlook.rank_of]:
            state, marks, _ = min(onward, key=lambda way: outlook.rank_of[way[0]])
        elif endings := [way for way in ways if way[0] == MATCH]:
            state, marks, _ = min(endings, key=lambda way: self._shuns_anchors and way[2])
        else:
            return MATCH, ()
        return state, marks


class Simulation:
    def __init__(self, pattern: Resolved) -> None:
        automaton = automaton_for(pattern)
        self._is_anchored = facts.is_tied_to(pattern.tree, tree.START)
        self._forwards = Scanner(automaton, pattern, backwards=False)
        self._backwards = Scanner(automaton, pattern, backwards=True)
        self._walker = _Walker(automaton, pattern)
        self._unset = [-1, -1] * (pattern.source.groups + 1)

    def test(self, subject: str, /) -> bool:
        if self._is_anchored and len(subject) > _SHORT:
            return self.attempt(subject, 0, len(subject))[0] >= 0
        return self._backwards.finds_match(subject)

    def finditer(self, subject: str, /) -> Iterator[Offsets]:
        end = len(subject)
        if self._is_anchored and end > _SHORT:
            end = max(self.attempt(subject, 0, end)[0], 0)
        match = Offsets(self._unset)
        outlooks = self._backwards.outlooks(subject, end)
        for at, state in enumerate(accumulate(outlooks, _move, initial=self._walker.first), -1):
            if state.marks:
                for mark in state.marks:
                    match[mark] = at
                    if mark == _END_OF_MATCH:
                        yield match
                        match = Offsets(self._unset)

    def attempt(self, subject: str, start: int, reach: int) -> tuple[int, int]:
        """Where the match at the very start of `subject[start:reach]` ends, or -1; and up to where
        the subject was read."""
        end, state = -1, self._forwards.first
        reach = min(reach, len(subject))
        for piece in range(start, reach, _PIECE):
            deadline.check()
            for at in range(piece, min(piece + _PIECE, reach)):
                state = _move(state, subject[at])
                if state.matched:
                    end = at
                if not state.ranks:
                    return end, at + 1
        return reach if state[""].matched else end, reach
