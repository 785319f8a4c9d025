"""Code that decides whether a command applies to the current line."""

from __future__ import annotations

import sys

from gsed_py.pattern.analysis import facts
from gsed_py.script.program import (
    Address,
    Always,
    Following,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Selector,
    Step,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.compiler.context import Context
    from gsed_py.pattern.analysis.facts import LiteralText
    from gsed_py.pattern.syntax.tree import Pattern

AT_END = "tail and at_end()"
_IN_MOST_SUBJECTS = ("", " ", "\n")


def condition(context: Context, selector: Selector, index: int) -> str | None:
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
            return _matches(context, pattern)
        case Always():
            return "True"
    raise NotImplementedError(f"compiler/addresses.py has no test for {address}")


def _matches(context: Context, pattern: Pattern | None) -> str:
    if pattern is None:
        return "machine.recall(used).test(ps)"
    if context.fast:
        test = quick_test(context, pattern)
    else:
        test = f"{context.code.constant('matcher', context.matcher(pattern))}.test(ps)"
    if context.trims:
        test = f"({context.front(pattern)}.test(ps, gone) if gone else {test})"
    return f"({use} and {test})" if (use := context.use(pattern, is_address=True)) else test


def quick_test(context: Context, pattern: Pattern) -> str:
    """An expression that is true if the pattern matches. It calls `str` or `re` where it can."""
    if literal := facts.literal_text(pattern):
        return literal_test(literal)
    matcher = context.matcher(pattern)
    test = f"{context.code.constant('matcher', matcher)}.test(ps)"
    engines = matcher.shortcut() if context.compiles_early(pattern) else None
    if engines and engines.pattern.needs_only_a_character:
        test = f"(ps and (ps[0].isascii() or {test}))"
    elif engines and engines.test_limit >= 0:
        search = context.code.constant("search", engines.backtracking.search)
        test = f"({search}(ps) if {fits_ascii_engine(engines.test_limit)} else {test})"
    if engines and (part := engines.sign()):
        search = context.code.constant("search", part.search)
        test = f"(({search}(ps) or not ps.isascii()) and {test})"
    return f"({sign} and {test})" if (sign := prefilter(context, pattern)) else test


def prefilter(context: Context, pattern: Pattern) -> str | None:
    """A test that is false for most subjects that do not match, and far cheaper than an engine."""
    if (text := facts.required_text(pattern)) not in _IN_MOST_SUBJECTS:
        return f"{text!r} in ps"
    if pattern.ignore_case and (text := facts.required_upper(pattern, context.locale)).strip():
        return f"{text!r} in {context.code.constant('locale', context.locale)}.upper(ps)"
    return "not ps.isascii()" if facts.needs_non_ascii(pattern) else None


def fits_ascii_engine(limit: int) -> str:
    """Whether the pattern space suits an engine that was compiled for ASCII, up to that length."""
    return "ps.isascii()" + (f" and len(ps) <= {limit}" if limit < sys.maxsize else "")


def literal_test(literal: LiteralText) -> str:
    if literal.at_start and literal.at_end:
        return f"ps == {literal.text!r}"
    if literal.at_start or literal.at_end:
        return f"ps.{'startswith' if literal.at_start else 'endswith'}({literal.text!r})"
    return f"{literal.text!r} in ps"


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
    with code.indented("else:"):
        code.line("inside = False")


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
