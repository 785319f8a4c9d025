"""Find the lines that two texts share, in near-linear time.

A quick walk comes first. Lines that occur once in each text anchor it, and between anchors the two
sides meet again at the nearest common line after each difference. That is right for most edits, but
a line that has moved is a bad anchor. So where fewer changes might do, a search for the fewest gets
a bounded number of steps to do better.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter

from gsed_py import deadline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Iterator, Sequence

    Lines = Sequence[Hashable]
    Pair = tuple[int, int]  # A place in the old text, and one in the new.

Change = tuple[int, int, int, int]  # old[start:end] becomes new[start:end].

_EDITS_PER_ROUND = 200  # A round of the search takes about half the square of this, in steps.
_FREE_STEPS, _STEPS_PER_LINE = 100_000, 4


def changes(old: Lines, new: Lines) -> list[Change]:
    walked = _walk(old, new, _anchors(old, new))
    removed = {line for start, end, _, _ in walked for line in old[start:end]}
    if all(removed.isdisjoint(new[start:end]) for _, _, start, end in walked):
        return walked  # No line is both removed and added, so no fewer changes would do.
    # A line that only one side has is a change in any case, so the search need not see it.
    shared = set(old).intersection(new)
    old_places = [i for i, line in enumerate(old) if line in shared]
    new_places = [j for j, line in enumerate(new) if line in shared]
    pairs = _search([old[i] for i in old_places], [new[j] for j in new_places])
    searched = _walk(old, new, [(old_places[i], new_places[j]) for i, j in pairs])
    return min(walked, searched, key=_size)


def _size(found: list[Change]) -> int:
    return sum(end - start + new_end - new_start for start, end, new_start, new_end in found)


def _walk(old: Lines, new: Lines, anchors: Iterable[Pair]) -> list[Change]:
    found: list[Change] = []
    i = j = 0
    for old_end, new_end in [*anchors, (len(old), len(new))]:
        if i < old_end or j < new_end:
            found += _between(old, new, (i, old_end, j, new_end))
        i, j = old_end + 1, new_end + 1
    return found


def _anchors(old: Lines, new: Lines) -> list[Pair]:
    """The longest run of unique lines that stand in the same order on both sides."""
    in_old, in_new = Counter(old), Counter(new)
    places = {line: j for j, line in enumerate(new) if in_new[line] == 1 == in_old[line]}
    pairs = [(i, places[line]) for i, line in enumerate(old) if line in places]
    ends: list[int] = []  # For each length of run, its lowest end in `new`,
    last_pairs: list[int] = []  # and the pair that has that end.
    previous = []
    for index, (_, j) in enumerate(pairs):
        length = bisect_left(ends, j)
        previous.append(last_pairs[length - 1] if length else -1)
        ends[length : length + 1] = [j]
        last_pairs[length : length + 1] = [index]
    run = []
    index = last_pairs[-1] if pairs else -1
    while index >= 0:
        run.append(pairs[index])
        index = previous[index]
    return run[::-1]


def _between(old: Lines, new: Lines, gap: Change) -> Iterator[Change]:
    i, old_end, j, new_end = gap
    while i < old_end and j < new_end and old[old_end - 1] == new[new_end - 1]:
        old_end, new_end = old_end - 1, new_end - 1
    one_sided = _is_subsequence(*sorted([old[i:old_end], new[j:new_end]], key=len))
    meeting = _after_extra_lines if one_sided else _meeting
    while i < old_end or j < new_end:
        if i < old_end and j < new_end and old[i] == new[j]:
            i, j = i + 1, j + 1
        else:
            deadline.check()
            next_i, next_j = meeting(old, new, (i, old_end, j, new_end))
            yield i, next_i, j, next_j
            i, j = next_i, next_j


def _is_subsequence(shorter: Lines, longer: Lines) -> bool:
    rest = iter(longer)
    return all(line in rest for line in shorter)


def _after_extra_lines(old: Lines, new: Lines, gap: Change) -> tuple[int, int]:
    """The next common line, given that the longer side has all the lines of the other."""
    i, old_end, j, new_end = gap
    if i == old_end or j == new_end:
        return old_end, new_end
    return (old.index(new[j], i), j) if old_end - i > new_end - j else (i, new.index(old[i], j))


def _meeting(old: Lines, new: Lines, gap: Change) -> tuple[int, int]:
    """The nearest common line. It passes as many lines as it looks at, so the walk is linear."""
    i, old_end, j, new_end = gap
    # Where the sides are equally long, lines were most likely changed one for one.
    line_for_line = old_end - i == new_end - j
    seen_old: dict[Hashable, int] = {}
    seen_new: dict[Hashable, int] = {}
    while i < old_end or j < new_end:
        if line_for_line and old[i] == new[j]:
            return i, j
        if i < old_end:
            if old[i] in seen_new:
                return i, seen_new[old[i]]
            seen_old.setdefault(old[i], i)
        if j < new_end:
            if new[j] in seen_old:
                return seen_old[new[j]], j
            seen_new.setdefault(new[j], j)
        i, j = i + 1, j + 1
    return old_end, new_end


def _search(old: Lines, new: Lines) -> list[Pair]:
    """Equal lines, in order, from the start of the texts to as far as the steps allow."""
    pairs: list[Pair] = []
    rounds = (_FREE_STEPS + _STEPS_PER_LINE * (len(old) + len(new))) // (_EDITS_PER_ROUND**2 // 2)
    i = j = 0
    for _ in range(rounds):
        if i >= len(old) or j >= len(new):
            break
        found, (i, j) = _Round(old, new, i, j).best_path()
        pairs += found
    return pairs


class _Round:
    """Myers's search for the fewest edits, from one place on. An edit drops a line or adds one."""

    def __init__(self, old: Lines, new: Lines, i: int, j: int) -> None:
        self._old, self._new = old, new
        self._start, self._shift = i, j - i
        # By the number of edits, and of drops among them: how far in `old` such a path can get.
        self._reach: list[list[int]] = []
        while len(self._reach) < _EDITS_PER_ROUND and not self._add_edit():
            deadline.check()

    def _add_edit(self) -> bool:
        """Extend every path by an edit and the equal lines after it. True if one is through."""
        old, new, edits = self._old, self._new, len(self._reach)
        row, is_through = [], False
        for drops in range(edits + 1):
            i = self._after_edit(edits, drops)
            j = i + self._shift + edits - 2 * drops
            while i < len(old) and j < len(new) and old[i] == new[j]:
                i, j = i + 1, j + 1
            row.append(i)
            is_through |= i >= len(old) and j >= len(new)
        self._reach.append(row)
        return is_through

    def _after_edit(self, edits: int, drops: int) -> int:
        by_drop = self._reach[edits - 1][drops - 1] + 1 if drops else self._start
        by_addition = self._reach[edits - 1][drops] if drops < edits else self._start
        return max(by_drop, by_addition)

    def _pair(self, edits: int, drops: int, i: int) -> Pair:
        return i, i + self._shift + edits - 2 * drops

    def best_path(self) -> tuple[list[Pair], Pair]:
        """The equal lines on the path that got furthest, and where it ends."""
        last = len(self._reach) - 1
        ends = [self._pair(last, drops, i) for drops, i in enumerate(self._reach[last])]
        end = max(ends, key=lambda at: min(at[0], len(self._old)) + min(at[1], len(self._new)))
        drops, pairs = ends.index(end), []
        for edits in range(last, -1, -1):
            start = self._after_edit(edits, drops)
            for i in reversed(range(start, self._reach[edits][drops])):
                pairs.append(self._pair(edits, drops, i))
            if drops and start == self._reach[edits - 1][drops - 1] + 1:
                drops -= 1
        return pairs[::-1], end
