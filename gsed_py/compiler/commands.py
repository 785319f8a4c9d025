"""Code for each command. `RULES` at the end has a row for every one that can run."""

from __future__ import annotations

from gsed_py.compiler.context import AT_END, FLUSH_BYTES, MOVES_LINES, SHORT_TEXT
from gsed_py.compiler.patterns import write_flags, write_substitute
from gsed_py.pattern.analysis import facts
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Command, LastLine, Line, Selector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from gsed_py.compiler.context import Context
    from gsed_py.script.program import Labelled, Transliterate, WithFile, WithNumber, WithText

    Rule = Callable[[Context, Any, int], None]

_EVERY_LINE = Selector()
_FIRST = Selector(Line(1))
_LAST = Selector(LastLine())
_NOT_LAST = Selector(LastLine(), negated=True)
_NOT_FIRST = Selector(Line(1), negated=True)

_LONG = 1 << 12  # Characters. Copying fewer is quicker than keeping count.
_MOST_QUEUED = 1000  # Lines of output.
_IGNORE_THE_FRONT = frozenset(":}=abdiNtT")  # These never look at the start of the pattern space.
_MOST_REPLACES = 6  # With more pairs in `y`, one pass through a table is quicker than one for each.
_TABLE_SIZE = 0x600  # To the end of Cyrillic. `str.translate` is slow on each code beyond it.


def write_command(context: Context, command: Command, index: int) -> None:
    """A command whose addresses have selected the line, with the bookkeeping around it."""
    effects = context.facts.effects_at[index]
    if table.READS_INPUT not in effects and effects & {table.EDITS, *MOVES_LINES}:
        context.follow_endings(command.name if effects & MOVES_LINES else "s")
    (_write_trimming if context.trims else RULES[command.name])(context, command, index)
    context.observe(f"after({index}, ps, hs)")


def _simple(*lines: str) -> Rule:
    return lambda context, command, index: context.code.line(*lines)


# Text


def _append(context: Context, command: WithText, index: int) -> None:
    if context.flush_code == FLUSH_BYTES:
        context.code.line(f"appends.append(({context.locale.encode(command.text)!r}, False))")
    else:
        context.code.line(f"appended += {command.text!r}")


def _insert(context: Context, command: WithText, index: int) -> None:
    if command.text:
        context.code.line(f"put({command.text[:-1]!r})")
    if len(command.text) > SHORT_TEXT:
        context.limit_queue(str(len(command.text)))


def _change(context: Context, command: WithText, index: int) -> None:
    """In a range, the text stands for all of its lines, and comes at its end."""
    with context.code.when(f"not ranges[{index}]" if command.selector.last else None):
        _insert(context, command, index)
    context.end_cycle(prints=False)


def _list(context: Context, command: WithNumber, index: int) -> None:
    from gsed_py.runtime.substitution import unambiguous

    width = context.config.line_length if command.number is None else command.number
    if width >= 2**31:  # GNU sed keeps it in a C int, where this is negative, and so never folds.
        width = 0
    spell = context.code.constant("unambiguous", unambiguous)
    context.code.line(f"put({spell}(locale.encode(ps), {width}, {context.separator}))")


def _first_line(context: Context, command: Command, index: int) -> None:
    context.code.line(f"line, found, _ = ps.partition({context.separator})")
    context.print("line", "(put if found else emit)")


# The two spaces


def _hold(context: Context, command: Command, index: int) -> None:
    context.code.line("hs = ps" if command.name == "h" else f"hs += {context.separator} + ps")
    if context.needs(table.TAKES_ENDING):
        context.code.line("hold_emit = emit")
    if command.name == "H" and context.fast and _only_holds(context, index):
        _gather(context, "hs", ["ln > 1"] if context.counts_lines else [])


def _from_hold(context: Context, command: Command, index: int) -> None:
    lines = {
        "g": "ps, emit = hs, hold_emit",
        "G": f"ps += {context.separator} + hs; emit = hold_emit",
        "x": "ps, hs = hs, ps; emit, hold_emit = hold_emit, emit",
    }
    context.code.line(lines[command.name])
    context.limit_queue()


def _transliterate(context: Context, command: Transliterate, index: int) -> None:
    code, pairs = context.code, command.table(context.locale)
    if context.fast:
        changes = {old: new for old, new in pairs.items() if old != new}
        code.line(f"ps = {_quick_translation(context, changes)}")
    else:
        code.line(f"ps = ps.translate({code.constant('table', pairs)})")
    if context.locale.may_rejoin(command.target):
        code.line("ps = locale.rejoin(ps)")


def _quick_translation(context: Context, pairs: dict[int, int]) -> str:
    """`str.translate` looks each character up as an object, and raises inside for each miss."""
    constant = context.code.constant
    if len(pairs) <= _MOST_REPLACES and pairs.keys().isdisjoint(pairs.values()):
        return "ps" + "".join([f".replace({chr(a)!r}, {chr(b)!r})" for a, b in pairs.items()])
    if max(*pairs, *pairs.values()) < 128:  # UTF-8 leaves those bytes to ASCII.
        name = constant("table", bytes.maketrans(bytes(pairs), bytes(pairs.values())))
        codec = "'utf-8', 'surrogatepass'"
        return f"ps.encode({codec}).translate({name}).decode({codec})"
    filled = dict(zip(range(_TABLE_SIZE), range(_TABLE_SIZE), strict=True)) | pairs
    change = f"ps.translate({constant('table', filled)})"
    return change if min(pairs) < 128 else f"ps if ps.isascii() else {change}"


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
        code.line("lines, emit, tail, ln = batch", "line = next(lines)")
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
    if context.fast and _only_joins(context, index):  # The `b` must first be seen to match.
        _gather(
            context, "ps", [f"{index + 1} not in unmet"] if context.config.require_match else []
        )
    _read_line(context, index, lambda: context.end_cycle(prints=context.program.mode.last_n_prints))
    context.flush_appends()
    context.code.line(f"ps += {context.separator} + line")


# Flow


def _delete_first_line(context: Context, command: Command, index: int) -> None:
    context.code.line(f"_, found, ps = ps.partition({context.separator})")
    with context.code.indented("if not found:"):
        context.next_cycle()
    context.observe(f"after({index}, ps, hs)")
    context.jump(index, 0)


def _branch(context: Context, command: Labelled, index: int) -> None:
    if command.label:
        context.jump(index, context.facts.flow.jumps[index])
    else:
        context.end_cycle()


def _branch_if_replaced(context: Context, command: Labelled, index: int) -> None:
    with context.code.indented("if replaced:"):
        context.set_flag(False)
        _branch(context, command, index)


def _branch_unless_replaced(context: Context, command: Labelled, index: int) -> None:
    with context.code.indented("if not replaced:"):
        _branch(context, command, index)
    context.set_flag(False)


def _quit(context: Context, command: WithNumber, index: int) -> None:
    if command.name == "q":
        context.autoprint()
        context.code.line("machine.output.write(b'')")
        context.flush_appends()
    context.code.line(f"machine.exit_status = {(command.number or 0) % 256}", "return")


# Files and the shell


def _read_file(context: Context, command: WithFile, index: int) -> None:
    path = repr(command.path)
    context.code.line(
        f"machine.copy_file({path})" if command.prepend else f"appends.append(({path}, True))"
    )


def _read_file_line(context: Context, command: WithFile, index: int) -> None:
    line = f"next({context.file_variable('lines', command.path)}, '')"
    if context.flush_code == FLUSH_BYTES:
        context.code.line(f"if line := {line}: appends.append((locale.encode(line), False))")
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


# Gathering: taking a whole block where `:a;N;$!ba` or `H;$!d` would take each line in turn


def _gather(context: Context, space: str, conditions: list[str]) -> None:
    with context.code.when(context.while_endings_alike(*conditions)):
        context.code.line(f"{space} += machine.input.take_before_tail()")


def _only_joins(context: Context, index: int) -> bool:
    """True only if the `N` at `index` runs again and again, and alone, until the last line."""
    label = context.facts.flow.jumps.get(index + 1, index)
    loop = context.program.commands[label : index + 2]
    is_loop = "".join([command.name for command in loop]) in (":Nb", ":{Nb")
    return is_loop and {command.selector for command in loop} <= {_EVERY_LINE, _NOT_LAST}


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


def holds_runs(context: Context) -> bool:
    """Whether the script starts as `/./{H;$!d}` does, and such lines need no bookkeeping."""
    start = context.program.commands[:3]
    if [command.name for command in start] != ["{", "H", "d"] or start[0].selector.last:
        return False
    has_bookkeeping = context.counts_lines or context.keeps_last_pattern or context.follows_endings
    if has_bookkeeping or context.config.require_match:
        return False
    return start[1].selector == _EVERY_LINE and start[2].selector in (_EVERY_LINE, _NOT_LAST)


def gather_run(context: Context, test: str | None) -> None:
    """Hold all lines up to the first that fails the test. The cycle goes on with that one."""
    hold = f"hs += {context.separator}.join(held); hold_emit = emit"
    with context.code.indented(f"if not tail and {test or True}:"):
        context.code.line("held = ['', ps]")
        with context.code.indented("for ps in lines:"):
            context.code.line(f"if {test or True}: held.append(ps)", "else: break")
        context.code.line(f"else: {hold}; continue", hold)


# Trimming: taking the front off a long pattern space without copying the rest, in `P;D` and
# `:a;s/^x//;ta`. The variable `gone` counts the characters at the start of `ps` that no longer
# belong to it. The few commands here respect that. Before any other, the text is cut for real.


def _write_trimming(context: Context, command: Command, index: int) -> None:
    edit, rule = SimpleSubstitute.of(command), RULES[command.name]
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
        write_flags(context, edit, index)
    with code.indented(f"elif not (gone and {front}.is_anchored):"):
        context.cut()
        write_substitute(context, edit, index)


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


RULES: dict[str, Rule] = {
    ":": _simple(),
    "}": _simple(),
    "=": _simple("put(str(ln))"),
    "a": _append,
    "b": _branch,
    "c": _change,
    "d": lambda context, command, index: context.end_cycle(prints=False),
    "D": _delete_first_line,
    "e": _execute,
    "F": _simple("put(locale.decode(machine.input.name))"),
    "g": _from_hold,
    "G": _from_hold,
    "h": _hold,
    "H": _hold,
    "i": _insert,
    "l": _list,
    "L": _simple("raise SedError('INTERNAL ERROR: Bad cmd L')"),  # GNU sed only still parses it.
    "n": _next,
    "N": _next_append,
    "p": lambda context, command, index: context.print("ps"),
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
    "x": _from_hold,
    "y": _transliterate,
    "z": _simple("ps = ''"),
}
