"""Pass over long runs of commands with numbered addresses, such as `12d;40,44d;97d;...`.

A run stands under one test of the line number, and so does each part of a long run.
"""

from __future__ import annotations

import sys
from bisect import bisect_left
from itertools import accumulate

from gsed_py.script.program import Brace, Command, Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.compiler.context import Context

    Interval = tuple[int, int]  # The first and the last line that a command may select.

_FEWEST = 8  # Commands. Fewer are as quick to test one by one.


def write_run(
    context: Context, index: int, end: int, write: Callable[[Context, int], int]
) -> int | None:
    """If a long run starts at `index`, write it and return the index after it.

    `write` writes one command, with its brace group, and returns the index after that.
    """
    commands, members = context.program.commands, []
    while index < end and index not in context.layout.flat_braces:
        if not (interval := _interval_of(command := commands[index])):
            break
        members.append((index, interval))
        index = command.end + 1 if isinstance(command, Brace) else index + 1
    if len(members) < _FEWEST:
        return None
    _write_members(context, members, write)
    return index


def _interval_of(command: Command) -> Interval | None:
    first, last = command.selector.first, command.selector.last or command.selector.first
    if command.selector.negated or not (isinstance(first, Line) and isinstance(last, Line)):
        return None
    return first.number, max(first.number, last.number)


def _write_members(
    context: Context, members: list[tuple[int, Interval]], write: Callable[[Context, int], int]
) -> None:
    code = context.code
    if len(members) < _FEWEST:
        for index, _ in members:
            write(context, index)
        return
    due = context.variable(f"due_{members[0][0]}_{len(members)}", "0")
    next_due = code.constant("next_due", _LineIndex([interval for _, interval in members]).next_due)
    with code.indented(f"if ln >= {due}:"):
        code.line(f"{due} = {next_due}(ln)")
        size = -(-len(members) // _FEWEST)
        for start in range(0, len(members), size):
            _write_members(context, members[start : start + size], write)


class _LineIndex:
    def __init__(self, intervals: list[Interval]) -> None:
        intervals = sorted(intervals, key=lambda interval: interval[1])
        self._lasts = [last for _, last in intervals]
        firsts = [sys.maxsize, *[first for first, _ in reversed(intervals)]]
        self._earliest_from = list(accumulate(firsts, min))[::-1]

    def next_due(self, line: int) -> int:
        """The first line of the intervals that have not yet passed.

        So the commands also see the first line after an interval, which closes a range whose last
        line went by unseen.
        """
        return self._earliest_from[bisect_left(self._lasts, line)]
