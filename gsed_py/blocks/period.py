"""Find the *period* of a script: the lines after which it does the same again.

`n;d` has a period of two lines, and `$!N;P;D` of one, with a window that reaches one line back. The
script is run on terms that stand for lines, until its spaces hold the same terms as before, counted
from the current line. That works if the text of a line never decides what happens to it. Where a
pattern would, it becomes a *trigger*, and the period holds until a line matches that.
"""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.pattern.analysis import facts
from gsed_py.script import commands as table
from gsed_py.script.program import (
    Address,
    Always,
    Brace,
    Command,
    Labelled,
    Matching,
    Step,
    Substitute,
    Transliterate,
    WithText,
    label_indexes,
)
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.script import BlockScript
    from gsed_py.pattern.syntax.tree import Pattern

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
    triggers: tuple[Pattern, ...]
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
    """For one phase, in which `open_ranges` are open and no line number is reached."""

    def __init__(self, script: BlockScript, open_ranges: frozenset[int], modulus: int) -> None:
        """`modulus` is a multiple of every step in the script."""
        self._commands = script.program.commands
        self._effects_at = script.facts.effects_at
        self._labels = label_indexes(self._commands)
        self._encode = script.locale.encode
        self._separator = script.config.separator
        self._quiet = script.config.quiet
        self._open_ranges = open_ranges
        self._modulus = modulus
        self._line = self._commands_run = 0
        self._last_test_on_edited_text = (
            0  # The last line at which a pattern met more than input lines.
        )
        self._space: Space = ()
        self._hold: Space = ()
        self._output: list[Term] = []
        self._appended = b""
        self._triggers: list[Pattern] = []

    def find(self, reader: int | None, line: int, pattern_space: bytes, hold: bytes) -> Period:
        """Start from the true state, after `line` lines. Raises DeclinedError if there is none."""
        self._first_line = line
        self._space, self._hold = (
            tuple([(row,) for row in text.split(self._separator.encode())])
            for text in (pattern_space, hold)
        )
        shapes: set[tuple[int | None, ...]] = set()
        seen: dict[object, tuple[int, int]] = {}
        while True:
            kept = self._space if reader is not None and self._commands[reader].name == "N" else ()
            residue = (line + self._line) % self._modulus
            shape = reader, residue, len(kept), len(self._hold)
            if shape in shapes:  # While the spaces grow, there is nothing to compare.
                space, held = (
                    tuple([_shift(row, self._line) for row in rows]) for rows in (kept, self._hold)
                )
                now = self._line, len(self._output)
                lead, printed = seen.setdefault((shape, space, held), now)
                if length := self._line - lead:
                    if self._last_test_on_edited_text > lead:
                        raise DeclinedError("a pattern looks at text that is no line of the input")
                    output = _shift(tuple(self._output[printed:]), lead)
                    depth, triggers = max(map(_depth, space + held)), tuple(self._triggers)
                    return Period(
                        length, reader, residue, space, held, output, triggers, depth, lead
                    )
            shapes.add(shape)
            self._line += 1
            self._space = (*kept, (self._line,))
            reader = self._run(0 if reader is None else reader + 1)

    def _run(self, index: int) -> int | None:
        """Run until the next line is needed, and return the command that reads it."""
        while index < len(self._commands):
            command = self._commands[index]
            self._commands_run += 1
            if (
                self._commands_run > _MOST_COMMANDS
                or max(len(self._space), len(self._hold)) > _MOST_ROWS
            ):
                raise DeclinedError("it settles into no period")
            if self._selects(index) == command.selector.negated:
                index = (command.end if isinstance(command, Brace) else index) + 1
                continue
            effects = self._effects_at[index]
            if refused := effects - _ALLOWED:
                raise DeclinedError(f"it {min(refused)}")
            if command.name in ("n", "N"):
                self._end_line(prints=command.name == "n")
                return index
            if command.name == "D" and len(self._space) > 1:
                self._space, index = self._space[1:], 0
            elif command.name in ("c", "d", "D"):
                if isinstance(command, WithText) and index not in self._open_ranges:
                    self._insert(command)
                self._end_line(prints=False)
                return None
            elif command.name == "b" and isinstance(command, Labelled):
                index = self._labels[command.label] if command.label else len(self._commands)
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
        is_open = index in self._open_ranges
        awaited = selector.last if is_open else selector.first
        if isinstance(awaited, Step | Always):
            raise DeclinedError("a range opens or closes in each period")
        return self._matches(awaited) or is_open

    def _matches(self, address: Address | None) -> bool:
        if isinstance(address, Step):
            line = self._first_line + self._line
            return self._first_line >= address.first and (line - address.first) % address.step == 0
        if isinstance(address, Matching):
            assert address.pattern
            self._add_trigger(address.pattern)
        return address is None or isinstance(address, Always)

    def _add_trigger(self, pattern: Pattern) -> None:
        """A pattern that matches no line of the input must not match the pattern space either."""
        # A trigger is tried on lines that the script may never reach, so it must be cheap.
        if not pattern.tree or facts.has_backrefs(pattern.tree):
            raise DeclinedError("a pattern is too costly to try on every line")
        literal = facts.literal_text(pattern)
        is_within_a_row = literal and not (
            literal.at_start or literal.at_end or self._separator in literal.text
        )
        if not (len(self._space) == 1 or is_within_a_row):
            raise DeclinedError("a pattern looks at more than one line")
        if not all(len(row) == 1 and isinstance(row[0], int) for row in self._space):
            self._last_test_on_edited_text = self._line
        if pattern not in self._triggers:
            self._triggers.append(pattern)

    def _execute(self, command: Command, index: int) -> None:
        space, hold = self._space, self._hold
        match command:
            case Substitute() | Transliterate():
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

    def _edited(self, command: Substitute | Transliterate, index: int) -> Space:
        if self._effects_at[index] - {table.EDITS, table.SETS_FLAG}:
            raise DeclinedError("an edit prints, or may split a line")
        if max(map(_size, self._space)) > _MOST_TERMS:
            raise DeclinedError("a line is edited, or joined to others, again and again")
        if len(self._space) == 1:
            return ((Edited(index, self._space[0]),),)
        if not (isinstance(command, Substitute) and command.pattern and command.is_literal):
            raise DeclinedError("an edit works on more than one line")
        if facts.literal_text(command.pattern) != facts.LiteralText(self._separator, False, False):
            raise DeclinedError("an edit works on more than one line")
        rows, first = [self._space[0]], command.occurrence or 1  # It joins rows: `N;s/\n/,/`.
        for number, row in enumerate(self._space[1:], 1):
            is_replaced = number == first or (number > first and command.everywhere)
            rows.append((*rows.pop(), self._encode(command.text), *row) if is_replaced else row)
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
        self._output += [self._appended] * bool(self._appended)
        self._appended = b""
