"""What a script remembers from one line to the next, and so whether its state can be guessed."""

from __future__ import annotations

from gsed_py.script.program import Command, Following, Labelled, Selector, label_indexes


class Memory:
    def __init__(self, commands: tuple[Command, ...]) -> None:
        names = {command.name for command in commands}
        range_ends = {type(command.selector.last) for command in commands if command.selector.last}
        groups_lines = not names.isdisjoint("nN")
        self.is_blank = not (groups_lines or range_ends) and names.isdisjoint("hHx")
        self.needs_line_numbers = groups_lines or Following in range_ends
        # A run from a wrong state, or beyond a `q`, must end, like the true one.
        self.is_safe_to_guess = (self.is_blank and names.isdisjoint("qQ")) or not _may_spin(
            commands
        )


def _may_spin(commands: tuple[Command, ...]) -> bool:
    """False only if every loop uses up input."""
    names = {command.name for command in commands}
    if "D" in names and not names.isdisjoint("egGsxy"):
        return True
    labels = label_indexes(commands)
    has_read = False  # Surely, since the last place that a jump or a skipped block can reach.
    for index, command in enumerate(commands):
        if command.name in ":}":
            has_read = False
        elif command.name in "nN":
            has_read |= command.selector == Selector()
        elif (
            isinstance(command, Labelled)
            and not has_read
            and labels.get(command.label, index) < index
        ):
            return True
    return False
