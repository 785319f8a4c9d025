"""Code for the `s` command. Its common forms call the methods of `str`, or `re`, directly."""

from __future__ import annotations

from itertools import islice

from gsed_py.compiler.addresses import fits_ascii_engine, literal_test, prefilter, quick_test
from gsed_py.pattern.analysis import facts
from gsed_py.script.narrow import SimpleSubstitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.compiler.context import Context
    from gsed_py.pattern.analysis.facts import LiteralText
    from gsed_py.script.program import Part, Substitute

# `re.subn` keeps a small string for each match, which takes up to 40 times the subject's size.
_LONGEST_FOR_SUBN = 1 << 18
_MOST_SKIPPED = 2**31 - 2  # `str.split` and `islice` take no larger a number.


def write_substitute(context: Context, command: Substitute, index: int) -> None:
    code = context.code
    if command.pattern and (use := context.use(command.pattern, is_address=False)):
        code.line(use)
    edit = SimpleSubstitute.of(command) if context.fast else None
    if edit and edit.pattern.tree and edit.skipped <= _MOST_SKIPPED:
        _Shortcut(context, edit, index).write()
    elif command.pattern:
        _write_plain(context, index, code.constant("matcher", context.matcher(command.pattern)))
    else:
        _write_plain(context, index, f"machine.recall(used, {command.highest_group})")


def _write_plain(context: Context, index: int, matcher: str) -> None:
    """The plain path: `Replacer` defines what `s` does to the pattern space."""
    from gsed_py.runtime.substitution import Replacer

    code, command = context.code, context.substitute_at(index)
    context.observe(f"search({matcher}, ps)")
    replacer = code.constant("replacer", Replacer(command, context.locale, context.config.limits))
    code.line(f"result = {replacer}.substitute({matcher}, ps)")
    with code.indented("if result is not None:"):
        code.line("ps = result")
        write_flags(context, index)


def write_flags(context: Context, index: int) -> None:
    """What follows a replacement."""
    code, command = context.code, context.substitute_at(index)
    context.set_flag()
    context.meet(index)
    if context.needs.spare_ending:
        code.line("machine.swap_spare(emit is put)")
    if command.prints_command:
        context.print("ps")
    if command.evaluates:
        code.line("ps = machine.evaluate(ps)")
    if command.prints:
        context.print("ps")
    if command.path:
        context.write_file(command.path, "ps", "emit is put")


class _Shortcut:
    """Falls back on the plain path for the subjects and the forms that have no shorter code."""

    def __init__(self, context: Context, edit: SimpleSubstitute, index: int) -> None:
        self._context = context
        self._code = context.code
        self._edit = edit
        self._index = index

    def write(self) -> None:
        edit, literal = self._edit, facts.literal_text(self._edit.pattern)
        can_count = literal and literal.text and not (literal.at_start or literal.at_end)
        if literal and not edit.changes_case and (can_count or not edit.skipped):
            self._replace_text(literal)
        else:
            with self._code.when(prefilter(self._context, edit.pattern)):
                self._replace_matches()

    def _replace_text(self, literal: LiteralText) -> None:
        edit, old = self._edit, literal.text
        new = "".join([part.text + (old if part.group == 0 else "") for part in edit.replacement])
        test = literal_test(literal)
        if edit.skipped:
            test = f"len(pieces := ps.split({old!r}, {edit.skipped + 1})) > {edit.skipped + 1}"
            rest = f"rest.replace({old!r}, {new!r})" if edit.everywhere else "rest"
            change = f"{old!r}.join(pieces) + {new!r} + {rest}"
        elif literal.at_start:
            change = f"{new!r} + ps[{len(old)}:]"
        elif literal.at_end:
            change = f"ps.removesuffix({old!r}) + {new!r}"
        else:
            change = f"ps.replace({old!r}, {new!r}{'' if edit.everywhere else ', 1'})"
        with self._code.indented(f"if {test}:"):
            if edit.skipped:
                self._code.line("rest = pieces.pop()")
            self._code.line(f"ps = {change}")
            self._succeeded()

    def _replace_matches(self) -> None:
        context, code, edit = self._context, self._code, self._edit
        matcher = context.matcher(edit.pattern, needs_groups=edit.highest_group > 0)
        name = code.constant("matcher", matcher)
        engines = matcher.shortcut() if context.compiles_early(edit.pattern) else None
        if engines is None:
            _write_plain(context, self._index, name)
            return
        once = not edit.everywhere or engines.pattern.matches_once
        # `re` counts an empty match right after a match, and sed does not.
        miscounts = facts.can_be_empty(engines.pattern.tree) and (edit.skipped or not once)
        engine, limit = engines.quickest
        if engine is None or miscounts or (edit.skipped and not once):
            with code.indented(f"if {quick_test(context, edit.pattern)}:"):
                _write_plain(context, self._index, name)
            return
        for_ascii, for_other = code.constant("engine", engine), f"{name}.backtracking_for(ps)"
        code.line(f"engine = {for_ascii} if {fits_ascii_engine(limit)} else {for_other}")
        with code.indented("if engine is None:"):
            _write_plain(context, self._index, name)
        if once:
            self._replace_one()
        else:
            self._replace_all()

    def _replace_one(self) -> None:
        search = "engine.search(ps)"
        if self._edit.skipped:
            skip = self._code.constant("islice", islice)
            search = f"next({skip}(engine.finditer(ps), {self._edit.skipped}, None), None)"
        with self._code.indented(f"elif m := {search}:"):
            self._code.line("start, end = m.span()")
            self._code.line(f'ps = f"{{ps[:start]}}{self._fields()}{{ps[end:]}}"')
            self._succeeded()

    def _replace_all(self) -> None:
        from gsed_py.runtime.substitution import subn_in_parts

        code, edit = self._code, self._edit
        if edit.is_literal:
            template = repr(edit.text.replace("\\", "\\\\"))
        else:
            template = f'lambda m: f"{self._fields()}"'
        in_parts, pattern = code.constant("subn", subn_in_parts), code.constant("re", edit.pattern)
        with code.indented("else:"):
            code.line(
                f"template = {template}",
                f"if len(ps) < {_LONGEST_FOR_SUBN}: ps, count = engine.subn(template, ps)",
                f"else: ps, count = {in_parts}({pattern}, engine, template, ps)",
            )
            with code.indented("if count:"):
                self._succeeded()

    def _fields(self) -> str:
        """The replacement for the match `m`, as the fields of an f-string."""
        fields = []
        carried = ""  # A \u or \l on a group passes to the next part if the group is empty.
        previous = ""  # The expression for that group.
        for part in self._edit.replacement:
            values = [self._code.constant("text", part.text)] if part.text else []
            if part.group is not None and part.group <= self._edit.pattern.groups:
                values.append(f"(m[{part.group}] or '')" if part.group else "m[0]")
            whole = " + ".join(values) or "''"
            if carried and not part.initial:
                usual = self._converted(whole, part, "")
                fields.append(f"{usual} if {previous} else {self._converted(whole, part, carried)}")
            elif part.initial or part.case:
                fields.append(self._converted(whole, part, part.initial))
            else:
                fields += values
            carried = part.initial if part.group is not None and not part.text else ""
            previous = whole
        return "".join([f"{{{field}}}" for field in fields])

    def _converted(self, value: str, part: Part, initial: str) -> str:
        from gsed_py.runtime.substitution import Conversions

        conversions = Conversions(self._context.locale.case_converter(initial, part.case))
        return f"{self._code.constant('converted', conversions)}[{value}]"

    def _succeeded(self) -> None:
        edit, locale = self._edit, self._context.locale
        parts = edit.replacement
        is_text = bool(parts) and all(part.text and part.group is None for part in parts)
        moves_strays = locale.multibyte and (facts.stray_bytes(edit.pattern) or not is_text)
        if moves_strays or locale.may_rejoin(edit.text):
            # Stray bytes may now be neighbours, and spell a character.
            name = self._code.constant("locale", locale)
            self._code.line(f"if not ps.isascii(): ps = {name}.rejoin(ps)")
        write_flags(self._context, self._index)
