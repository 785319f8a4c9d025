"""What follows from the table of commands for a whole script: its flow graph, and its facts."""

from __future__ import annotations

from gsed_py.pattern.analysis.facts import required_texts
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute, is_known
from gsed_py.script.program import (
    Always,
    Brace,
    Command,
    Labelled,
    LastLine,
    Matching,
    Selector,
    Substitute,
    label_indexes,
    patterns_of,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from gsed_py.pattern.syntax.tree import Pattern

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


class Flow:
    """The flow graph: which command can run after which, within one cycle.

    Its nodes are the indexes of the commands, and `end`, where the line is printed.
    """

    def __init__(self, commands: tuple[Command, ...], effects_at: list[frozenset[str]]) -> None:
        self._commands = commands
        self._effects_at = effects_at
        self.end = len(commands)
        labels = label_indexes(commands)
        # Where each b, t and T goes if it jumps, by its own index.
        self.jumps = {
            index: labels[command.label] if command.label else self.end
            for index, command in enumerate(commands)
            if isinstance(command, Labelled) and table.JUMPS in effects_at[index]
        }
        self.used_labels = set(self.jumps.values()) - {self.end}  # As indexes.

    def after_skipping(self, index: int) -> int:
        """Where a line goes that the command does not select: past it, or past its brace group."""
        command = self._commands[index]
        return (command.end if isinstance(command, Brace) else index) + 1

    def after_running(self, index: int) -> list[int]:
        """Where a line can go that the command selects. Nowhere, if it is deleted."""
        effects = self._effects_at[index]
        if index in self.jumps:
            target = self.jumps[index]
            return [target, index + 1] if table.TESTS_FLAG in effects else [target]
        if table.ENDS_CYCLE in effects:
            return [0] if table.RESTARTS in effects else []
        if table.QUITS in effects:
            return [self.end] if table.PRINTS in effects else []
        return [index + 1, self.end] if table.READS_INPUT in effects else [index + 1]

    def successors(self, index: int) -> list[int]:
        """Where any line can go next."""
        selector = self._commands[index].selector
        if selector.first or selector.negated:
            return [self.after_skipping(index), *self.after_running(index)]
        return self.after_running(index)

    def reachable(
        self, starts: Iterable[int] = (0,), successors: Callable[[int], list[int]] | None = None
    ) -> set[int]:
        """The nodes that a line can get to. Who knows more of the line gives fewer `successors`."""
        successors = successors or self.successors
        seen, waiting = set(), list(starts)
        while waiting:
            index = waiting.pop()
            if index not in seen and index != self.end:
                waiting += successors(index)
            seen.add(index)
        return seen


class Facts:
    def __init__(self, commands: tuple[Command, ...], separator: str = "\n") -> None:
        self._commands = commands
        self.separator = separator
        # Such a script takes the plain path: the table may not tell all that it does.
        self.has_unknown_form = not all(map(is_known, commands))
        self.effects_at = [table.effects_of(command, separator) for command in commands]
        self.effects = frozenset[str]().union(*self.effects_at)
        self.flow = Flow(commands, self.effects_at)
        kinds = {type(end) for c in commands for end in (c.selector.first, c.selector.last)}
        has_numbers = self.has_unknown_form or not kinds <= {Matching, LastLine, Always, type(None)}
        self.uses_line_numbers = has_numbers or self.may(table.USES_LINE_NUMBER)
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

    def texts_to_act(self, *, counts_selection: bool) -> set[str] | None:
        """Texts of which a line must hold one, or it only passes through. None if there are none.

        With `counts_selection`, to be selected by an address is more than to pass through.
        """
        if self.has_empty_pattern or self.may(table.RUNS_SHELL):  # These remember earlier files.
            return None
        flow, texts, acting = self.flow, set(), []

        def next_without_texts(index: int) -> list[int]:
            command = self._commands[index]
            first, edit = command.selector.first, SimpleSubstitute.of(command)
            if edit and (needed := _texts_needed(edit.pattern)):
                texts.update(needed)
                return [index + 1]
            needed = _texts_needed(first.pattern) if isinstance(first, Matching) else []
            if needed and not command.selector.negated:
                texts.update(needed)
                return [flow.after_skipping(index)]
            if counts_selection and first:
                acting.append(index)
            if command.name == "t":  # No `s` has matched.
                return [index + 1]
            only_jumps_ahead = flow.jumps.get(index, index) > index
            if self.effects_at[index] and not only_jumps_ahead:
                acting.append(index)
            return flow.successors(index)

        flow.reachable(successors=next_without_texts)
        return None if acting else texts


def _texts_needed(pattern: Pattern | None) -> list[str]:
    """Texts of which every match holds one; or none, if they are not known."""
    texts = required_texts(pattern) if pattern else []
    return texts if all(texts) else []
