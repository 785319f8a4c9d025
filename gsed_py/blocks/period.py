"""Run a script that has a *period*: a number of lines after which it does the same again.

`n;d` has a period of two lines, and `$!N;P;D` of one, with a window that reaches one line back. The
script is run on terms that stand for lines, until its spaces hold the same terms as before, counted
from the current line. That works if the text of a line never decides what happens to it.

Many periods then run at once. A *column* holds the values of one term in all of them, so whatever
the script does with `n`, `N`, `D` and the hold space comes down to slicing and joining lists.
"""

from __future__ import annotations

from gsed_py.blocks import LARGEST_BLOCK, BlockScript, DeclinedError, Phase
from gsed_py.blocks.commands import BlockCommands
from gsed_py.pattern.analysis import facts
from gsed_py.runtime.machine import ONE_LINE, Progress, Snapshot
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Address, Always, Command, Matching, Step, WithText
from gsed_py.stage_log import log
from gsed_py.streams.sources import count_lines
from gsed_py.value import Value

_MOST_ROWS = 128  # In a space.
_MOST_TERMS = 40  # In a row.
_MOST_COMMANDS = 5000  # To run in search of a period.
_LARGEST_SPACE = 1 << 16  # Characters.
_FEWEST_BYTES = 4096  # A shorter run of lines does not repay the work of setting it up.
_MOST_OUTPUT = 1 << 22  # Bytes at a time.
_MOST_FOR_LONG_LINES = 1 << 25  # Likewise, as a line is never cut.
_MOST_PRINTED = 1 << 19  # Terms at a time. Joining takes 80 bytes for each.
_ALLOWED = {
    *(table.EDITS, table.ADDS_SEPARATOR, table.SEEKS_SEPARATOR, table.SETS_FLAG, table.JUMPS),
    *(table.READS_INPUT, table.READS_HOLD, table.WRITES_HOLD, table.TAKES_ENDING),
    *(table.PRINTS, table.QUEUES, table.ENDS_CYCLE, table.RESTARTS, table.USES_LINE_NUMBER),
}


class Edited(Value):
    """A row after the `s` or `y` at `index`."""

    index: int
    row: Row


class Number(Value):
    """What `=` prints for a line."""

    line: int


# An int is a line of the input: 1 is the next, 0 the one just read, -1 the one before that.
Term = bytes | int | Edited | Number
Row = tuple[Term, ...]  # One line of a space, in parts. It holds no separator.
Space = tuple[Row, ...]


class Period(Value):
    length: int  # In lines.
    reader: int | None  # It starts and ends where this `n` or `N` reads, or else between cycles.
    residue: int  # There, the line number is this, modulo all the steps.
    pattern_space: Space  # At its start, and so at its end.
    hold: Space
    output: tuple[Term, ...]
    depth: int  # How many lines back the spaces reach.
    lead: int  # How many lines it took to settle into it.


def _shift(term: Term, by: int) -> Term:
    """The term, counted from `by` lines further on."""
    match term:
        case Edited(index, row):
            return Edited(index, tuple([_shift(part, by) for part in row]))
        case Number(line):
            return Number(line - by)
    return term - by if isinstance(term, int) else term


def _all_terms(*rows: Row) -> list[Term]:
    """With those inside the edited ones."""
    terms = [term for row in rows for term in row]
    for term in terms:  # The list grows meanwhile.
        if isinstance(term, Edited):
            terms += term.row
    return terms


class PeriodFinder:
    """For one phase. `modulus` is a multiple of every step in the script."""

    def __init__(self, script: BlockScript, phase: Phase, modulus: int) -> None:
        self._commands = script.program.commands
        self._effects_at = script.facts.effects_at
        self._flow = script.facts.flow
        self._encode = script.locale.encode
        self._separator = script.config.separator
        self._quiet = script.config.quiet
        self._phase = phase
        self._modulus = modulus
        self._line = self._commands_run = 0
        self._space: Space = ()
        self._hold: Space = ()
        self._output: list[Term] = []
        self._appended = b""

    def find(self, reader: int | None, line: int, pattern_space: str, hold: str) -> Period:
        """Start from the true state, after `line` lines. Raises DeclinedError if there is none."""
        self._first_line = line
        self._space, self._hold = self._as_rows(pattern_space), self._as_rows(hold)
        shapes = set()
        seen: dict[object, tuple[int, int]] = {}  # For a state: the line, and the terms printed.
        while True:
            is_joining = reader is not None and self._commands[reader].name == "N"
            kept = self._space if is_joining else ()
            residue = (line + self._line) % self._modulus
            shape = reader, residue, len(kept), len(self._hold)
            if shape in shapes:  # While the spaces grow, there is nothing to compare.
                space, held = self._from_here(kept), self._from_here(self._hold)
                state = shape, space, held
                if state in seen:
                    lead, printed = seen[state]
                    output = tuple([_shift(term, lead) for term in self._output[printed:]])
                    lines = [term for term in _all_terms(*space, *held) if isinstance(term, int)]
                    length, depth = self._line - lead, 1 - min(lines, default=1)
                    return Period(length, reader, residue, space, held, output, depth, lead)
                seen[state] = self._line, len(self._output)
            shapes.add(shape)
            self._line += 1
            self._space = (*kept, (self._line,))
            reader = self._run(0 if reader is None else reader + 1)

    def _as_rows(self, text: str) -> Space:
        return tuple([(self._encode(row),) for row in text.split(self._separator)])

    def _from_here(self, space: Space) -> Space:
        return tuple([tuple([_shift(term, self._line) for term in row]) for row in space])

    def _run(self, index: int) -> int | None:
        """Run until the next line is needed, and return the command that reads it."""
        while index < self._flow.end:
            command = self._commands[index]
            self._commands_run += 1
            rows = max(len(self._space), len(self._hold))
            if self._commands_run > _MOST_COMMANDS or rows > _MOST_ROWS:
                raise DeclinedError("the script settles into no period")
            if self._selects(index) == command.selector.negated:
                index = self._flow.after_skipping(index)
                continue
            if refused := self._effects_at[index] - _ALLOWED:
                raise DeclinedError(f"{command.name} {min(refused)}")
            if index in self._phase.unmet:
                raise DeclinedError(f"{command.name} has yet to match")
            if command.name in ("n", "N"):
                self._end_line(prints=command.name == "n")
                return index
            if command.name == "D" and len(self._space) > 1:
                self._space, index = self._space[1:], 0
            elif command.name in ("c", "d", "D"):
                if isinstance(command, WithText) and index not in self._phase.open_ranges:
                    self._insert(command)
                self._end_line(prints=False)
                return None
            elif command.name == "b":
                index = self._flow.jumps[index]
            else:
                self._execute(command, index)
                index += 1
        self._end_line(prints=True)
        return None

    def _selects(self, index: int) -> bool:
        """Whether the addresses select the line, before any `!`."""
        selector = self._commands[index].selector
        if not selector.last:
            return self._matches(selector.first)
        is_open = index in self._phase.open_ranges
        awaited = selector.last if is_open else selector.first
        if isinstance(awaited, Step | Always):
            raise DeclinedError("a range opens or closes in each period")
        return self._matches(awaited) or is_open

    def _matches(self, address: Address | None) -> bool:
        if isinstance(address, Step):
            line = self._first_line + self._line
            return self._first_line >= address.first and (line - address.first) % address.step == 0
        if isinstance(address, Matching):
            raise DeclinedError("a pattern decides what happens to a line")
        return address is None or isinstance(address, Always)

    def _execute(self, command: Command, index: int) -> None:
        space, hold = self._space, self._hold
        match command:
            case Command(name="s" | "y"):
                self._space = self._edited(command, index)
            case WithText(name="a") if command.text:
                self._appended += self._encode(command.text)
            case WithText(name="i"):
                self._insert(command)
            case Command(name="p" | "P"):
                self._print(space if command.name == "p" else space[:1])
            case Command(name="="):
                self._print(((Number(self._line),),))
            case Command(name="g" | "G"):
                self._space = hold if command.name == "g" else space + hold
            case Command(name="h" | "H"):
                self._hold = space if command.name == "h" else hold + space
            case Command(name="x"):
                self._space, self._hold = hold, space
            case Command(name="z"):
                self._space = ((b"",),)
            case Command(name=name) if self._effects_at[index]:
                raise DeclinedError(f"{name} has no form for periods")

    def _edited(self, command: Command, index: int) -> Space:
        if self._effects_at[index] - {table.EDITS, table.SETS_FLAG}:
            raise DeclinedError("an edit prints, or may split a line")
        if any(len(_all_terms(row)) > _MOST_TERMS for row in self._space):
            raise DeclinedError("a line is edited, or joined to others, again and again")
        if len(self._space) == 1:
            return ((Edited(index, self._space[0]),),)
        edit, separator = SimpleSubstitute.of(command), self._separator
        literal = facts.literal_text(edit.pattern) if edit and edit.is_literal else None
        if not edit or literal != facts.LiteralText(separator, at_start=False, at_end=False):
            raise DeclinedError("an edit works on more than one line")
        rows = [self._space[0]]  # It joins rows: `N;s/\n/,/`.
        for passed, row in enumerate(self._space[1:]):
            if passed == edit.skipped or (passed > edit.skipped and edit.everywhere):
                rows[-1] += (self._encode(edit.text), *row)
            else:
                rows.append(row)
        return tuple(rows)

    def _insert(self, command: WithText) -> None:
        if command.text:
            self._print(((self._encode(command.text[:-1]),),))

    def _print(self, space: Space) -> None:
        for row in space:
            self._output += [*row, self._separator.encode()]

    def _end_line(self, *, prints: bool) -> None:
        if prints and not self._quiet:
            self._print(self._space)
        if self._appended:
            self._output.append(self._appended)
        self._appended = b""


class Window:
    """The *window* is the lines before a period that the two spaces still hold."""

    def __init__(self, script: BlockScript, edits: BlockCommands, modulus: int) -> None:
        self._script = script
        self._edits = edits
        self._modulus = modulus
        self._separator = script.config.separator.encode()
        self._periods: dict[Phase, Period] = {}  # Only the last.
        self._misses = 0  # Lines in a row at which no period could start.

    def advance(self, state: Snapshot, phase: Phase, most: int | None, *, counts: bool) -> Progress:
        """Take whole periods if one starts here. Else leave a line to the function, to get there.

        `most` is the number of lines left in the phase. If `counts`, line numbers matter anyway.
        """
        if state.offset >= state.tail_start:
            return Progress(then=ONE_LINE)
        if len(state.pattern_space) + len(state.hold) > _LARGEST_SPACE:
            raise DeclinedError("the spaces are large")
        if not state.hold_terminated:
            raise DeclinedError("the hold space lacks its newline")
        if phase not in self._periods:
            self._periods, self._misses = {phase: self._find(state, phase)}, 0
        period = self._periods[phase]
        start = _lines_back(state.block, self._separator, state.offset, period.depth)
        if start is None:  # The window still reaches into the last block.
            window_end = _lines_on(state.block, self._separator, period.depth)
            return Progress(then=window_end - state.offset)
        if self._starts_here(state, period, start):
            self._misses = 0
            return self._run(state, period, start, most, counts)
        self._misses += 1
        if self._misses > period.lead + period.depth + 2 * period.length:
            self._periods = {}
            raise DeclinedError("the spaces do not fit the period")
        return Progress(then=ONE_LINE)

    def _find(self, state: Snapshot, phase: Phase) -> Period:
        finder = PeriodFinder(self._script, phase, self._modulus)
        period = finder.find(state.reader, state.line, state.pattern_space, state.hold)
        needs_window = period.length > 1 or period.depth or period.reader is not None
        if not (needs_window or any(isinstance(term, Number) for term in period.output)):
            raise DeclinedError("each line stands on its own")
        return period

    def _starts_here(self, state: Snapshot, period: Period, start: int) -> bool:
        """Whether the state is what the period takes it to be. The window begins at `start`."""
        if (period.reader, period.residue) != (state.reader, state.line % self._modulus):
            return False
        pattern_space, hold = self._spaces(period, state.block[start : state.offset])
        if period.pattern_space and pattern_space != state.pattern_space:
            return False
        return hold == state.hold

    def _spaces(self, period: Period, window: bytes) -> tuple[str, str]:
        """The pattern space and the hold space, as the period has them after these lines."""
        # They are worked out as if one more period, of an empty line, were to print them.
        text, decode = window + self._separator, self._script.locale.decode
        columns = _Columns(text, self._edits, period)

        def value(space: Space) -> str:
            terms = tuple([term for row in space for term in (*row, self._separator)])
            return decode(columns.output(terms, len(text), 1, 0)[:-1])

        return value(period.pattern_space), value(period.hold)

    def _run(
        self, state: Snapshot, period: Period, start: int, most: int | None, counts: bool
    ) -> Progress:
        """Take all the whole periods before the last line of the block, or the end of the phase."""
        block, separator, end = state.block, self._separator, state.tail_start
        # The most bytes of output for one of input, but for what edits add.
        sizes = [len(term) if isinstance(term, bytes) else 1 for term in _all_terms(period.output)]
        weight = sum(sizes) + 1
        most_lines = _MOST_PRINTED * period.length // (len(period.output) or 1)
        reach = min(_MOST_OUTPUT // weight, most_lines)
        if reach < _FEWEST_BYTES and not self._script.config.eager:
            raise DeclinedError("few lines would make too much text")
        reach = min(reach, self._script.config.block_size)
        end = block.find(separator, state.offset + reach, end) + 1 or end
        if (end - start) * weight > _MOST_FOR_LONG_LINES:
            raise DeclinedError("a line is too long to copy so often")
        columns = _Columns(block[start:end], self._edits, period)
        taken = 0
        if counts or most is not None or not _is_slice(period, separator):
            there = columns.count_lines() - period.depth
            taken = there if most is None else min(there, most)
            taken -= taken % period.length
            end = _lines_back(block, separator, end, there - taken) or 0
        if end == state.offset:
            return Progress(then=ONE_LINE)
        output = columns.output(period.output, end - start, taken // period.length, state.line)
        spaces = self._spaces(period, block[_lines_back(block, separator, end, period.depth) : end])
        log("path", "window path")
        return Progress(output, end - state.offset, taken, spaces=spaces, then=ONE_LINE)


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
        self._lines: list[bytes] = []
        self._room = LARGEST_BLOCK  # For the edited columns together.

    def count_lines(self) -> int:
        if _is_slice(self._period, self._separator) or not self._period.output:
            return count_lines(self._text, self._separator)
        return len(self._all_lines()) - 1

    def output(self, terms: tuple[Term, ...], end: int, count: int, lines_before: int) -> bytes:
        """The terms for `count` periods, which reach to `end`. A slice needs no count."""
        self._end, self._count, self._lines_before = end, count, lines_before
        return self._render(terms) if terms else b""

    def _all_lines(self) -> list[bytes]:
        self._lines = self._lines or self._text.split(self._separator)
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
            is_one_line = len(term.row) == 1 and isinstance(term.row[0], int)
            if is_one_line and (edit_each := self._edits.edit_each(term.index)):
                return edit_each(self._column(term.row[0]))  # type: ignore[arg-type]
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
