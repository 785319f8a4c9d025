"""Code for each command. `RULES` at the end has a row for every one that can run."""

from __future__ import annotations

from gsed_py.compiler.addresses import AT_END
from gsed_py.compiler.substitute import write_substitute
from gsed_py.errors import SedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from gsed_py.compiler.context import Context
    from gsed_py.script.program import (
        Command,
        Labelled,
        Transliterate,
        WithFile,
        WithNumber,
        WithText,
    )

    Rule = Callable[[Context, Any, int], None]

_MOST_REPLACES = 6  # With more pairs in `y`, one pass through a table is quicker than one for each.
_TABLE_SIZE = 0x600  # To the end of Cyrillic. `str.translate` is slow on each code beyond it.


def _simple(*lines: str) -> Rule:
    return lambda context, command, index: context.code.line(*lines)


# Text


def _append(context: Context, command: WithText, index: int) -> None:
    if context.needs.raw_appends:
        context.code.line(f"appends.append(({context.locale.encode(command.text)!r}, False))")
    else:
        context.code.line(f"appended += {command.text!r}")


def _insert(context: Context, command: WithText, index: int) -> None:
    if command.text:
        context.code.line(f"put({command.text[:-1]!r})")


def _change(context: Context, command: WithText, index: int) -> None:
    """In a range, the text stands for all of its lines, and comes at its end."""
    with context.code.when(f"not ranges[{index}]" if command.selector.last else None):
        _insert(context, command, index)
    context.end_cycle(prints=False)


def _list(context: Context, command: WithNumber, index: int) -> None:
    from gsed_py.runtime.substitution import unambiguous

    code = context.code
    width = context.config.line_length if command.number is None else command.number
    if width >= 2**31:  # GNU sed keeps it in a C int, where this is negative, and so never folds.
        width = 0
    data = f"{code.constant('locale', context.locale)}.encode(ps)"
    code.line(
        f"put({code.constant('unambiguous', unambiguous)}({data}, {width}, {context.separator}))"
    )


def _print(context: Context, command: Command, index: int) -> None:
    context.print("ps")


def _first_line(context: Context, command: Command, index: int) -> None:
    context.code.line(f"line, found, _ = ps.partition({context.separator})")
    context.print("line", "(put if found else emit)")


def _file_name(context: Context, command: Command, index: int) -> None:
    context.code.line(
        f"put({context.code.constant('locale', context.locale)}.decode(machine.input.name))"
    )


# The two spaces


def _hold(context: Context, command: Command, index: int) -> None:
    context.code.line("hs = ps" if command.name == "h" else f"hs += {context.separator} + ps")
    if context.needs.hold_ending:
        context.code.line("hold_emit = emit")
    if command.name == "H" and context.fast:
        from gsed_py.compiler.loops import gather_in_hold_space

        gather_in_hold_space(context, index)


def _get(context: Context, command: Command, index: int) -> None:
    context.code.line("ps, emit = hs, hold_emit")
    context.limit_queue()


def _get_append(context: Context, command: Command, index: int) -> None:
    context.code.line(f"ps += {context.separator} + hs", "emit = hold_emit")
    context.limit_queue()


def _exchange(context: Context, command: Command, index: int) -> None:
    context.code.line("ps, hs = hs, ps", "emit, hold_emit = hold_emit, emit")
    context.limit_queue()


def _zap(context: Context, command: Command, index: int) -> None:
    context.code.line("ps = ''")


def _transliterate(context: Context, command: Transliterate, index: int) -> None:
    code, table = context.code, command.table(context.locale)
    if context.fast:
        changes = {old: new for old, new in table.items() if old != new}
        code.line(f"ps = {_quick_translation(context, changes)}")
    else:
        code.line(f"ps = ps.translate({code.constant('table', table)})")
    if context.locale.may_rejoin(command.target):
        code.line(f"ps = {code.constant('locale', context.locale)}.rejoin(ps)")


def _quick_translation(context: Context, table: dict[int, int]) -> str:
    """`str.translate` looks each character up as an object, and raises inside for each miss."""
    constant = context.code.constant
    if len(table) <= _MOST_REPLACES and table.keys().isdisjoint(table.values()):
        return "ps" + "".join([f".replace({chr(a)!r}, {chr(b)!r})" for a, b in table.items()])
    if max(*table, *table.values()) < 128:  # UTF-8 leaves those bytes to ASCII.
        name = constant("table", bytes.maketrans(bytes(table), bytes(table.values())))
        codec = "'utf-8', 'surrogatepass'"
        return f"ps.encode({codec}).translate({name}).decode({codec})"
    filled = dict(zip(range(_TABLE_SIZE), range(_TABLE_SIZE), strict=True)) | table
    change = f"ps.translate({constant('table', filled)})"
    return change if min(table) < 128 else f"ps if ps.isascii() else {change}"


# Input


def _read_line(context: Context, index: int, at_end: Callable[[], None] | None = None) -> None:
    """Put the next line in `line`."""
    code = context.code
    code.line("for line in lines: break")  # Quicker than a call of `next`.
    with code.indented("else:"):
        if at_end:
            with code.indented(f"if {AT_END}:"):
                at_end()
            context.flush_appends()
        code.line("yield")
        context.next_batch(index)
        code.line("line = next(lines)")
    context.new_line()
    context.follow_endings(context.program.commands[index].name, "line")


def _next(context: Context, command: Command, index: int) -> None:
    with context.code.indented(f"if {AT_END}:"):
        context.autoprint()
        context.end_cycle(prints=False)
    context.autoprint()
    context.flush_appends()
    _read_line(context, index)
    context.code.line("ps = line")


def _next_append(context: Context, command: Command, index: int) -> None:
    if context.fast and context.layout.loops:
        from gsed_py.compiler.loops import gather_in_pattern_space

        gather_in_pattern_space(context, index)
    _read_line(context, index, lambda: context.end_cycle(prints=context.program.mode.last_n_prints))
    context.flush_appends()
    context.code.line(f"ps += {context.separator} + line")


# Flow


def _delete(context: Context, command: Command, index: int) -> None:
    context.end_cycle(prints=False)


def _delete_first_line(context: Context, command: Command, index: int) -> None:
    context.code.line(f"_, found, ps = ps.partition({context.separator})")
    with context.code.indented("if not found:"):
        context.next_cycle()
    context.after(index)
    context.jump(index, 0)


def _branch(context: Context, command: Labelled, index: int) -> None:
    if command.label:
        context.jump(index, context.facts.flow.jumps[index])
    else:
        context.end_cycle()


def _branch_if_replaced(context: Context, command: Labelled, index: int) -> None:
    with context.code.indented("if replaced:"):
        context.clear_flag()
        _branch(context, command, index)


def _branch_unless_replaced(context: Context, command: Labelled, index: int) -> None:
    with context.code.indented("if not replaced:"):
        _branch(context, command, index)
    context.clear_flag()


def _quit(context: Context, command: WithNumber, index: int) -> None:
    if command.name == "q":
        context.autoprint()
        context.code.line("machine.output.write(b'')")
        context.flush_appends()
    context.code.line(f"machine.quit({(command.number or 0) % 256})", "return")


def _retired(context: Context, command: Command, index: int) -> None:
    """GNU sed still parses the `L` command that it once had."""
    error = context.code.constant("error", SedError)
    context.code.line(f"raise {error}('INTERNAL ERROR: Bad cmd L')")


# Files and the shell


def _read_file(context: Context, command: WithFile, index: int) -> None:
    path = repr(command.path)
    context.code.line(
        f"machine.copy_file({path})" if command.prepend else f"appends.append(({path}, True))"
    )


def _read_file_line(context: Context, command: WithFile, index: int) -> None:
    line = f"next({context.file_variable('lines', command.path)}, '')"
    if context.needs.raw_appends:
        locale = context.code.constant("locale", context.locale)
        context.code.line(f"if line := {line}: appends.append(({locale}.encode(line), False))")
    else:
        context.code.line(f"appended += {line}")


def _write_file(context: Context, command: WithFile, index: int) -> None:
    context.write_file(command.path, "ps", "emit is put")


def _write_first_line(context: Context, command: WithFile, index: int) -> None:
    context.code.line(f"line, found, _ = ps.partition({context.separator})")
    context.write_file(command.path, "line", "found or emit is put")


def _execute(context: Context, command: WithText, index: int) -> None:
    if command.text:
        context.code.line(f"machine.run_shell({command.text[:-1]!r})")
    else:
        # GNU sed swaps in its spare buffer, flag and all: `printf 'echo a' | sed e` adds a newline.
        context.code.line(
            "ps = machine.evaluate(ps)",
            "emit = put if machine.swap_spare(emit is put) else machine.output.put_unterminated",
        )


RULES: dict[str, Rule] = {
    ":": _simple(),
    "}": _simple(),
    "=": _simple("put(str(ln))"),
    "a": _append,
    "b": _branch,
    "c": _change,
    "d": _delete,
    "D": _delete_first_line,
    "e": _execute,
    "F": _file_name,
    "g": _get,
    "G": _get_append,
    "h": _hold,
    "H": _hold,
    "i": _insert,
    "l": _list,
    "L": _retired,
    "n": _next,
    "N": _next_append,
    "p": _print,
    "P": _first_line,
    "q": _quit,
    "Q": _quit,
    "r": _read_file,
    "R": _read_file_line,
    "s": write_substitute,
    "t": _branch_if_replaced,
    "T": _branch_unless_replaced,
    "w": _write_file,
    "W": _write_first_line,
    "x": _exchange,
    "y": _transliterate,
    "z": _zap,
}
