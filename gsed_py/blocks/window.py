"""Run a script that has a period (`period.py`) over many periods at once, column by column.

A *column* holds the values of one term in all those periods. Whatever the script does with `n`,
`N`, `D` and the hold space then comes down to slicing and joining lists.
"""

from __future__ import annotations

from gsed_py.blocks import LARGEST_BLOCK, DeclinedError
from gsed_py.blocks.period import Edited, Number, Period, PeriodFinder, Term
from gsed_py.runtime.machine import ONE_LINE, Progress
from gsed_py.stage_log import log
from gsed_py.streams.sources import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks import BlockScript, Phase
    from gsed_py.blocks.commands import BlockCommands
    from gsed_py.blocks.period import Space
    from gsed_py.runtime.machine import Snapshot

_LARGEST_SPACE = 1 << 16  # Characters.
_FEWEST_BYTES = 4096  # A shorter run of lines does not repay the work of setting it up.
_MOST_OUTPUT = 1 << 22  # Bytes at a time.
_MOST_FOR_LONG_LINES = 1 << 25  # Likewise, as a line is never cut.
_MOST_TERMS = 1 << 19  # Printed at a time. Joining takes 80 bytes for each.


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
        columns, decode = _Columns(window, self._edits, period), self._script.locale.decode
        return decode(columns.text_of(period.pattern_space)), decode(columns.text_of(period.hold))

    def _run(
        self, state: Snapshot, period: Period, start: int, most: int | None, counts: bool
    ) -> Progress:
        """Take all the whole periods before the last line of the block, or the end of the phase."""
        block, separator, end = state.block, self._separator, state.tail_start
        weight = _weight(period.output) + 1
        reach = min(
            _MOST_OUTPUT // weight, _MOST_TERMS * period.length // (len(period.output) or 1)
        )
        if reach < _FEWEST_BYTES and not self._script.config.eager:
            raise DeclinedError("few lines would make too much text")
        reach = min(reach, self._script.block_size)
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
        output = columns.output(end - start, taken // period.length, state.line)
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
