"""Code for the `s` command. Its common forms call the methods of `str`, or `re`, directly."""

from __future__ import annotations

from itertools import islice

from gsed_py.compiler.addresses import fits_ascii_engine, literal_test, prefilter, quick_test
from gsed_py.pattern.analysis import facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.compiler.context import Context
    from gsed_py.pattern.analysis.facts import LiteralText
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.script.program import Part, Substitute

# `re.subn` keeps a small string for each match, which takes up to 40 times the subject's size.
_LONGEST_FOR_SUBN = 1 << 18


def write_substitute(context: Context, command: Substitute, index: int) -> None:
    pattern = command.pattern
    if pattern and (use := context.use(pattern, is_address=False)):
        context.code.line(use)
    # No subject has more matches, and `str.split` and `islice` take no larger a number.
    is_countable = (command.occurrence or 1) < 2**31
    if context.fast and pattern and pattern.tree and is_countable:
        _Shortcut(context, command, pattern).write()
    else:
        _general(context, command)


def _general(context: Context, command: Substitute) -> None:
    from gsed_py.runtime.substitution import Replacer

    code = context.code
    if command.pattern is None:
        matcher = f"machine.recall(used, {command.highest_group})"
    else:
        matcher = code.constant("matcher", context.matcher(command.pattern))
    context.observe(f"search({matcher}, ps)")
    rule = code.constant("rule", Replacer(command, context.locale, context.config.limits))
    code.line(f"result = {rule}.substitute({matcher}, ps)")
    with code.indented("if result is not None:"):
        code.line("ps = result")
        apply_flags(context, command)


def apply_flags(context: Context, command: Substitute) -> None:
    """What follows a replacement."""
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
        context.write_file(command.path, "ps", "emit is put")


class _Shortcut:
    """Falls back on the general code for the subjects and the forms that have no short one."""

    def __init__(self, context: Context, command: Substitute, pattern: Pattern) -> None:
        self._context = context
        self._code = context.code
        self._command = command
        self._pattern = pattern
        self._skipped = (command.occurrence or 1) - 1

    def write(self) -> None:
        literal = facts.literal_text(self._pattern)
        is_anchored = literal and (literal.at_start or literal.at_end)
        can_split = literal and literal.text and not is_anchored
        if literal and not self._command.changes_case and (can_split or not self._skipped):
            self._replace_text(literal)
        else:
            with self._code.when(prefilter(self._pattern)):
                self._replace_matches()

    def _general(self) -> None:
        _general(self._context, self._command)

    def _replace_text(self, literal: LiteralText) -> None:
        code, old, everywhere = self._code, literal.text, self._command.everywhere
        parts = self._command.replacement
        new = "".join([part.text + (old if part.group == 0 else "") for part in parts])
        test = literal_test(literal)
        if self._skipped:
            test = f"len(pieces := ps.split({old!r}, {self._skipped + 1})) > {self._skipped + 1}"
            rest = f"pieces[-1].replace({old!r}, {new!r})" if everywhere else "pieces[-1]"
            change = f"{old!r}.join(pieces[:-1]) + {new!r} + {rest}"
        elif literal.at_start:
            change = f"{new!r} + ps[{len(old)}:]"
        elif literal.at_end:
            change = f"ps.removesuffix({old!r}) + {new!r}"
        else:
            change = f"ps.replace({old!r}, {new!r}{'' if everywhere else ', 1'})"
        with code.indented(f"if {test}:"):
            code.line(f"ps = {change}")
            self._succeeded()

    def _replace_matches(self) -> None:
        context, code, command = self._context, self._code, self._command
        matcher = context.matcher(self._pattern, needs_groups=command.highest_group > 0)
        if not (engines := matcher.shortcut() if context.inlines_engines else None):
            return self._general()
        once = not command.everywhere or engines.pattern.matches_once
        # `re` counts an empty match right after a match, and sed does not.
        miscounts = facts.can_be_empty(engines.pattern.tree) and (self._skipped or not once)
        engine, limit = engines.quickest()
        if engine is None or miscounts or (self._skipped and not once):
            with code.indented(f"if {quick_test(context, self._pattern)}:"):
                return self._general()
        narrow = code.constant("engine", engine)
        wide = f"{code.constant('matcher', matcher)}.backtracking_for(ps)"
        code.line(f"engine = {narrow} if {fits_ascii_engine(limit)} else {wide}")
        with code.indented("if engine is None:"):
            self._general()
        return self._replace_one() if once else self._replace_all()

    def _replace_one(self) -> None:
        search = "engine.search(ps)"
        if self._skipped:
            skip = self._code.constant("islice", islice)
            search = f"next({skip}(engine.finditer(ps), {self._skipped}, None), None)"
        with self._code.indented(f"elif m := {search}:"):
            self._code.line("start, end = m.span()")
            self._code.line(f'ps = f"{{ps[:start]}}{self._fields()}{{ps[end:]}}"')
            self._succeeded()

    def _replace_all(self) -> None:
        from gsed_py.runtime.substitution import subn_in_parts, subn_in_slices

        code = self._code
        if self._command.is_literal:
            template = repr(self._command.text.replace("\\", "\\\\"))
        else:
            template = f'lambda m: f"{self._fields()}"'
        with code.indented("else:"):
            code.line(f"template = {template}")
            with code.indented(f"if len(ps) < {_LONGEST_FOR_SUBN}:"):
                code.line("ps, count = engine.subn(template, ps)")
            with code.indented("else:"):
                arguments = "engine, template, ps"
                if facts.is_one_character(self._pattern):
                    function = code.constant("slices", subn_in_slices)
                else:
                    function = code.constant("subn", subn_in_parts)
                    arguments += f", {facts.ignores_context(self._pattern)}"
                code.line(f"ps, count = {function}({arguments})")
            with code.indented("if count:"):
                self._succeeded()

    def _fields(self) -> str:
        """The replacement for the match `m`, as the fields of an f-string."""
        fields, carried, previous = [], "", ""
        for part in self._command.replacement:
            values = [self._code.constant("text", part.text)] if part.text else []
            if part.group is not None and part.group <= self._pattern.groups:
                values.append(f"(m[{part.group}] or '')")
            whole = " + ".join(values) or "''"
            if part.initial or not (part.case or carried):
                fields += [self._converted(whole, part, part.initial)] if part.initial else values
            elif carried:  # A \u or \l on an empty group passes to the next part, but no further.
                usual, taken_over = (self._converted(whole, part, case) for case in ("", carried))
                fields.append(f"{usual} if {previous} else {taken_over}")
            else:
                fields.append(self._converted(whole, part, ""))
            carried = part.initial if part.group is not None and not part.text else ""
            previous = whole
        return "".join([f"{{{field}}}" for field in fields])

    def _converted(self, value: str, part: Part, initial: str) -> str:
        converter = self._context.locale.case_converter(initial, part.case)
        return f"{self._code.constant('convert', converter)}({value})"

    def _succeeded(self) -> None:
        command, locale = self._command, self._context.locale
        parts = command.replacement
        is_text = bool(parts) and all(part.text and part.group is None for part in parts)
        moves_strays = locale.multibyte and (facts.stray_bytes(self._pattern) or not is_text)
        if moves_strays or locale.may_rejoin(command.text):
            # Stray bytes may now be neighbours, and spell a character.
            name = self._code.constant("locale", locale)
            self._code.line(f"if not ps.isascii(): ps = {name}.rejoin(ps)")
        apply_flags(self._context, command)
