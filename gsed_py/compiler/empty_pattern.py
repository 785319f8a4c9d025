"""Replace `//` by the pattern that it stands for, where that is the same on every run."""

from __future__ import annotations

from gsed_py.script.program import Command, Line, Matching, Substitute, patterns_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Pattern


def fill_empty_patterns(commands: tuple[Command, ...]) -> tuple[Command, ...]:
    """If any `//` is unsure, all stay as they are, to be looked up at run time."""
    filled = []
    last: Pattern | None = None  # None when unsure.
    before_braces: list[Pattern | None] = []
    for command in commands:
        selector = command.selector
        outside = last  # For the lines that the command does not apply to.
        if (
            selector.first == Line(0)
            and isinstance(selector.last, Matching)
            and not selector.negated
        ):
            last, outside = selector.last.pattern, None  # `0,/re/` tests each line in it.
        elif selector.last:  # Which end of a range is tested depends on earlier lines.
            last = None if isinstance(selector.first, Matching) else last
            last = outside = None if isinstance(selector.last, Matching) else last
        elif isinstance(selector.first, Matching):
            last = outside = selector.first.pattern or last
            command = command.but(selector=selector.but(first=Matching(last)))
        if isinstance(command, Substitute):
            if not command.pattern and last and command.highest_group <= last.groups:
                command = command.but(pattern=last)
            surely_runs = not selector.first and not selector.negated
            last = command.pattern if surely_runs or command.pattern is outside else None
        elif command.name == "{":
            before_braces.append(outside)
        elif command.name == ":" or (command.name == "}" and before_braces.pop() is not last):
            last = None
        else:
            last = outside
        filled.append(command)
    complete = all(p is not None for command in filled for p in patterns_of(command))
    return tuple(filled) if complete else commands
