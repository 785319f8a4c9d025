"""The one pass from a `Program` to one that does the same, and is easier to run quickly.

Each command keeps its index and its span. The plain path runs the program as it was parsed.
"""

from __future__ import annotations

from gsed_py.pattern.analysis.facts import can_be_empty, ignores_context, stray_bytes
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Anchor, Bracket, Choice, Group, Literal, Repeat, Sequence
from gsed_py.script import commands as table
from gsed_py.script.facts import Facts
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Line, Matching, Part, Selector, Substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.script.program import Command, Program

_SILENT = frozenset({table.EDITS, table.SETS_FLAG})


def rewrite(
    program: Program, facts: Facts, *, keeps_matches: bool = False
) -> tuple[Program, Facts]:
    """The new program, and its facts. With `keeps_matches`, each `s` matches just when it did."""
    if facts.has_unknown_form:
        return program, facts
    commands = program.commands
    if facts.has_empty_pattern:
        commands = _settle_empty_patterns(commands, facts)
        settled = Facts(commands, facts.separator)
        if settled.has_empty_pattern:  # The run must know each pattern, and where it stood.
            return program, facts
        facts = settled
    matches_show = keeps_matches or facts.may(table.TESTS_FLAG, table.RUNS_SHELL)
    rewritten = []
    for command, effects in zip(commands, facts.effects_at, strict=True):
        if isinstance(command, Substitute):
            command = _without_keep(command)
            if effects <= _SILENT and not matches_show:
                command = _without_idle_matches(command)
        rewritten.append(command)
    if split := _split_at_once(rewritten, facts):
        return program.but(commands=split), Facts(split, facts.separator)
    return program.but(commands=tuple(rewritten)), facts  # They hold of both.


# The empty pattern


def _settle_empty_patterns(commands: tuple[Command, ...], facts: Facts) -> tuple[Command, ...]:
    """Put in for each `//` the last pattern used, if that is the same on every way to it."""
    flow, settled = facts.flow, []
    on_arrival: dict[int, Pattern | None] = {0: None}  # The last pattern used; None if unsure.
    for index, command in enumerate(commands):
        before = None if index in flow.used_labels else on_arrival.get(index)
        selector, if_selected, if_skipped = _after_addresses(command.selector, before)
        command = command.but(selector=selector)
        if isinstance(command, Substitute):
            if not command.pattern and if_selected and command.highest_group <= if_selected.groups:
                command = command.but(pattern=if_selected)
            if_selected = command.pattern
        settled.append(command)
        ways = [(following, if_selected) for following in flow.after_running(index)]
        if selector.first or selector.negated:
            ways.append((flow.after_skipping(index), if_skipped))
        for following, last in ways:
            if on_arrival.setdefault(following, last) is not last:
                on_arrival[following] = None
    return tuple(settled)


def _after_addresses(
    selector: Selector, before: Pattern | None
) -> tuple[Selector, Pattern | None, Pattern | None]:
    """The selector without `//`, and the last pattern used if it selects a line, and if not."""
    first, last = selector.first, selector.last
    if not last and isinstance(first, Matching):
        used = first.pattern or before
        return selector.but(first=first.but(pattern=used)), used, used
    if first == Line(0) and isinstance(last, Matching) and not selector.negated:
        return selector, last.pattern, None  # `0,/re/` tests each line in it.
    if isinstance(first, Matching) or isinstance(last, Matching):
        return selector, None, None  # Which end of a range is tested depends on earlier lines.
    return selector, before, before


# Perl's \K


def _without_keep(command: Substitute) -> Substitute:
    """`s/A\\KB/R/` as `s/(A)(B)/\\1R/`, which the quicker engines can run; or else the command."""
    pattern = command.pattern.without_keep if command.pattern else None
    if pattern is None:
        return command
    assert isinstance(pattern.tree, Sequence)
    second = pattern.tree.parts[1]
    assert isinstance(second, Group)
    numbers = [second.number, *range(2, second.number), *range(second.number + 1, 12)]  # \0-\9
    parts = [p if p.group is None else p.but(group=numbers[p.group]) for p in command.replacement]
    return command.but(pattern=pattern, replacement=(Part("", 1), *parts))


# The loop that puts each field on a line of its own


def _split_at_once(commands: list[Command], facts: Facts) -> tuple[Command, ...] | None:
    """`s/, */\\n/;P;D` as `s/, */\\n/g;p;d`, which needs no turn for each field."""
    if [(c.name, c.selector) for c in commands] != [(name, Selector()) for name in "sPD"]:
        return None
    edit = SimpleSubstitute.of(commands[0])
    if not (edit and facts.effects_at[0] == table.ONLY_EDITS):
        return None
    if edit.everywhere or edit.skipped or edit.changes_case:
        return None
    # Each turn must start just after a match, and find what the g flag would find there.
    pattern, last_part = edit.pattern, edit.replacement[-1]
    ends_field = last_part.group is None and last_part.text.endswith(facts.separator)
    if not ends_field or edit.text.count(facts.separator) > 1:
        return None
    if not pattern.tree or can_be_empty(pattern.tree) or not ignores_context(pattern):
        return None
    if pattern.multiline or stray_bytes(pattern):
        return None
    return commands[0].but(everywhere=True), commands[1].but(name="p"), commands[2].but(name="d")


# Idle matches: those that are replaced by themselves. Each costs as much as one that counts.


def _without_idle_matches(command: Substitute) -> Substitute:
    if command.text not in ("", " "):
        return command
    edit = SimpleSubstitute.of(command)
    if not (edit and edit.is_literal and edit.pattern.tree) or edit.skipped or edit.pattern.groups:
        return command
    items = tree.flatten(edit.pattern.tree)
    root = _without_lone_spaces(edit, items) if edit.text else _without_empty_runs(edit, items)
    return command.but(pattern=edit.pattern.but(tree=root)) if root else command


def _without_empty_runs(edit: SimpleSubstitute, items: list[Node]) -> Node | None:
    """`s/ *$//` as `s/ +$//`."""
    is_tied = items[:1] == [tree.LINE_START] or items[-1:] == [tree.LINE_END]
    replaces_all = edit.everywhere or (is_tied and not edit.pattern.multiline)
    match [item for item in items if not isinstance(item, Anchor)]:
        case [Repeat(Literal() | Bracket(), 0, None) as run] if replaces_all:
            return Sequence(tuple([run.but(least=1) if item is run else item for item in items]))
    return None


def _without_lone_spaces(edit: SimpleSubstitute, items: list[Node]) -> Node | None:
    """`s/ +/ /g` as `s/  +/ /g`, and `s/[ \\t]+/ /g` as `s/ [ \\t]+|\\t[ \\t]*/ /g`."""
    pattern, space = edit.pattern, Literal(" ")
    match items:
        case [Repeat(member, 1, None)]:
            pass
        case [member, Repeat(again, 0, None)] if again == member:
            pass
        case _:
            return None
    if not edit.everywhere or pattern.ignore_case or pattern.multiline:
        return None
    if member == space:
        return Sequence((space, space, Repeat(space, 0, None)))
    if not (isinstance(member, Bracket) and _holds_space(member)):
        return None
    from_space = Sequence((space, Repeat(member, 1, None)))
    from_other = Sequence((member.but(without=" "), Repeat(member, 0, None)))
    return Choice((from_space, from_other))


def _holds_space(bracket: Bracket) -> bool:
    in_range = any(first <= ord(" ") <= last for first, last in bracket.ranges)
    in_class = "space" in bracket.classes or "blank" in bracket.classes
    return (in_range or in_class) and not bracket.negated
