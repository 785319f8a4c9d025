"""What bookkeeping a script needs. The generated function does no other."""

from __future__ import annotations

from gsed_py.script.program import (
    Command,
    Following,
    Line,
    NextMultiple,
    Step,
    WithText,
    patterns_of,
)
from gsed_py.value import Value


class Needs(Value):
    """The defaults keep all the books."""

    line_numbers: bool = True
    replaced_flag: bool = True  # For t and T.
    appends: bool = True
    raw_appends: bool = True  # Some are not whole lines of text.
    hold_ending: bool = True  # Whether a line had its newline travels with g G h H x and e.
    spare_ending: bool = True  # For `e`, which takes that from the last `s`.
    last_pattern: bool = True  # For `//`.


def needs_of(commands: tuple[Command, ...], separator: str) -> Needs:
    names = {command.name for command in commands}
    addresses = {type(a) for c in commands for a in (c.selector.first, c.selector.last)}
    texts = [c.text for c in commands if isinstance(c, WithText) and c.name == "a"]
    return Needs(
        line_numbers="=" in names or bool(addresses & {Line, Step, Following, NextMultiple}),
        replaced_flag=not names.isdisjoint("tT"),
        appends=not names.isdisjoint("arR"),
        raw_appends=not names.isdisjoint("rR")
        or not all(text.endswith(separator) for text in texts),
        hold_ending=not names.isdisjoint("egGx"),
        spare_ending="e" in names,
        last_pattern=any(p is None for command in commands for p in patterns_of(command)),
    )
