"""Whether a script treats each line on its own."""

from __future__ import annotations

from gsed_py.script.program import Always, Command, Matching, Substitute, patterns_of

_LOCAL = "{}:abcdDilpPstTyz"
_HOLD = "gGhHx"


def is_line_local(commands: tuple[Command, ...]) -> bool:
    """True only if the output for a line depends on that line alone, and nothing else happens."""
    hold_is_fresh = not any(command.name in "hHx" for command in commands)
    straight = True  # Every line gets this far.
    for command in commands:
        first, last, negated = (
            command.selector.first,
            command.selector.last,
            command.selector.negated,
        )
        if last or not isinstance(first, Matching | Always | None):
            return False
        if any(pattern is None for pattern in patterns_of(command)):
            return False
        if isinstance(command, Substitute) and (command.evaluates or command.path):
            return False
        hold_is_fresh |= command.name == "h" and straight and not first and not negated
        straight &= command.name not in "{btT"
        if command.name not in _LOCAL and not (command.name in _HOLD and hold_is_fresh):
            return False
    return True
