"""Between cycles, take as many lines as possible past the generated function, in bulk."""

from __future__ import annotations

from time import process_time

from gsed_py.blocks import REFUSALS, log_refusal
from gsed_py.runtime.machine import FastPath
from gsed_py.stage_log import log
from gsed_py.streams.sources import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.script import BlockScript, Route
    from gsed_py.runtime.machine import Machine
    from gsed_py.streams.sources import Input

# A shorter stretch does not repay the work of finding it, unless the script is long.
_FEWEST_BYTES = 8192
_FEWEST_LINES = 32
_COMMANDS_IN_SHORT_SCRIPT = 8
_LONGEST_BACKOFF = 1 << 20
_USUAL_LINE = 256  # Bytes. The lines before a near horizon are sought within so many for each.
_RACE_BYTES = 1 << 14


class Skipper(FastPath):
    """A *stretch* is a run of lines that one route covers.

    Lines are counted only while their numbers can matter.
    """

    def __init__(self, script: BlockScript) -> None:
        self._script = script
        length = len(script.program.commands) // _COMMANDS_IN_SHORT_SCRIPT + 1
        self._fewest_bytes = 0 if script.eager else _FEWEST_BYTES // length
        self._fewest_lines = 1 if script.eager else _FEWEST_LINES // length or 1
        self._backoff = 0
        self._owed = 0  # Bytes that go to the line path before the next try.
        self._race: tuple[Route, float] | None = None  # The line path's rival, and when it began.

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        if index is not None:
            return machine.batch_size
        lines, script = machine.input, self._script
        left = len(lines.block) - lines.offset
        if self._race:
            self._race[0].race(process_time() - self._race[1], _RACE_BYTES)
            self._race = None
        if self._owed > 0:
            size = min(self._owed, machine.batch_size)
            self._owed -= min(size, left)
            return size
        open_ranges, horizon = script.phases.after(lines.lines_taken, machine.ranges)
        most = None if horizon is None else horizon - 1 - lines.lines_taken
        if most is not None and most < self._fewest_lines:
            self._back_off(0)
            return 1
        route = script.route(open_ranges)
        if not (route.plan or route.pattern_range):
            return machine.batch_size
        if route.may_be_slower and not script.eager and min(left, machine.batch_size) > _RACE_BYTES:
            self._race = route, process_time()
            return _RACE_BYTES
        return self._skip(machine, route, most)

    def _skip(self, machine: Machine, route: Route, most: int | None) -> int:
        """Deal with one stretch, of at `most` so many lines."""
        lines = machine.input
        bound = self._bound(lines, most)
        is_timed = bound - lines.offset > _RACE_BYTES  # Reading this clock is a system call.
        began = process_time() if is_timed else 0
        try:
            stretch, count = self._stretch(lines, bound, route, most)
            output = stretch and _transform(machine, route, stretch)
        except REFUSALS as error:
            log_refusal("a block", error)
            self._back_off(0)
            self._owed += bound - lines.offset
            return 1
        if stretch:
            log("path", f"{route.name} path")
            if is_timed:
                route.record(process_time() - began, len(stretch))
            if output:
                machine.output.write(output)
            lines.skip(len(stretch), count)
        if lines.offset < bound or len(stretch) > self._fewest_bytes:
            self._back_off(len(stretch))
        return 0 if stretch and lines.offset == bound else 1

    def _bound(self, lines: Input, most: int | None) -> int:
        """How far into the block a stretch may reach."""
        whole = lines.block.endswith(lines.separator)
        if whole and self._script.facts.uses_last_line:
            whole = lines.source is not None and lines.source.has_pending()
        end = len(lines.block) if whole else lines.tail_start()
        reach = min(self._script.stride, most * _USUAL_LINE) if most else self._script.stride
        return lines.block.find(lines.separator, lines.offset + reach, end) + 1 or end

    def _stretch(self, lines: Input, end: int, route: Route, most: int | None) -> tuple[bytes, int]:
        """The lines before the first trigger or the horizon, and their number if that counts."""
        for trigger in route.triggers:
            end = trigger.first_line(lines.block, lines.offset, end)
        stretch = lines.block[lines.offset : end]
        counts = most is not None or self._script.phases.always_counts
        count = count_lines(stretch, lines.separator) if counts else 0
        if most is None or count <= most:
            return stretch, count
        return stretch[: len(stretch) - len(stretch.split(lines.separator, most)[-1])], most

    def _back_off(self, gained: int) -> None:
        """Where stretches are short, leave ever more of the input to the line path."""
        if gained >= self._fewest_bytes:
            self._backoff //= 4
            self._owed = 0
        else:
            self._owed = self._backoff
            self._backoff = min(self._backoff * 2 or self._fewest_bytes // 8, _LONGEST_BACKOFF)


def _transform(machine: Machine, route: Route, stretch: bytes) -> bytes:
    if route.plan:
        return route.plan.run(stretch)
    assert route.pattern_range
    index = route.pattern_range.index
    output, is_open = route.pattern_range.run(stretch, bool(machine.ranges[index]))
    machine.set_range(index, is_open)
    return output
