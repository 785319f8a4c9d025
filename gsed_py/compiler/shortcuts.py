"""Short code for common patterns: the methods of `str`, or `re` called directly."""

from __future__ import annotations

import sys

from gsed_py.pattern.analysis import facts
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.compiler.context import Context
    from gsed_py.pattern.analysis.facts import PlainText
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.script.program import Substitute

    Emitter = Callable[[], None]


def quick_test(context: Context, pattern: Pattern) -> str:
    """An expression that is true if the pattern matches."""
    if plain := facts.plain_text(pattern):
        return _plain_test(plain)
    matcher = context.matcher(pattern)
    test = f"{context.code.constant('matcher', matcher)}.test(ps)"
    engines = matcher.shortcut() if context.inlines_engines else None
    if engines and engines.pattern.needs_only_a_character:
        test = f"(ps if ps.isascii() else {test})"
    elif engines and engines.test_limit >= 0:
        search = context.code.constant("search", engines.backtracking().search)
        test = f"({search}(ps) if {_suits(engines.test_limit)} else {test})"
    return f"({clue} and {test})" if (clue := _clue(pattern)) else test


def _clue(pattern: Pattern) -> str | None:
    """A test that is false for most subjects that do not match, and far cheaper than an engine."""
    text = facts.required_text(pattern)
    return f"{text!r} in ps" if text.strip("\n ") else None


def _suits(limit: int) -> str:
    return "ps.isascii()" + (f" and len(ps) <= {limit}" if limit < sys.maxsize else "")


def _plain_test(plain: PlainText) -> str:
    if plain.at_start and plain.at_end:
        return f"ps == {plain.text!r}"
    if plain.at_start or plain.at_end:
        return f"ps.{'startswith' if plain.at_start else 'endswith'}({plain.text!r})"
    return f"{plain.text!r} in ps"


def quick_substitute(
    context: Context, command: Substitute, on_success: Emitter, general: Emitter
) -> None:
    """Write the command, with `general` for the subjects and the forms that have no shortcut."""
    pattern = command.pattern
    strays = any(map(is_stray, command.text))
    if not pattern or not pattern.tree or (command.occurrence or 1) > 1 or strays:
        return general()
    shortcut = _Shortcut(context, command, pattern, on_success)
    plain = facts.plain_text(pattern)
    if plain and not command.changes_case:
        return shortcut.replace_text(plain)
    with context.code.when(_clue(pattern)):
        return shortcut.replace_matches(general)


class _Shortcut:
    def __init__(
        self, context: Context, command: Substitute, pattern: Pattern, on_success: Emitter
    ) -> None:
        self._context = context
        self._code = context.code
        self._command = command
        self._pattern = pattern
        self._on_success = on_success

    def replace_text(self, plain: PlainText) -> None:
        parts = self._command.replacement
        new = "".join([part.text + (plain.text if part.group == 0 else "") for part in parts])
        if plain.at_start:
            change = f"{new!r} + ps[{len(plain.text)}:]"
        elif plain.at_end:
            change = f"ps.removesuffix({plain.text!r}) + {new!r}"
        else:
            change = (
                f"ps.replace({plain.text!r}, {new!r}{'' if self._command.everywhere else ', 1'})"
            )
        with self._code.block(f"if {_plain_test(plain)}:"):
            self._code.line(f"ps = {change}")
            self._succeeded()

    def replace_matches(self, general: Emitter) -> None:
        code, matcher = self._code, self._context.matcher(self._pattern)
        engines = matcher.shortcut() if self._context.inlines_engines else None
        if not engines:
            return general()
        root = engines.pattern.tree
        once = not self._command.everywhere or engines.pattern.matches_once
        if engines.span_limit < 0 or (not once and facts.can_be_empty(root)):
            with code.block(f"if {quick_test(self._context, self._pattern)}:"):
                return general()
        narrow = code.constant("engine", engines.backtracking())
        wide = f"{code.constant('matcher', matcher)}.backtracking_for(ps)"
        code.line(f"engine = {narrow} if {_suits(engines.span_limit)} else {wide}")
        with code.block("if engine is None:"):
            general()
        return self._replace_first() if once else self._replace_all()

    def _replace_first(self) -> None:
        with self._code.block("elif m := engine.search(ps):"):
            self._code.line("start, end = m.span()")
            self._code.line(f'ps = f"{{ps[:start]}}{self._fields()}{{ps[end:]}}"')
            self._succeeded()

    def _replace_all(self) -> None:
        if self._command.is_literal:
            template = repr(self._command.text.replace("\\", "\\\\"))
        else:
            template = f'lambda m: f"{self._fields()}"'
        with self._code.block("else:"):
            self._code.line(f"ps, count = engine.subn({template}, ps)")
            with self._code.block("if count:"):
                self._succeeded()

    def _fields(self) -> str:
        """The replacement for the match `m`, as the fields of an f-string."""
        constant, parts = self._code.constant, self._command.replacement
        locale = constant("locale", self._context.locale)
        if any(part.initial for part in parts):
            from gsed_py.runtime.substitution import expand

            call = f"{constant('expand', expand)}({constant('command', self._command)}, {locale}"
            return f"{{{call}, m, m.string, {self._pattern.groups})}}"
        fields = []
        for part in parts:
            values = [constant("text", part.text)] if part.text else []
            if part.group is not None and part.group <= self._pattern.groups:
                values.append(f"m[{part.group}] or ''")
            convert = {"U": f"{locale}.upper", "L": f"{locale}.lower", "": ""}[part.case]
            fields += [f"{{{convert}({value})}}" for value in values]
        return "".join(fields)

    def _succeeded(self) -> None:
        parts = self._command.replacement
        is_text = bool(parts) and all(part.text and part.group is None for part in parts)
        if self._context.locale.multibyte and not is_text:  # Stray bytes may now be neighbours.
            locale = self._code.constant("locale", self._context.locale)
            self._code.line(f"if not ps.isascii(): ps = {locale}.rejoin(ps)")
        self._on_success()
