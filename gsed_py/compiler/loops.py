"""Shortcuts for the loops that make a pattern space long, and for those that use it up.

To *gather* is to take a whole block where `:a;N;$!ba` or `H;$!d` would take each line in turn.

To *trim* is to take the front off a long pattern space without copying the rest, in `P;D` and
`:a;s/^x//;ta`. The variable `gone` counts the characters at the start of `ps` that no longer belong
to it. The few commands here respect that. Before any other, the text is cut for real.
"""

from __future__ import annotations

from gsed_py.compiler.substitute import write_flags, write_substitute
from gsed_py.pattern.analysis import facts
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Command, LastLine, Line, Selector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.compiler.context import Context

    Rule = Callable[[Context, Command, int], None]

_EVERY_LINE = Selector()
_FIRST = Selector(Line(1))
_LAST = Selector(LastLine())
_NOT_LAST = Selector(LastLine(), negated=True)
_NOT_FIRST = Selector(Line(1), negated=True)

_LONG = 1 << 12  # Characters. Copying fewer is quicker than keeping count.
_MOST_QUEUED = 1000  # Lines of output.
_IGNORE_THE_FRONT = frozenset(":}=abdiNtT")  # These never look at the start of the pattern space.


# Gathering


def gather_in_pattern_space(context: Context, index: int) -> None:
    """If the `N` at `index` runs again and again, and alone, until the last line."""
    label = context.facts.flow.jumps.get(index + 1, index)
    loop = context.program.commands[label : index + 2]
    if "".join([command.name for command in loop]) not in (":Nb", ":{Nb"):
        return
    if {command.selector for command in loop} <= {_EVERY_LINE, _NOT_LAST}:
        has_jumped = [f"{index + 1} not in unmet"] if context.config.require_match else []
        with context.code.when(context.while_endings_alike(*has_jumped)):
            context.code.line("ps += machine.input.take_before_tail()")


def gather_in_hold_space(context: Context, index: int) -> None:
    if _only_holds(context, index):
        is_past_first = ["ln > 1"] if context.needs.line_numbers else []
        with context.code.when(context.while_endings_alike(*is_past_first)):
            context.code.line("hs += machine.input.take_before_tail()")


def _only_holds(context: Context, index: int) -> bool:
    """True only if the `H` at `index` is all that happens to lines between the first and last.

    On the last line it must come first: only it tells the hold space whether a line had a newline.
    """
    flow, at, has_held = context.facts.flow, 0, False
    while at < flow.end:
        command = context.program.commands[at]
        if at == index and command.selector in (_EVERY_LINE, _NOT_FIRST):
            has_held = True
        elif command == Command("d", _NOT_LAST):
            return has_held
        elif not (command.selector == _FIRST or (has_held and command.selector == _LAST)):
            return False
        at = flow.after_skipping(at)
    return has_held and context.config.quiet


# Trimming


def write_trimming(context: Context, command: Command, index: int, rule: Rule) -> None:
    """`rule` writes the command for a pattern space of which nothing is gone."""
    edit = SimpleSubstitute.of(command)
    if edit and _removes_prefix(edit, context.facts.effects_at[index]):
        _remove_prefix(context, edit, index)
    elif command.name in ("P", "D"):
        (_print_front if command.name == "P" else _delete_front)(context, index)
        with context.code.indented("else:"):
            context.cut()
            rule(context, command, index)
    else:
        if command.name not in _IGNORE_THE_FRONT:
            context.cut()
        rule(context, command, index)


def _print_front(context: Context, index: int) -> None:
    if context.program.commands[index + 1 : index + 2] == (Command("D", _EVERY_LINE),):
        _print_and_delete(context)
    has_line = f"(end := ps.find({context.separator}, gone)) >= 0"
    with context.code.when(context.while_endings_alike("gone", has_line)):
        context.code.line("put(ps[gone:end])")


def _print_and_delete(context: Context) -> None:
    """`P;D` on a short pattern space splits it just once."""
    code = context.code
    with code.when(context.while_endings_alike(f"len(ps) <= {_LONG}")):
        code.line(f"line, found, ps = ps.partition({context.separator})")
        with code.indented("if not found:"):
            code.line("emit(line)")
            context.next_cycle()
        code.line("put(line)", f"if len(queue) > {_MOST_QUEUED}: machine.output.drain()")
        context.go_to(0)


def _delete_front(context: Context, index: int) -> None:
    has_line = f"(end := ps.find({context.separator}, gone) + 1)"
    with context.code.indented(f"if len(ps) > {_LONG} and {has_line}:"):
        _trim_to_end(context)
        context.code.line(f"if len(queue) > {_MOST_QUEUED} or not gone: machine.output.drain()")
        context.go_to(0)


def _remove_prefix(context: Context, edit: SimpleSubstitute, index: int) -> None:
    code, front = context.code, context.front(edit.pattern)
    with code.indented(f"if len(ps) > {_LONG} and (end := {front}.end(ps, gone)) is not None:"):
        _trim_to_end(context)
        write_flags(context, index)
    with code.indented(f"elif not (gone and {front}.is_anchored):"):
        context.cut()
        write_substitute(context, context.substitute_at(index), index)


def _trim_to_end(context: Context) -> None:
    """Once half is gone the rest is copied, which takes no longer than was saved."""
    context.code.line("ps, gone = (ps[end:], 0) if 2 * end > len(ps) else (ps, end)")


def _removes_prefix(edit: SimpleSubstitute, effects: frozenset[str]) -> bool:
    """Whether the command, if it matches at the very start, only removes that match."""
    pattern = edit.pattern
    if edit.replacement or edit.skipped or facts.stray_bytes(pattern):
        return False
    may_match_again = pattern.perl and pattern.tree and facts.may_prefer_empty(pattern.tree)
    once = not edit.everywhere or (facts.starts_at_start(pattern) and not may_match_again)
    return once and effects <= {table.EDITS, table.SETS_FLAG}
