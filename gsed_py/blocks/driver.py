"""The block driver: bytes and state go in; output, the bytes consumed and the new state come out.

A script that treats each line on its own has a plan (`planner.py`). One that does the same every
few lines has a period (`period.py`). Where neither gets far, the driver backs off.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import compress
from math import lcm

from gsed_py.blocks import REFUSALS, DeclinedError, Phase, log_refusal
from gsed_py.blocks.commands import BlockCommands
from gsed_py.blocks.plan import DROP, KEEP, PatternRange, Plan
from gsed_py.blocks.planner import plan_for
from gsed_py.runtime.machine import ONE_LINE, Progress
from gsed_py.script import commands as table
from gsed_py.script.program import Always, Following, LastLine, Line, Matching, NextMultiple, Step
from gsed_py.stage_log import log
from gsed_py.streams.sources import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks import BlockScript
    from gsed_py.blocks.period import Window
    from gsed_py.runtime.machine import Snapshot
    from gsed_py.script.program import Selector

_KNOWN_ADDRESSES = {Line, Step, LastLine, Following, NextMultiple, Always, Matching}
# Less than this does not repay the work of taking it, unless the script is long.
_FEWEST_BYTES = 8192
_FEWEST_LINES = 32
_COMMANDS_IN_SHORT_SCRIPT = 8
_LONGEST_PAUSE = 1 << 22  # Bytes.
_LONGEST_PERIOD = 64  # Of the steps. Between rarer lines than that, a plan is as quick.
_USUAL_LINE = 256  # Bytes. The end of a short phase is sought within so many for each line.
_MOST_LINES = 1 << 14  # For a plan at a time. Each can take 400 bytes, however short it is.
_SAMPLE_STEP = 61  # A prime, so as not to keep step with lines of one length.
_MOST_PLANS = 64
_BYTES_PER_TURN = 512  # The line path takes so many in the time that blocks open or close a range.
_FIRST_PHASE = Phase(frozenset(), frozenset(), None)


class Driver:
    """For one run. It changes nothing of the run: what it remembers only saves time."""

    def __init__(self, script: BlockScript) -> None:
        self._script = script
        commands, config = script.program.commands, script.config
        selectors = [command.selector for command in commands]
        addresses = [end for s in selectors for end in (s.first, s.last) if end]
        if not _KNOWN_ADDRESSES.issuperset(map(type, addresses)):
            raise DeclinedError("an address has no form for blocks")
        steps = [address.step for address in addresses if isinstance(address, Step)]
        self._modulus = lcm(*steps)
        self._steps_are_short = bool(steps) and self._modulus <= _LONGEST_PERIOD
        self._phases = _Phases(selectors, steps_end_phases=not self._steps_are_short)
        # Whether the number of a line can still matter in the last phase.
        self._always_counts = script.facts.may(table.USES_LINE_NUMBER) or any(
            isinstance(address, Step | NextMultiple) for address in addresses
        )
        self._is_line_local = script.facts.is_line_local and not config.require_match
        self._separator = config.separator.encode()
        self._on_lines = BlockCommands(commands, script.locale, config.separator)
        self._on_spaces = BlockCommands(commands, script.locale, "\0")
        self._plans: dict[Phase, Plan | PatternRange | None] = {}
        self._window: Window | None = None
        length = len(commands) // _COMMANDS_IN_SHORT_SCRIPT + 1
        self._fewest_bytes = 0 if config.eager else _FEWEST_BYTES // length
        self._fewest_lines = 1 if config.eager else max(_FEWEST_LINES // length, 1)
        self._pause = 0  # Bytes for the line path after the next try that fails.
        self._owed = 0  # Bytes for the line path before the next try.

    def advance(self, state: Snapshot) -> Progress:
        """Deal with as many of the lines at hand as can go at once."""
        left = len(state.block) - state.offset
        if not self._owed:
            try:
                return self._try(state)
            except REFUSALS as error:
                log_refusal("a block", error)
                self._back_off()
                self._owed += min(left, self._script.config.block_size)
        size = min(self._owed, state.batch_size, left)
        self._owed -= size
        return Progress(then=size)

    def whole_input(self, block: bytes) -> bytes | None:
        """The output for an input that is just these lines, if a plan covers them all."""
        plan = self.plan(_FIRST_PHASE) if self._is_line_local else None
        try:
            return plan.run(block) if isinstance(plan, Plan) and self._shares(block) == 1 else None
        except REFUSALS as error:
            log_refusal("a block", error)
            return None

    def last_phase(self, state: Snapshot) -> Phase | None:
        """The present phase, if it lasts to the end and the numbers of its lines do not matter."""
        phase = self._phases.at(state)
        return phase if phase.end is None and not self._always_counts else None

    def plan(self, phase: Phase) -> Plan | PatternRange | None:
        key = phase if phase.end is None else phase.but(end=None)
        if key not in self._plans:
            if len(self._plans) == _MOST_PLANS:
                self._plans.clear()
            try:
                self._plans[key] = plan_for(self._script, key, self._on_lines, self._on_spaces)
            except REFUSALS as error:
                log_refusal("block path", error)
                self._plans[key] = None
        return self._plans[key]

    def _try(self, state: Snapshot) -> Progress:
        phase = self._phases.at(state)
        most = None if phase.end is None else phase.end - 1 - state.line
        if most is not None and most < self._fewest_lines:
            self._back_off()
            return Progress(then=ONE_LINE)
        may_plan = state.reader is None and not self._steps_are_short
        if may_plan and (plan := self.plan(phase)):
            progress = self._by_plan(plan, state, most)
        else:
            progress = self._by_period(state, phase, most)
        if progress.consumed > self._fewest_bytes:
            self._pause //= 4
        elif progress.lines == most:
            self._back_off()
        return progress

    def _back_off(self) -> None:
        """Each try in a row that gains little leaves twice as much to the line path."""
        self._owed = self._pause
        self._pause = min(2 * self._pause + self._fewest_bytes // 8 + 1, _LONGEST_PAUSE)

    def _shares(self, text: bytes, start: int = 0) -> int:
        """Into how many parts the block at `start` must be cut, so that none has too many lines."""
        sample = text[start : start + self._script.config.block_size : _SAMPLE_STEP]
        lines = sample.count(self._separator) * _SAMPLE_STEP
        return lines // _MOST_LINES + 1

    def _by_plan(self, plan: Plan | PatternRange, state: Snapshot, most: int | None) -> Progress:
        """`most` is the number of lines left in the phase."""
        separator = self._separator
        size = self._script.config.block_size // self._shares(state.block, state.offset)
        takes_tail = state.block.endswith(separator) and (
            state.more_follows or not self._script.facts.uses_last_line
        )
        end = len(state.block) if takes_tail else state.tail_start
        reach = state.offset + (size if most is None else min(size, most * _USUAL_LINE))
        end = state.block.find(separator, reach, end) + 1 or end
        block, count = state.block[state.offset : end], 0
        if not block:
            return Progress(then=ONE_LINE)
        if most is not None or self._always_counts:
            count = count_lines(block, separator)
        if most is not None and count > most:
            beyond = block.split(separator, most)[-1]
            block, count = block[: -len(beyond)], most
        if isinstance(plan, PatternRange):
            most_turns = 2 + len(block) // (1 if self._script.config.eager else _BYTES_PER_TURN)
            output, is_open = plan.run(block, bool(state.ranges[plan.index]), most_turns)
            log("path", "range path")
            return Progress(output, len(block), count, ranges=((plan.index, is_open),))
        output = plan.run(block)
        log("path", {KEEP: "copy path", DROP: "discard path"}.get(plan, "block path"))
        return Progress(output, len(block), count)

    def _by_period(self, state: Snapshot, phase: Phase, most: int | None) -> Progress:
        facts = self._script.facts
        if state.hold_awaits_ending and facts.may(table.WRITES_HOLD):
            self._back_off()
            return Progress(then=ONE_LINE)
        if self._window is None:
            links_lines = facts.may(table.READS_INPUT, table.WRITES_HOLD, table.USES_LINE_NUMBER)
            if not (links_lines or self._steps_are_short) or self._modulus > _LONGEST_PERIOD:
                raise DeclinedError("the script has neither a plan nor a period")
            from gsed_py.blocks.period import Window

            self._window = Window(self._script, self._on_lines, self._modulus)
        return self._window.advance(state, phase, most, counts=self._always_counts)


class _Phases:
    """Finds the present phase, with no loop over the commands.

    Unless `steps_end_phases`, a step such as `5~2` names only the line at which it starts.
    """

    def __init__(self, selectors: list[Selector], *, steps_end_phases: bool) -> None:
        self._selectors = selectors
        numbers, self._steps = set(), set()
        for selector in selectors:
            for address in (selector.first, selector.last):
                if isinstance(address, Line):
                    numbers.add(address.number)
                elif isinstance(address, Step) and (steps_end_phases or selector.last):
                    self._steps.add(address)
                elif isinstance(address, Step):
                    numbers.add(address.first)
        self._numbers = sorted(numbers)
        # The ranges that start at a line number, in the order of those.
        numbered = sorted(
            (selector.first.number, index)
            for index, selector in enumerate(selectors)
            if selector.last and isinstance(selector.first, Line)
        )
        self._starts = [number for number, _ in numbered]
        self._numbered = [index for _, index in numbered]

    def at(self, state: Snapshot) -> Phase:
        ranges, following = state.ranges, state.line + 1
        open_ranges = frozenset(compress(ranges, ranges.values()))
        place = bisect_right(self._numbers, state.line)
        ends = self._numbers[place : place + 1]
        for step in self._steps:
            next_multiple = following + (step.first - following) % step.step
            ends.append(max(step.first, next_multiple))
        should_have_opened = self._numbered[: bisect_right(self._starts, state.line)]
        if None in map(ranges.get, should_have_opened):
            ends.append(following)  # A range that never saw its first line opens on the next.
        for index in open_ranges:
            match self._selectors[index].last:
                case Following() | NextMultiple():
                    ends.append(max(ranges[index] or 0, following))
                case Line(number):
                    ends.append(max(number, following))
        return Phase(open_ranges, state.unmet, min(ends, default=None))
