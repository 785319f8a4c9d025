"""How long the addresses that depend on position will keep their present answers."""

from __future__ import annotations

from bisect import bisect_right
from itertools import compress

from gsed_py.script.commands import USES_LINE_NUMBER
from gsed_py.script.program import Following, Line, NextMultiple, Step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.facts import Facts
    from gsed_py.script.program import Command


class Phases:
    """In a *phase* no line number is reached, and no range opens or closes by one.

    Its *horizon* is the first line beyond it. Finding that takes no loop over the commands.
    """

    def __init__(self, commands: tuple[Command, ...], facts: Facts) -> None:
        self._selectors = selectors = [command.selector for command in commands]
        addresses = {address for s in selectors for address in (s.first, s.last)}
        self._numbers = sorted([a.number for a in addresses if isinstance(a, Line)])
        self._steps = [(a.first, a.step) for a in addresses if isinstance(a, Step)]
        # The ranges that start at a line number, in the order of those.
        numbered = [
            (selector.first.number, index)
            for index, selector in enumerate(selectors)
            if selector.last and isinstance(selector.first, Line)
        ]
        self._starts = [number for number, _ in sorted(numbered)]
        self._numbered = [index for _, index in sorted(numbered)]
        # Whether the number of a line can still matter after the last horizon.
        self.always_counts = facts.may(USES_LINE_NUMBER) or any(
            isinstance(address, Step | NextMultiple) for address in addresses
        )

    def after(self, line: int, ranges: dict[int, int | None]) -> tuple[frozenset[int], int | None]:
        """The open ranges, and the horizon. `ranges` is as `Machine` describes it."""
        open_ranges = frozenset(compress(ranges, ranges.values()))
        at = bisect_right(self._numbers, line)
        horizons = self._numbers[at : at + 1]
        for first, step in self._steps:
            horizons.append(first if first > line else line + 1 + (first - line - 1) % step)
        if None in map(ranges.get, self._numbered[: bisect_right(self._starts, line)]):
            horizons.append(line + 1)  # A range that never saw its first line opens on the next.
        for index in open_ranges:
            match self._selectors[index].last:
                case Following() | NextMultiple():
                    horizons.append(max(ranges[index] or 0, line + 1))
                case Line(number):
                    horizons.append(max(number, line + 1))
        return open_ranges, min(horizons, default=None)
