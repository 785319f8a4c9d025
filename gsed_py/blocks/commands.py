"""The commands of a script in their forms for blocks, each built when it is first needed."""

from __future__ import annotations

from gsed_py.blocks import LARGEST_BLOCK, DeclinedError
from gsed_py.script.commands import ADDS_SEPARATOR, effects_of
from gsed_py.script.program import Command, Substitute, Transliterate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.edits import Edit
    from gsed_py.blocks.jit import Selection
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale


def _capped(edit: Edit, command: Substitute, terminator: bytes) -> Edit:
    """Edits such as `s/.*/&&/` multiply each other. The line path grows just one line at a time.

    A block whose result could be too large is edited in slices, to see that in time.
    """
    most_growth = 1 + len(command.text) + len(command.replacement)
    safe_size = LARGEST_BLOCK // most_growth

    def capped(block: bytes) -> bytes:
        results, start, room = [], 0, max(LARGEST_BLOCK, len(block))
        while start < len(block):
            end = block.find(terminator, start + safe_size) + 1 or len(block)
            results.append(edit(block[start:end]))
            start, room = end, room - len(results[-1])
            if room < 0:
                raise DeclinedError("an edit makes the block too large")
        return b"".join(results)

    return capped


class BlockCommands:
    """For blocks in which `terminator`, a newline or a NUL, ends each pattern space.

    That is mostly the script's separator. Pattern spaces that hold newlines are ended by NUL.
    The JIT is imported late, since a script such as `$p` never needs it.
    """

    def __init__(self, commands: tuple[Command, ...], locale: Locale, terminator: str) -> None:
        self.locale = locale
        self.terminator = terminator
        self._commands = commands
        self._edits: dict[int, Edit] = {}
        self._selections: dict[Pattern, Selection] = {}

    def selection(self, pattern: Pattern) -> Selection:
        """Finds the pattern spaces that the pattern matches."""
        from gsed_py.blocks.jit import Selection

        if pattern not in self._selections:
            self._selections[pattern] = Selection(pattern, self.locale, self.terminator)
        return self._selections[pattern]

    def edit(self, index: int) -> Edit:
        """What an `s` or `y` does to each pattern space. Its address and `p w e` are left out."""
        from gsed_py.blocks.edits import substitution, transliteration

        if index not in self._edits:
            command = self._commands[index]
            if ADDS_SEPARATOR in effects_of(command, self.terminator):
                raise DeclinedError("an edit may add the byte that ends a line")
            if isinstance(command, Substitute):
                edit = substitution(command, self.locale, self.terminator)
                self._edits[index] = _capped(edit, command, self.terminator.encode())
            else:
                assert isinstance(command, Transliterate)
                self._edits[index] = transliteration(command, self.locale, self.terminator)
        return self._edits[index]
