"""Run a script that has a period (`period.py`) over many periods at once, column by column.

A *column* holds the values of one term in all those periods. Whatever the script does with `n`,
`N`, `D` and the hold space then comes down to slicing and joining lists.
"""

from __future__ import annotations

from math import lcm

from gsed_py.blocks import LARGEST_BLOCK, REFUSALS, DeclinedError, log_refusal
from gsed_py.blocks.period import Edited, Number, Period, PeriodFinder, Term
from gsed_py.blocks.phases import Phases
from gsed_py.runtime.machine import FastPath
from gsed_py.script.commands import USES_LINE_NUMBER
from gsed_py.script.program import Command, Line, NextMultiple, Step
from gsed_py.stage_log import log
from gsed_py.streams.sources import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.commands import BlockCommands
    from gsed_py.blocks.period import Space
    from gsed_py.blocks.script import BlockScript
    from gsed_py.runtime.machine import Machine

_LONGEST_PERIOD = 64  # Of the steps. Between rarer lines than that, skipping ahead is as quick.
_LARGEST_SPACE = 1 << 16  # Characters.
_FEWEST_BYTES = 4096  # A shorter run of lines does not repay the work of setting it up.
_MOST_OUTPUT = 1 << 22  # Bytes at a time.
_MOST_FOR_LONG_LINES = 1 << 25  # Likewise, as a line is never cut.
_MOST_TERMS = 1 << 19  # Printed at a time. Joining takes 80 bytes for each.
_LONGEST_PAUSE = 1 << 10  # In batches.


class WindowPath(FastPath):
    def __init__(self, script: BlockScript) -> None:
        self._script = script
        commands = script.program.commands
        self._locale = script.locale
        self._separator = script.config.separator.encode()
        self._fewest_bytes = 1 if script.eager else _FEWEST_BYTES
        self._edits, facts = script.on_lines, script.facts
        self._phases = Phases(tuple(map(_without_step, commands)), facts)
        ends = [end for c in commands for end in (c.selector.first, c.selector.last)]
        self._modulus = lcm(*[end.step for end in ends if isinstance(end, Step)])
        self._counts = facts.may(USES_LINE_NUMBER) or any(
            isinstance(end, Step | NextMultiple) for end in ends
        )
        self._phase: tuple[frozenset[int], int | None] | None = None
        self._period: Period | None = None
        self._misses = 0  # Lines for which the period did not fit.
        self._pause = self._paused = 0

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        if self._paused:
            self._paused -= 1
            return machine.batch_size
        try:
            return self._try(machine, index)
        except REFUSALS as error:
            log_refusal("window path", error)
            self._paused = self._pause = min(self._pause * 2 + 1, _LONGEST_PAUSE)
            return machine.batch_size

    def _try(self, machine: Machine, index: int | None) -> int:
        """Mostly it leaves one line to the function, which so comes to the start of a period."""
        lines = machine.input
        if lines.offset >= lines.tail_start():
            return 1
        open_ranges, horizon = self._phases.after(lines.lines_taken, machine.ranges)
        most = None if horizon is None else horizon - 1 - lines.lines_taken
        if most is not None and most * _LONGEST_PERIOD < self._fewest_bytes:
            raise DeclinedError("a line number is near")
        if (
            len(machine.pattern_space if index is not None else "") + len(machine.hold)
            > _LARGEST_SPACE
        ):
            raise DeclinedError("the spaces are large")
        if not machine.hold_terminated:
            raise DeclinedError("the hold space lacks its newline")
        if not self._period or self._phase != (open_ranges, horizon):
            self._period, self._phase = None, (open_ranges, horizon)
            self._period, self._misses = self._find(machine, index, open_ranges), 0
        period = self._period
        start = _lines_back(lines.block, self._separator, lines.offset, period.depth)
        if start is None:  # The window still reaches into the last block.
            return _lines_on(lines.block, self._separator, period.depth) - lines.offset
        is_due = (period.reader, period.residue) == (index, lines.lines_taken % self._modulus)
        if is_due and self._holds_window(machine, period, start):
            self._misses = 0
            self._run(machine, period, start, most)
            return 1
        self._misses += 1
        if self._misses > period.lead + period.depth + 2 * period.length:
            self._period = None
            raise DeclinedError("the spaces do not fit the period")
        return 1

    def _find(self, machine: Machine, index: int | None, open_ranges: frozenset[int]) -> Period:
        if self._modulus > _LONGEST_PERIOD:
            raise DeclinedError("the steps are long")
        finder = PeriodFinder(self._script, open_ranges, self._modulus)
        spaces = ("" if index is None else machine.pattern_space, machine.hold)
        period = finder.find(index, machine.input.lines_taken, *map(self._locale.encode, spaces))
        needs_window = period.length > 1 or period.depth or period.reader is not None
        if not (needs_window or any(isinstance(term, Number) for term in period.output)):
            raise DeclinedError("each line stands on its own")
        return period

    def _holds_window(self, machine: Machine, period: Period, start: int) -> bool:
        """Whether the spaces are what the period takes them to be. The window begins at `start`."""
        lines = machine.input
        pattern_space, hold = self._spaces(period, lines.block[start : lines.offset])
        return hold == machine.hold and (
            not period.pattern_space or pattern_space == machine.pattern_space
        )

    def _spaces(self, period: Period, window: bytes) -> tuple[str, str]:
        columns = _Columns(window, self._edits, period)
        pattern_space, hold = map(columns.text_of, (period.pattern_space, period.hold))
        return self._locale.decode(pattern_space), self._locale.decode(hold)

    def _run(self, machine: Machine, period: Period, start: int, most: int | None) -> None:
        """Take all the whole periods before the block's tail, a trigger or the horizon."""
        lines, separator = machine.input, self._separator
        block, offset, end = lines.block, lines.offset, lines.tail_start()
        weight = _weight(period.output) + 1
        reach = min(
            self._script.stride,
            _MOST_OUTPUT // weight,
            _MOST_TERMS * period.length // (len(period.output) or 1),
        )
        end = block.find(separator, offset + reach, end) + 1 or end
        for pattern in period.triggers:
            end = max(self._edits.selection(pattern).first_line(block, start, end), offset)
        if end - offset < min(self._fewest_bytes, lines.tail_start() - offset):
            raise DeclinedError("a trigger is near, or few lines would make too much text")
        if (end - start) * weight > _MOST_FOR_LONG_LINES:
            raise DeclinedError("a line is too long to copy so often")
        columns = _Columns(block[start:end], self._edits, period)
        taken = 0
        if self._counts or most is not None or not _is_slice(period, separator):
            there = columns.count_lines() - period.depth
            taken = there if most is None else min(there, most)
            taken -= taken % period.length
            end = _lines_back(block, separator, end, there - taken) or 0
        if end == offset:
            return
        output = columns.output(end - start, taken // period.length, lines.lines_taken)
        window = block[_lines_back(block, separator, end, period.depth) : end]
        pattern_space, hold = self._spaces(period, window)
        log("path", "window path")
        self._pause //= 4
        if output:
            machine.output.write(output)
        lines.skip(end - offset, taken)
        machine.park(pattern_space, hold, hold_terminated=True)


def _without_step(command: Command) -> Command:
    """For the phases, a step is only the line at which it starts."""
    selector = command.selector
    if isinstance(selector.first, Step) and not selector.last:
        return command.but(selector=selector.but(first=Line(selector.first.first)))
    return command


def _lines_back(block: bytes, separator: bytes, at: int, count: int) -> int | None:
    """The start of the line that lies `count` before the one at `at`, if the block has it."""
    for _ in range(count):
        if not at:
            return None
        at = block.rfind(separator, 0, at - 1) + 1
    return at


def _lines_on(block: bytes, separator: bytes, count: int) -> int:
    """Where the first `count` lines of the block end."""
    at = 0
    for _ in range(count):
        at = block.find(separator, at) + 1 or len(block)
    return at


def _weight(terms: tuple[Term, ...]) -> int:
    """The most bytes of output for one of input, but for what edits add."""
    edited = sum([_weight(term.row) for term in terms if isinstance(term, Edited)])
    return edited + sum([len(term) if isinstance(term, bytes) else 1 for term in terms])


def _is_slice(period: Period, separator: bytes) -> bool:
    """Whether the period is one line, and prints nothing or just one line, perhaps edited."""
    terms = period.output
    while len(terms) == 2 and isinstance(terms[0], Edited):
        terms = (*terms[0].row, terms[1])
    is_one_line = len(terms) == 2 and isinstance(terms[0], int) and terms[1] == separator
    return period.length == 1 and (is_one_line or not terms)


class _Columns:
    """`text` is the window before the first period, and then the lines of the periods."""

    def __init__(self, text: bytes, edits: BlockCommands, period: Period) -> None:
        self._text = text
        self._edits = edits
        self._separator = edits.terminator.encode()
        self._period = period
        self._lines: list[bytes] | None = None
        self._room = LARGEST_BLOCK  # For the edited columns together.

    def count_lines(self) -> int:
        if _is_slice(self._period, self._separator) or not self._period.output:
            return count_lines(self._text, self._separator)
        return len(self._all_lines()) - 1

    def output(self, end: int, count: int, lines_before: int) -> bytes:
        """What `count` periods print, which reach to `end` in the text. A slice needs no count."""
        self._end, self._count, self._lines_before = end, count, lines_before
        return self._render(self._period.output) if self._period.output else b""

    def text_of(self, space: Space) -> bytes:
        """The value of a space. `text` must be just the window."""
        rows = [b"".join([self._value(term) for term in row]) for row in space]
        return self._separator.join(rows)

    def _value(self, term: Term) -> bytes:
        if isinstance(term, Edited):
            return self._edits.edit(term.index)(self.text_of((term.row,)) + self._separator)[:-1]
        assert not isinstance(term, Number)
        return term if isinstance(term, bytes) else self._all_lines()[self._period.depth - 1 + term]

    def _all_lines(self) -> list[bytes]:
        if self._lines is None:
            self._lines = self._text.split(self._separator)
        return self._lines

    def _render(self, terms: tuple[Term, ...]) -> bytes:
        """The terms, one after the other, for each period in turn."""
        separator = self._separator
        match terms:
            case (Edited(index, row), end) if end == separator:
                return self._edits.edit(index)(self._render((*row, separator)))
            case (int(line), end) if end == separator and self._period.length == 1:
                return self._slice(line)
        fields = [term for term in terms if not isinstance(term, bytes)]
        values: list[object] = [b""] * (len(fields) * self._count)
        for place, term in enumerate(fields):
            values[place :: len(fields)] = self._column(term)
        are_rows = terms == tuple([part for field in fields for part in (field, separator)])
        if are_rows and not any(isinstance(field, Number) for field in fields):
            values.append(b"")
            return separator.join(values)  # type: ignore[arg-type]
        return b"".join(map(_format_of, terms)) * self._count % tuple(values)

    def _slice(self, line: int) -> bytes:
        """Neighbouring lines need no splitting."""
        text, separator = self._text, self._separator
        start = _lines_on(text, separator, self._period.depth - 1 + line)
        return text[start : _lines_back(text, separator, self._end, 1 - line)]

    def _column(self, term: int | Edited | Number) -> list[bytes] | range:
        length = self._period.length
        if isinstance(term, Edited):
            text = self._render((term, self._separator))
            self._room -= len(text)
            if self._room < 0:
                raise DeclinedError("the edited lines are too large")
            return text.split(self._separator)[:-1]
        if isinstance(term, Number):
            first = self._lines_before + term.line
            return range(first, first + self._count * length, length)
        first = self._period.depth - 1 + term
        return self._all_lines()[first : first + self._count * length : length]


def _format_of(term: Term) -> bytes:
    if isinstance(term, bytes):
        return term.replace(b"%", b"%%")
    return b"%d" if isinstance(term, Number) else b"%s"
