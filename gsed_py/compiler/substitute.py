"""Code for the `s` command."""

from __future__ import annotations

from gsed_py.compiler.shortcuts import quick_substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.compiler.context import Context
    from gsed_py.script.program import Substitute


def write_substitute(context: Context, command: Substitute, index: int) -> None:
    if command.pattern and (use := context.use(command.pattern, is_address=False)):
        context.code.line(use)
    if not context.fast:
        _general(context, command)
    else:
        quick_substitute(
            context,
            command,
            lambda: _apply_flags(context, command),
            lambda: _general(context, command),
        )


def _general(context: Context, command: Substitute) -> None:
    from gsed_py.runtime.substitution import substitute

    code = context.code
    if command.pattern is None:
        matcher = f"machine.recall(used, {command.highest_group})"
    else:
        matcher = code.constant("matcher", context.matcher(command.pattern))
    context.observe(f"search({matcher}, ps)")
    arguments = (
        f"{code.constant('command', command)}, {matcher}, {code.constant('locale', context.locale)}"
    )
    limits = f", {code.constant('limits', given)}" if (given := context.options.limits) else ""
    code.line(f"result = {code.constant('substitute', substitute)}({arguments}, ps{limits})")
    with code.block("if result is not None:"):
        code.line("ps = result")
        _apply_flags(context, command)


def _apply_flags(context: Context, command: Substitute) -> None:
    code = context.code
    if context.needs.replaced_flag:
        code.line("replaced = True")
    if context.needs.spare_ending:
        code.line("machine.swap_spare(emit is put)")
    if command.prints_command:
        context.print("ps")
    if command.evaluates:
        code.line("ps = machine.evaluate(ps)")
    if command.prints:
        context.print("ps")
    if command.path:
        code.line(f"machine.write_file({command.path!r}, ps, emit is put)")
