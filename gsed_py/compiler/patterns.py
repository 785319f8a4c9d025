"""Code that uses a pattern: an address, and `s`. The common forms call `str` or `re` directly."""

from __future__ import annotations

import sys
from itertools import islice

from gsed_py.compiler.context import SHORT_TEXT, Context
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.facts import LiteralText
from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.script.commands import RUNS_SHELL
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Substitute

_IN_MOST_SUBJECTS = frozenset({"", " ", "\n"})
_MOST_SOUGHT = 8  # Texts. To look for more in turn takes as long as an engine does.
# `re.subn` keeps a small string for each match, which takes up to 40 times the subject's size.
_LONGEST_FOR_SUBN = 1 << 18
_MOST_SKIPPED = 2**31 - 2  # `str.split` and `islice` take no larger a number.


def address_test(context: Context, pattern: Pattern | None) -> str:
    if pattern is None:
        return "machine.recall(used).test(ps)"
    if context.fast:
        test = _quick_test(context, pattern)
    else:
        test = f"{context.code.constant('matcher', context.matcher(pattern))}.test(ps)"
    if context.trims:
        test = f"({context.front(pattern)}.test(ps, gone) if gone else {test})"
    return f"({use} and {test})" if (use := context.use(pattern, is_address=True)) else test


def _quick_test(context: Context, pattern: Pattern) -> str:
    """An expression that is true if the pattern matches. It calls `str` or `re` where it can."""
    if literal := facts.literal_text(pattern):
        return _literal_test(literal)
    matcher = context.matcher(pattern)
    test = f"{context.code.constant('matcher', matcher)}.test(ps)"
    engines = matcher.shortcut() if context.compiles_early(pattern) else None
    if engines and engines.pattern.needs_only_a_character:
        test = f"(ps and (ps < '\\x80' or {test}))"  # It starts with ASCII.
    elif engines and engines.test_limit >= 0:
        search = context.code.constant("search", engines.backtracking.search)
        test = f"({search}(ps) if {_fits_ascii_engine(engines.test_limit)} else {test})"
    if engines and (part := engines.sign()):
        search = context.code.constant("search", part.search)
        test = f"(({search}(ps) or not ps.isascii()) and {test})"
    return f"({sign} and {test})" if (sign := _prefilter(context, pattern)) else test


def _prefilter(context: Context, pattern: Pattern) -> str | None:
    """A test that is false for most subjects that do not match, and far cheaper than an engine."""
    texts = facts.required_texts(pattern)
    if pattern.ignore_case:
        texts = facts.required_uppers(pattern, context.locale)
    if len(texts) <= _MOST_SOUGHT and _IN_MOST_SUBJECTS.isdisjoint(texts):
        subject = "upper" if pattern.ignore_case else "ps"
        test = " or ".join([f"{text!r} in {subject}" for text in texts])
        return f"((upper := locale.upper(ps)) and ({test}))" if pattern.ignore_case else f"({test})"
    return "not ps.isascii()" if facts.needs_non_ascii(pattern) else None


def _fits_ascii_engine(limit: int) -> str:
    """Whether the pattern space suits an engine that was compiled for ASCII, up to that length."""
    return "ps.isascii()" + (f" and len(ps) <= {limit}" if limit < sys.maxsize else "")


def _literal_test(literal: LiteralText) -> str:
    if literal.at_start and literal.at_end:
        return f"ps == {literal.text!r}"
    if literal.at_start or literal.at_end:
        return f"ps.{'startswith' if literal.at_start else 'endswith'}({literal.text!r})"
    return f"{literal.text!r} in ps"


# The s command


def write_substitute(context: Context, command: Substitute, index: int) -> None:
    """It falls back on the plain path for the subjects and the forms that have no shorter code."""
    code, pattern = context.code, command.pattern
    if pattern is None:
        _write_plain(context, command, index, f"machine.recall(used, {command.highest_group})")
        return
    if use := context.use(pattern, is_address=False):
        code.line(use)
    edit = SimpleSubstitute.of(command) if context.fast else None
    if not (edit and pattern.tree and edit.skipped <= _MOST_SKIPPED):
        _write_plain(context, command, index, code.constant("matcher", context.matcher(pattern)))
        return
    literal = facts.literal_text(pattern)
    can_count = literal and literal.text and not (literal.at_start or literal.at_end)
    if literal and not edit.changes_case and (can_count or not edit.skipped):
        _replace_text(context, edit, index, literal)
    else:
        with code.when(_prefilter(context, pattern)):
            _replace_matches(context, edit, index)


def _write_plain(context: Context, command: Substitute, index: int, matcher: str) -> None:
    """The plain path: `Replacer` defines what `s` does to the pattern space."""
    from gsed_py.runtime.substitution import Replacer

    code = context.code
    context.observe(f"search({matcher}, ps)")
    replacer = code.constant("replacer", Replacer(command, context.locale, context.config.limits))
    code.line(f"result = {replacer}.substitute({matcher}, ps)")
    with code.indented("if result is not None:"):
        code.line("ps = result")
        write_flags(context, command, index)


def write_flags(context: Context, command: Substitute, index: int) -> None:
    """What follows a replacement."""
    context.set_flag(True)
    context.meet(index)
    if len(command.text) > SHORT_TEXT:
        context.limit_queue()
    if context.needs(RUNS_SHELL):
        context.code.line("machine.swap_spare(emit is put)")
    if command.prints_command:
        context.print("ps")
    if command.evaluates:
        context.code.line("ps = machine.evaluate(ps)")
    if command.prints:
        context.print("ps")
    if command.path:
        context.write_file(command.path, "ps", "emit is put")


def _replace_text(
    context: Context, edit: SimpleSubstitute, index: int, literal: LiteralText
) -> None:
    old, test = literal.text, _literal_test(literal)
    new = "".join([part.text + (old if part.group == 0 else "") for part in edit.replacement])
    if edit.skipped:
        test = f"len(pieces := ps.split({old!r}, {edit.skipped + 1})) > {edit.skipped + 1}"
        rest = f"rest.replace({old!r}, {new!r})" if edit.everywhere else "rest"
        change = f"rest = pieces.pop(); ps = {old!r}.join(pieces) + {new!r} + {rest}"
    elif literal.at_start:
        change = f"ps = {new!r} + ps[{len(old)}:]"
    elif literal.at_end:
        change = f"ps = ps.removesuffix({old!r}) + {new!r}"
    else:
        change = f"ps = ps.replace({old!r}, {new!r}{'' if edit.everywhere else ', 1'})"
    with context.code.indented(f"if {test}:"):
        context.code.line(change)
        _succeeded(context, edit, index)


def _replace_matches(context: Context, edit: SimpleSubstitute, index: int) -> None:
    code, matcher = context.code, context.matcher(edit.pattern, needs_groups=edit.highest_group > 0)
    name = code.constant("matcher", matcher)
    engines = matcher.shortcut() if context.compiles_early(edit.pattern) else None
    if engines is None:
        _write_plain(context, edit, index, name)
        return
    once = not edit.everywhere or engines.pattern.matches_once
    # `re` counts an empty match right after a match, and sed does not.
    miscounts = facts.can_be_empty(engines.pattern.tree) and (edit.skipped or not once)
    engine, limit = engines.quickest
    if engine is None or miscounts or (edit.skipped and not once):
        with code.indented(f"if {_quick_test(context, edit.pattern)}:"):
            _write_plain(context, edit, index, name)
        return
    for_ascii, for_other = code.constant("engine", engine), f"{name}.backtracking_for(ps)"
    code.line(f"engine = {for_ascii} if {_fits_ascii_engine(limit)} else {for_other}")
    with code.indented("if engine is None:"):
        _write_plain(context, edit, index, name)
    (_replace_one if once else _replace_all)(context, edit, index)


def _replace_one(context: Context, edit: SimpleSubstitute, index: int) -> None:
    code, search = context.code, "engine.search(ps)"
    if edit.skipped:
        skip = code.constant("islice", islice)
        search = f"next({skip}(engine.finditer(ps), {edit.skipped}, None), None)"
    with code.indented(f"elif m := {search}:"):
        code.line("start, end = m.span()")
        code.line(f'ps = f"{{ps[:start]}}{_fields(context, edit)}{{ps[end:]}}"')
        _succeeded(context, edit, index)


def _replace_all(context: Context, edit: SimpleSubstitute, index: int) -> None:
    from gsed_py.runtime.substitution import subn_in_parts

    code = context.code
    if edit.is_literal:
        template = repr(edit.text.replace("\\", "\\\\"))
    else:
        template = f'lambda m: f"{_fields(context, edit)}"'
    in_parts, pattern = code.constant("subn", subn_in_parts), code.constant("re", edit.pattern)
    with code.indented("else:"):
        code.line(
            f"template = {template}",
            f"if len(ps) < {_LONGEST_FOR_SUBN}: ps, count = engine.subn(template, ps)",
            f"else: ps, count = {in_parts}({pattern}, engine, template, ps)",
        )
        with code.indented("if count:"):
            _succeeded(context, edit, index)


def _fields(context: Context, edit: SimpleSubstitute) -> str:
    """The replacement for the match `m`, as the fields of an f-string."""
    fields = []
    carried = ""  # A \u or \l on a group passes to the next part if the group is empty.
    previous = ""  # The expression for that group.
    for part in edit.replacement:
        values = [context.code.constant("text", part.text)] if part.text else []
        if part.group is not None and part.group <= edit.pattern.groups:
            values.append(f"(m[{part.group}] or '')" if part.group else "m[0]")
        whole = " + ".join(values) or "''"
        if carried and not part.initial:
            usual, after_empty = (_converted(context, whole, u, part.case) for u in ("", carried))
            fields.append(f"{usual} if {previous} else {after_empty}")
        elif part.initial or part.case:
            fields.append(_converted(context, whole, part.initial, part.case))
        else:
            fields += values
        carried = part.initial if part.group is not None and not part.text else ""
        previous = whole
    return "".join([f"{{{field}}}" for field in fields])


def _converted(context: Context, value: str, initial: str, case: str) -> str:
    from gsed_py.runtime.substitution import Conversions

    conversions = Conversions(context.locale.case_converter(initial, case))
    return f"{context.code.constant('converted', conversions)}[{value}]"


def _succeeded(context: Context, edit: SimpleSubstitute, index: int) -> None:
    parts, locale = edit.replacement, context.locale
    is_text = bool(parts) and all(part.text and part.group is None for part in parts)
    moves_strays = locale.multibyte and (facts.stray_bytes(edit.pattern) or not is_text)
    if moves_strays or locale.may_rejoin(edit.text):
        # Stray bytes may now be neighbours, and spell a character.
        context.code.line("if not ps.isascii(): ps = locale.rejoin(ps)")
    write_flags(context, edit, index)
