"""Find the lines that two texts share, in near-linear time.

Lines that occur once in each text anchor the result. Between anchors, the two sides are walked
together, and meet again at the nearest common line after each difference. Where lines were only
added, or only removed, nothing else is reported.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter

from gsed_py import deadline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterator, Sequence

    Lines = Sequence[Hashable]

Change = tuple[int, int, int, int]  # old[start:end] becomes new[start:end].


def changes(old: Lines, new: Lines) -> Iterator[Change]:
    i = j = 0
    for old_end, new_end in [*_anchors(old, new), (len(old), len(new))]:
        if i < old_end or j < new_end:
            yield from _between(old, new, (i, old_end, j, new_end))
        i, j = old_end + 1, new_end + 1


def _anchors(old: Lines, new: Lines) -> list[tuple[int, int]]:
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
        ends[length : length + 1], last_pairs[length : length + 1] = [j], [index]
    run, index = [], last_pairs[-1] if pairs else -1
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
