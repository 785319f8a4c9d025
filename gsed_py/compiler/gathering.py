"""Find the loops that only gather all the input, such as `:a;N;$!ba` and `H;$!d`.

They can take a block at a time, since nothing looks at a line before the last one.
"""

from __future__ import annotations

from gsed_py.script.program import Brace, Command, Labelled, LastLine, Line, Selector

_EVERY_LINE = Selector()
_FIRST = Selector(Line(1))
_LAST = Selector(LastLine())
_NOT_LAST = Selector(LastLine(), negated=True)
_NOT_FIRST = Selector(Line(1), negated=True)


def gathers_in_pattern_space(
    commands: tuple[Command, ...], index: int, labels: dict[str, int]
) -> bool:
    """True only if the `N` at `index` runs again and again, and alone, until the last line."""
    jump = commands[index + 1] if index + 1 < len(commands) else None
    if not (isinstance(jump, Labelled) and jump.name == "b" and jump.label):
        return False
    loop = commands[labels[jump.label] : index + 2]
    names = "".join([command.name for command in loop])
    return names in (":Nb", ":{Nb") and {c.selector for c in loop} <= {_EVERY_LINE, _NOT_LAST}


def gathers_in_hold_space(commands: tuple[Command, ...], index: int, quiet: bool) -> bool:
    """True only if the `H` at `index` is all that happens to lines between the first and last.

    On the last line it must come first: only it tells the hold space whether a line had a newline.
    """
    at, found = 0, False
    while at < len(commands):
        command = commands[at]
        if at == index and command.selector in (_EVERY_LINE, _NOT_FIRST):
            found = True
        elif command == Command("d", _NOT_LAST):
            return found
        elif not (command.selector == _FIRST or (found and command.selector == _LAST)):
            return False
        at = command.end + 1 if isinstance(command, Brace) else at + 1
    return found and quiet
