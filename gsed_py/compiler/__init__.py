"""A `Program` to one Python function, which is the only definition of what the commands do.

This module writes its frame: the cycle, its segments, its brace groups and the addresses.
"""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.compiler.commands import gather_run, holds_runs, write_command
from gsed_py.compiler.context import AT_END, Context
from gsed_py.compiler.patterns import address_test
from gsed_py.errors import SedError
from gsed_py.script.program import (
    Always,
    Brace,
    Following,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Step,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.runtime.config import Config
    from gsed_py.runtime.machine import Machine
    from gsed_py.script.facts import Facts
    from gsed_py.script.program import Address, Program, Selector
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
    code = context.code
    with code.indented("while True:"):
        context.next_batch(None)
        code.line("if batch is None: break", "lines, emit, tail, ln = batch")
        with code.indented("for ps in lines:"):
            _cycle(context)
        code.line("yield")
    code.line("machine.last_used = used")
    # Only now is it known which variables the commands need.
    source = "\n    ".join(["def run(machine):", *_set_up(context), *code.lines]) + "\n"
    namespace = code.constants | {"locale": locale, "SedError": SedError}
    deadline.reserve(len(source) * _SECONDS_PER_CHARACTER)
    exec(source, namespace)  # `compile` would first spend a millisecond or two on setting up `ast`.
    return source, namespace["run"]  # type: ignore[return-value]


def _set_up(context: Context) -> Iterator[str]:
    yield "at_end, ps, hs, appended = machine.at_end, '', '', ''"
    yield "put, queue = machine.output.put, machine.output.queue"
    yield "appends, ranges, used = machine.appends, machine.ranges, machine.last_used"
    yield "unmet, endings, observer = machine.unmet, machine.endings, machine.observer"
    yield "hold_emit = put if machine.hold_terminated else machine.output.put_unterminated"
    for name, value in context.variables.items():
        yield f"{name} = {value}"
    for index, command in enumerate(context.program.commands):
        if command.selector.last:  # `0,/re/` is open from the start.
            yield f"ranges[{index}] = {True if command.selector.first == Line(0) else None}"


def _cycle(context: Context) -> None:
    starts, end = context.layout.starts, len(context.program.commands)
    context.new_line()
    if context.trims:
        context.code.line(context.variable("gone", "0") + " = 0")
    context.follow_endings("n")
    context.observe("start_cycle(ps)")
    if holds_runs(context):
        gather_run(context, _condition(context, context.program.commands[0].selector, 0))
    if len(starts) > 1:
        context.code.line("at = 0")
    with context.code.indented("while True:") if context.layout.loops else context.code.when(None):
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
    test = _condition(context, command.selector, index)
    if isinstance(command, Brace) and index in context.layout.flat_braces:
        with code.indented(f"if not ({test or True}):"):
            context.jump(index, command.end)
        test = None
    with code.when(test):
        context.observe(f"selected({index})")
        if command.selector.first and command.name != "s":
            context.meet(index)
        if not isinstance(command, Brace):
            write_command(context, command, index)
        elif index not in context.layout.flat_braces:
            _commands(context, index + 1, command.end)
            return command.end
    return index + 1


# Addresses


def _condition(context: Context, selector: Selector, index: int) -> str | None:
    """Write any code that must run first, and return the condition; None if there is none."""
    if selector.first is None:
        return "False" if selector.negated else None
    if selector.last is None:
        test = _test(context, selector.first)
    else:
        _track_range(context, selector.first, selector.last, f"ranges[{index}]")
        test = "inside"
    return f"not ({test})" if selector.negated else test


def _test(context: Context, address: Address) -> str:
    match address:
        case Line(number):
            return f"ln == {number}"
        case Step(first, step):
            in_step = f"ln % {step} == {first % step}"
            return f"{in_step} and ln >= {first}" if first > step else in_step
        case LastLine():
            return AT_END
        case Matching(pattern):
            return address_test(context, pattern)
        case Always():
            return "True"
    raise NotImplementedError(f"the compiler has no test for {address}")


def _track_range(context: Context, first: Address, last: Address, state: str) -> None:
    """Set `inside`, and keep the state that `Machine.ranges` describes."""
    code = context.code
    with code.indented(f"if {state}:"):
        match last:
            case Line(number):  # Line `number` itself may have gone by unseen.
                code.line(f"inside, {state} = ln <= {number}, ln < {number}")
            case Following() | NextMultiple():
                code.line("inside = True", f"if ln >= {state}: {state} = False")
            case _:
                code.line("inside = True", f"if {_test(context, last)}: {state} = False")
    # A range from a line number opens once, even if it does not see that line: `1,4d;3,/x/p`.
    if isinstance(first, Line):
        opens = f"{state} is None and ln >= {first.number}"
    else:
        opens = _test(context, first)
    with code.indented(f"elif {opens}:"):
        code.line(f"{state} = {_opened(context, last)}")
        if isinstance(first, Line) and isinstance(last, Line):
            code.line(f"inside = ln <= {last.number} or {_test(context, first)}")
        else:
            code.line("inside = True")
    code.line("else: inside = False")


def _opened(context: Context, last: Address) -> str:
    """The state of a range after its first line."""
    match last:
        case Line(number):
            return f"ln < {number}"
        case Following(count):
            return f"ln + {count}"
        case NextMultiple(step):
            return f"ln + {step} - ln % {step}"
        case Matching():
            return "True"
        case _:
            return f"not ({_test(context, last)})"
