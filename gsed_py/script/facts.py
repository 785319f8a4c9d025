"""What follows from the table of commands for a whole script."""

from __future__ import annotations

from gsed_py.script import commands as table
from gsed_py.script.commands import effects_of
from gsed_py.script.flow import Flow
from gsed_py.script.narrow import is_known
from gsed_py.script.program import (
    Always,
    Brace,
    Command,
    Following,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Selector,
    Step,
    Substitute,
    patterns_of,
)

# These reach no further than the cycle in which they happen.
WITHIN_A_LINE = frozenset(
    {
        *(table.EDITS, table.ADDS_SEPARATOR, table.SEEKS_SEPARATOR, table.PRINTS, table.QUEUES),
        *(table.ENDS_CYCLE, table.RESTARTS, table.JUMPS, table.SETS_FLAG, table.TESTS_FLAG),
    }
)
_HOLD = frozenset({table.READS_HOLD, table.WRITES_HOLD, table.TAKES_ENDING})
# These touch nothing but the input, the output and the state of the run.
WITHIN_A_RUN = (
    WITHIN_A_LINE
    | _HOLD
    | {table.READS_INPUT, table.QUITS, table.USES_LINE_NUMBER, table.USES_FILE_NAME}
)
_COUNTING_ADDRESSES = (Line, Step, Following, NextMultiple)


class Facts:
    def __init__(self, commands: tuple[Command, ...], separator: str = "\n") -> None:
        self._commands = commands
        self.separator = separator
        # Such a script takes the plain path: the table may not tell all that it does.
        self.has_unknown_form = not all(map(is_known, commands))
        self.effects_at = [effects_of(command, separator) for command in commands]
        self.effects = frozenset[str]().union(*self.effects_at)
        self.flow = Flow(commands, self.effects_at)
        kinds = {type(end) for c in commands for end in (c.selector.first, c.selector.last)}
        counts = self.may(table.USES_LINE_NUMBER) or not kinds.isdisjoint(_COUNTING_ADDRESSES)
        self.uses_line_numbers = counts or self.has_unknown_form
        self.uses_last_line = LastLine in kinds or self.has_unknown_form
        self.has_empty_pattern = any(p is None for c in commands for p in patterns_of(c))

    def may(self, *effects: str) -> bool:
        """Whether any command has any of these effects."""
        return not self.effects.isdisjoint(effects)

    def beyond(self, allowed: frozenset[str]) -> str | None:
        """An effect of the script that is not allowed, if it has one."""
        return min(self.effects - allowed, default=None)

    @property
    def selective(self) -> list[int]:
        """The indexes of the commands that may never match: each `s`, and each with an address."""
        numbered = enumerate(self._commands)
        return [at for at, c in numbered if c.selector.first or isinstance(c, Substitute)]

    @property
    def is_line_local(self) -> bool:
        """True only if a line's output depends on that line alone, and nothing else happens."""
        if self.has_unknown_form or self.has_empty_pattern or self.beyond(WITHIN_A_LINE | _HOLD):
            return False
        selectors = [command.selector for command in self._commands]
        if any(s.last or not isinstance(s.first, Matching | Always | None) for s in selectors):
            return False
        return not self.may(table.WRITES_HOLD) or self._sets_hold_before_use()

    def _sets_hold_before_use(self) -> bool:
        """True only if every line overwrites the hold space before anything else touches it."""
        for command, effects in zip(self._commands, self.effects_at, strict=True):
            if effects & _HOLD or table.JUMPS in effects or isinstance(command, Brace):
                return effects == {table.WRITES_HOLD} and command.selector == Selector()
        return False
