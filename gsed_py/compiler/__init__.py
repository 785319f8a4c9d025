"""A `Program` to one Python function, which is the only definition of what the commands do.

This module writes its frame: the cycle, its segments and its brace groups.
"""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.compiler.addresses import condition
from gsed_py.compiler.commands import RULES
from gsed_py.compiler.context import Context
from gsed_py.script.program import Brace, Line, Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.runtime.config import Config
    from gsed_py.runtime.machine import Machine
    from gsed_py.script.facts import Facts
    from gsed_py.text import Locale

    # Runs the script over the machine's input, and pauses before it asks for more.
    Function = Callable[[Machine], Iterator[None]]

_SECONDS_PER_CHARACTER = 6e-7  # For Python to compile the source, which nothing interrupts.
_SEGMENTS_PER_GROUP = 16  # Nested groups keep a jump cheap among thousands of labels.
_SHORTEST_LIST = 16  # Commands. So many repay loading `lists.py`.


def generate(
    program: Program, facts: Facts, config: Config, locale: Locale
) -> tuple[str, Function]:
    """The source, and the function that it defines."""
    context = Context(program, facts, config, locale)
    _function(context)
    source, namespace = context.code.source(), context.code.constants
    deadline.reserve(len(source) * _SECONDS_PER_CHARACTER)
    exec(source, namespace)  # `compile` would first spend a millisecond or two on setting up `ast`.
    return source, namespace["run"]  # type: ignore[return-value]


def _function(context: Context) -> None:
    code = context.code
    with code.indented("def run(machine):"):
        set_up = code.mark()
        with code.indented("while True:"):
            context.next_batch(None)
            with code.indented("for ps in lines:"):
                _cycle(context)
            code.line("yield")
        code.line("machine.remember(used)")
        ended = code.mark()
        _set_up(context)  # Only now is it known which variables the commands need.
        code.move_up(ended, to=set_up)


def _set_up(context: Context) -> None:
    context.code.line(
        "at_end, ps = machine.at_end, ''",
        "put, queue = machine.output.put, machine.output.queue",
        "appends, ranges, used = machine.appends, machine.ranges, machine.last_used",
        "unmet = machine.unmet",
        "hs, hold_emit = '', put if machine.hold_terminated else machine.output.put_unterminated",
    )
    context.code.line(*[f"{name} = {value}" for name, value in context.variables.items()])
    if context.needs.appends:
        context.code.line("appended = ''")
    if context.follows_endings:
        context.code.line("endings = machine.endings")
    if context.config.observed:
        context.code.line("observer = machine.observer")
    for index, command in enumerate(context.program.commands):
        if command.selector.last:  # `0,/re/` is open from the start.
            state = True if command.selector.first == Line(0) else None
            context.code.line(f"ranges[{index}] = {state}")


def _cycle(context: Context) -> None:
    starts, end = context.layout.starts, len(context.program.commands)
    context.new_line()
    if context.trims:
        context.code.line(context.variable("gone", "0") + " = 0")
    context.follow_endings("n")
    context.observe("start_cycle(ps)")
    if not context.layout.loops:
        _commands(context, 0, end)
        context.end_cycle()
        return
    if len(starts) > 1:
        context.code.line("at = 0")
    with context.code.indented("while True:"):
        _segments(context, starts, end)
        context.end_cycle()


def _segments(context: Context, starts: list[int], end: int) -> None:
    """The segments that begin at `starts`. `at` is known to be no later than the last."""
    if len(starts) == 1:
        _commands(context, starts[0], end)
        return
    size = (len(starts) - 1) // _SEGMENTS_PER_GROUP + 1
    while len(starts) > size:
        group, starts = starts[:size], starts[size:]
        with context.code.indented(f"if at < {starts[0]}:"):
            _segments(context, group, starts[0])
    _segments(context, starts, end)


def _commands(context: Context, index: int, end: int) -> None:
    may_be_list = context.fast and end - index >= _SHORTEST_LIST
    while index < end:
        after = None
        if may_be_list:
            from gsed_py.compiler.lists import write_list

            after = write_list(context, index, end, _command)
        index = after or _command(context, index)


def _command(context: Context, index: int) -> int:
    """Write one command, or one brace group, and return the index after it."""
    deadline.check()
    code, command = context.code, context.program.commands[index]
    context.observe(f"before({index}, ps, hs, replaced)")
    test = condition(context, command.selector, index)
    if isinstance(command, Brace) and index in context.layout.flat_braces:
        with code.indented(f"if not ({test or True}):"):
            context.jump(index, command.end)
        context.selected(index)
        return index + 1
    with code.when(test):
        context.selected(index)
        if isinstance(command, Brace):
            _commands(context, index + 1, command.end)
            return command.end
        context.before(index)
        if context.trims:
            from gsed_py.compiler.loops import write_trimming

            write_trimming(context, command, index, RULES[command.name])
        else:
            RULES[command.name](context, command, index)
        context.after(index)
    return index + 1
