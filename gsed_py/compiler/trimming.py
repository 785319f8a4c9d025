"""Take the front off a long pattern space without copying the rest, in `P;D` and `:a;s/^x//;ta`.

The variable `gone` counts the characters at the start of `ps` that no longer belong to it. The few
commands here respect that. Before any other, the text is cut for real.
"""

from __future__ import annotations

from gsed_py.compiler.substitute import apply_flags, write_substitute
from gsed_py.pattern.analysis import facts
from gsed_py.script import commands as table
from gsed_py.script.program import Command, Selector, Substitute, WithText

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.compiler.context import Context

    Rule = Callable[[Context, Command, int], None]

_LONG = 1 << 12  # Characters. Copying fewer is quicker than keeping count.
_MOST_QUEUED = 1000  # Lines of output.


def write_command(context: Context, command: Command, index: int, rule: Rule) -> None:
    """`rule` writes the command for a pattern space of which nothing is gone."""
    code, separator = context.code, context.separator
    if command.name == "P":
        if context.program.commands[index + 1 : index + 2] == (Command("D", Selector()),):
            _print_and_delete(context)
        has_line = f"(end := ps.find({separator}, gone)) >= 0"
        with code.when(context.while_endings_alike("gone", has_line)):
            code.line("put(ps[gone:end])")
    elif command.name == "D":
        with code.indented(f"if len(ps) > {_LONG} and (end := ps.find({separator}, gone) + 1):"):
            _cut_to_end(context)
            code.line(f"if len(queue) > {_MOST_QUEUED} or not gone: machine.output.drain()")
            context.go_to(0)
    elif isinstance(command, Substitute) and _removes_prefix(command):
        assert command.pattern
        front = context.front(command.pattern)
        with code.indented(f"if len(ps) > {_LONG} and (end := {front}.end(ps, gone)) is not None:"):
            _cut_to_end(context)
            apply_flags(context, command)
        with code.indented(f"elif not (gone and {front}.is_anchored):"):
            context.cut()
            write_substitute(context, command, index)
        return
    else:
        if not _ignores_front(command, context.facts.effects_at[index]):
            context.cut()
        rule(context, command, index)
        return
    with code.indented("else:"):
        context.cut()
        rule(context, command, index)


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


def _cut_to_end(context: Context) -> None:
    """Once half is gone the rest is copied, which takes no longer than was saved."""
    context.code.line("ps, gone = (ps[end:], 0) if 2 * end > len(ps) else (ps, end)")


def _removes_prefix(command: Substitute) -> bool:
    """Whether the command, if it matches at the very start, only removes that match."""
    pattern = command.pattern
    if not pattern or command.replacement or facts.stray_bytes(pattern):
        return False
    may_match_again = pattern.perl and pattern.tree and facts.may_prefer_empty(pattern.tree)
    once = not command.everywhere or (facts.starts_at_start(pattern) and not may_match_again)
    is_silent = table.effects_of(command) <= {table.EDITS, table.SETS_FLAG}
    return once and is_silent and (command.occurrence or 1) == 1


def _ignores_front(command: Command, effects: frozenset[str]) -> bool:
    """True only if the command never looks at the start of the pattern space."""
    flow = {table.JUMPS, table.TESTS_FLAG, table.ENDS_CYCLE, table.QUEUES}
    prints_text = isinstance(command, WithText) and effects == {table.PRINTS}
    only_appends = {table.READS_INPUT, table.EDITS, table.ADDS_SEPARATOR}
    prints_number = {table.PRINTS, table.USES_LINE_NUMBER}
    return effects <= flow or prints_text or effects in (only_appends, prints_number)
