"""How long the addresses that depend on position will keep their present answers."""

from __future__ import annotations

from gsed_py.script.program import (
    Address,
    Command,
    Following,
    Line,
    Matching,
    NextMultiple,
    Step,
)


class Phases:
    """In a *phase* no line number is reached, and no range opens or closes by one."""

    def __init__(self, commands: tuple[Command, ...]) -> None:
        self._selectors = [
            (index, command.selector.first, command.selector.last)
            for index, command in enumerate(commands)
            if command.selector.last or isinstance(command.selector.first, Line | Step)
        ]
        addresses = [address for _, *ends in self._selectors for address in ends]
        # Whether the number of a line can still matter after the last horizon.
        self.always_counts = any(command.name == "=" for command in commands) or any(
            isinstance(address, Step | NextMultiple) for address in addresses
        )

    def after(self, line: int, ranges: dict[int, int | None]) -> tuple[frozenset[int], int | None]:
        """The open ranges, and the *horizon*: the first line beyond the phase."""
        horizons: list[int | None] = []
        for index, first, last in self._selectors:
            state = ranges.get(index)
            if state and isinstance(last, Following | NextMultiple):
                horizons.append(max(state, line + 1))
            elif state:
                horizons.append(_due(last, line, overdue=True))
            else:
                horizons.append(_due(first, line, overdue=last is not None and state is None))
                if isinstance(last, Line) and isinstance(first, Matching):
                    horizons.append(_due(last, line, overdue=False))
        open_ranges = frozenset([index for index, state in ranges.items() if state])
        return open_ranges, min(filter(None, horizons), default=None)


def _due(address: Address | None, line: int, *, overdue: bool) -> int | None:
    """The next line on which the address acts. One that is `overdue` acts even if it has passed."""
    match address:
        case Line(number) if number > line or overdue:
            return max(number, line + 1)
        case Step(first, step):
            return first if first > line else line + 1 + (first - line - 1) % step
        case _:
            return None
