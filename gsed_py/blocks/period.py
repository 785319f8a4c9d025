"""Find the *period* of a script: the lines after which it does the same again.

`n;d` has a period of two lines, and `$!N;P;D` of one, with a window that reaches one line back. The
script is run on terms that stand for lines, until its spaces hold the same terms as before, counted
from the current line. That works if the text of a line never decides what happens to it.
"""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.pattern.analysis import facts
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Address, Always, Command, Matching, Step, WithText
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks import BlockScript, Phase

_MOST_ROWS = 128  # In a space.
_MOST_TERMS = 40  # In a row.
_MOST_COMMANDS = 5000  # To run in search of a period.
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


def _shift(terms: tuple[Term, ...], by: int) -> tuple[Term, ...]:
    """The terms, counted from `by` lines further on."""
    return tuple([term - by if isinstance(term, int) else _shift_term(term, by) for term in terms])


def _shift_term(term: Term, by: int) -> Term:
    if isinstance(term, Edited):
        return Edited(term.index, _shift(term.row, by))
    return Number(term.line - by) if isinstance(term, Number) else term


def _depth(terms: tuple[Term, ...]) -> int:
    depths = [_depth(term.row) for term in terms if isinstance(term, Edited)]
    return max([*depths, *[1 - term for term in terms if isinstance(term, int)]], default=0)


def _size(row: Row) -> int:
    return len(row) + sum([_size(term.row) for term in row if isinstance(term, Edited)])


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
                    output = _shift(tuple(self._output[printed:]), lead)
                    length, depth = self._line - lead, max(map(_depth, space + held))
                    return Period(length, reader, residue, space, held, output, depth, lead)
                seen[state] = self._line, len(self._output)
            shapes.add(shape)
            self._line += 1
            self._space = (*kept, (self._line,))
            reader = self._run(0 if reader is None else reader + 1)

    def _as_rows(self, text: str) -> Space:
        return tuple([(self._encode(row),) for row in text.split(self._separator)])

    def _from_here(self, space: Space) -> Space:
        return tuple([_shift(row, self._line) for row in space])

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
        if max(map(_size, self._space)) > _MOST_TERMS:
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
