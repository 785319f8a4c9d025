"""The script as the debugger lists it."""

from __future__ import annotations

from itertools import accumulate

from gsed_py.diagnostics.source import readable
from gsed_py.script.commands import COMMANDS
from gsed_py.text.printable import clip, printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.diagnostics.source import Source

_CONTEXT = 2  # Lines of the script above and below the command.
_PLACES = ("label", "close")  # These do nothing, so a run never stops at them.


class NumberedScript:
    """Its lines are numbered straight through, however many -e and -f they come from."""

    def __init__(self, source: Source) -> None:
        self.source = source
        pieces = [piece.text.removesuffix("\n").split("\n") for piece in source.program.pieces]
        self._lines = [line for lines in pieces for line in lines]
        self._lines_before = [0, *accumulate(map(len, pieces))]

    def is_stop(self, index: int) -> bool:
        return COMMANDS[self.source.commands[index].name].syntax not in _PLACES

    def line_of(self, index: int) -> int:
        """0 for the command of --replace, which is on no line."""
        span = self.source.commands[index].span
        return self._lines_before[span.piece] + self.source.line_number(span) if span else 0

    def first_stop_from(self, line: int) -> int | None:
        indexes = range(len(self.source.commands))
        return next((i for i in indexes if self.is_stop(i) and self.line_of(i) >= line), None)

    def name_of(self, index: int) -> str:
        command = self.source.commands[index]
        return self.source.printable(self.source.typed(command)) if command.span else "--replace"

    def around(self, index: int, columns: int) -> list[str]:
        """The command in its place, with carets under it."""
        if not (span := self.source.commands[index].span):
            return [f"> {self.name_of(index)}"]
        here, digits = self.line_of(index), len(str(len(self._lines)))
        room = columns - len(f"> {here:{digits}} | ")
        rows = []
        for number in range(max(here - _CONTEXT, 1), min(here + _CONTEXT, len(self._lines)) + 1):
            if number == here:
                line, carets = self.source.pointer(span, room)
                rows += [f"> {number:{digits}} | {line}", f"  {'':{digits}} | {carets}"]
            else:
                line = readable(self._lines[number - 1].removesuffix("\r"), self.source.locale)
                rows.append(f"  {number:{digits}} | {clip(printable(line), room)}".rstrip())
        return rows
