"""Find the lines that two texts share, in near-linear time.

A quick walk comes first. Lines that occur once in each text anchor it, and between anchors the two
sides meet again at the nearest common line after each difference. That is right for most edits, but
a line that has moved is a bad anchor. So where fewer changes might do, a search for the fewest
tries to do better.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence

from gsed_py import deadline

Lines = Sequence[Hashable]
Pair = tuple[int, int]  # A place in the old text, and one in the new.
Change = tuple[int, int, int, int]  # old[start:end] becomes new[start:end].

_WINDOW = 1 << 12  # Lines. The search follows a block that moves, up to about half this size.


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


def _after_extra_lines(old: Lines, new: Lines, gap: Change) -> Pair:
    """The next common line, given that the longer side has all the lines of the other."""
    i, old_end, j, new_end = gap
    if i == old_end or j == new_end:
        return old_end, new_end
    return (old.index(new[j], i), j) if old_end - i > new_end - j else (i, new.index(old[i], j))


def _meeting(old: Lines, new: Lines, gap: Change) -> Pair:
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


def _search(old: Lines, new: Lines) -> Iterator[Pair]:
    """Equal lines, in order. A window moves along the texts, so the time is linear."""
    i = j = 0
    while i < len(old) and j < len(new):
        deadline.check()
        # Near its end the window may mislead, so unless the texts end too, only half of it counts.
        is_last = i + _WINDOW >= len(old) and j + _WINDOW >= len(new)
        trusted = _WINDOW if is_last else _WINDOW // 2
        next_start = i + trusted, j + trusted
        for old_at, new_at in _most_in_common(old[i : i + _WINDOW], new[j : j + _WINDOW]):
            if max(old_at, new_at) >= trusted:
                next_start = i + old_at, j + new_at
                break
            yield i + old_at, j + new_at
        i, j = next_start


def _most_in_common(old: Lines, new: Lines) -> list[Pair]:
    """A longest common subsequence, by the bit-parallel method of Allison and Dix.

    Each row of the usual table is one integer. Bit j of row i is clear if `old[:i]` has more in
    common with `new[:j + 1]` than with `new[:j]`.
    """
    places: dict[Hashable, int] = {}
    for j, line in enumerate(new):
        places[line] = places.get(line, 0) | 1 << j
    row = all_set = (1 << len(new)) - 1
    rows = [row]
    for line in old:
        matched = row & places.get(line, 0)
        row = ((row + matched) | (row - matched)) & all_set
        rows.append(row)
    pairs = []
    i, j = len(old), len(new)
    while i and j:
        bit = 1 << (j - 1)
        if rows[i] & bit:  # The last line of `new[:j]` adds nothing.
            j -= 1
        elif not rows[i - 1] & bit:  # Nor does that of `old[:i]`.
            i -= 1
        else:
            i, j = i - 1, j - 1
            pairs.append((i, j))
    return pairs[::-1]
