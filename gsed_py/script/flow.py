"""The flow graph: which command can run after which, within one cycle."""

from __future__ import annotations

from gsed_py.script import commands as table
from gsed_py.script.program import Brace, Labelled, label_indexes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from gsed_py.script.program import Command


class Flow:
    """Its nodes are the indexes of the commands, and `end`, where the line is printed."""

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
            return (
                [self.jumps[index], index + 1]
                if table.TESTS_FLAG in effects
                else [self.jumps[index]]
            )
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
