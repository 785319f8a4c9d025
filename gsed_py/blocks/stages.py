"""The commands of a script in their forms for blocks, each built once for all phases."""

from __future__ import annotations

from gsed_py.script.program import Command, Substitute, Transliterate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.edits import Edit
    from gsed_py.blocks.selection import Selection
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale


class Stages:
    """Imports the JIT late: a script such as `$p` never needs it."""

    def __init__(self, commands: tuple[Command, ...], locale: Locale, separator: str) -> None:
        self.commands = commands
        self.locale = locale
        self.separator = separator
        self._edits: dict[int, Edit] = {}
        self._selections: dict[Pattern, Selection] = {}

    def selection(self, pattern: Pattern) -> Selection:
        from gsed_py.blocks.selection import Selection

        if pattern not in self._selections:
            self._selections[pattern] = Selection(pattern, self.locale, self.separator)
        return self._selections[pattern]

    def edit(self, index: int) -> Edit:
        from gsed_py.blocks.edits import substitution, transliteration

        if index not in self._edits:
            command = self.commands[index]
            if isinstance(command, Substitute):
                self._edits[index] = substitution(command, self.locale, self.separator)
            else:
                assert isinstance(command, Transliterate)
                self._edits[index] = transliteration(command, self.locale, self.separator)
        return self._edits[index]

    def splits_lines(self, command: Command) -> bool:
        """Whether the command can put a separator into the pattern space."""
        if isinstance(command, Substitute):
            return self.separator in command.text
        return isinstance(command, Transliterate) and self.separator in command.target
