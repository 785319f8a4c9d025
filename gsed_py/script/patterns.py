"""The patterns of a script, and the `s` command: as it is typed, and as --replace adds it."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.syntax.parser import RegexParser, too_big_for_limits
from gsed_py.pattern.syntax.tree import Literal, Pattern, Sequence
from gsed_py.script.cursor import DIGITS, END, Cursor, Delimited, bracket_end
from gsed_py.script.program import Part, Selector, Substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_LONGEST_TIMED = 50_000  # The parsers do not look at the deadline; this takes them half a second.


def parse_pattern(typed: Delimited, flags: str, *, replaces: bool = False) -> Pattern | None:
    """None for the empty pattern. Call it after the flags: that is where errors are placed."""
    cursor, piece = typed.cursor, typed.cursor.piece
    ignore_case, multiline, is_perl = "i" in flags, "m" in flags, piece.syntax == "perl"
    if not typed.text:
        if ignore_case or multiline:
            raise cursor.error("cannot specify modifiers on empty regexp")
        cursor.note("empty pattern", typed.offsets[0] - 1, typed.offsets[0] + 1)
        return None
    if "\\" in typed.text and not is_perl:
        typed = _rejoined(_unescaped(typed))
    text, values = typed.text, tuple(typed.take_values())
    pattern = Pattern(text, None, 0, ignore_case, multiline, piece.separator, values=values)
    pattern = pattern.written_at(typed.span(0, len(text)))
    if sum([end - start for start, end, value in values if not value]) == len(text):
        raise cursor.error(f"the whole pattern is {text}, which is empty")
    if len(pattern.text_and_values) > _LONGEST_TIMED and deadline.seconds_left() is not None:
        raise too_big_for_limits()
    try:
        if is_perl:
            return _parse_perl(pattern.but(perl=True), typed)
        parser = RegexParser(pattern, cursor.locale, typed.span)
        pattern = parser.parse(cursor.mode, typed.note, extended=piece.syntax == "extended")
    except ScriptError as error:
        raise (cursor.error(error.message) if error.status == BAD_USAGE else error) from None
    if multiline or piece.separator != "\n":
        return pattern
    # Even without M, GNU sed lets `N;s/a$.^b/x/` match: the pattern consumes the newline.
    # It does not under -z, nor for a `$` when it has groups to fill.
    return pattern.but(loose_anchors="^" if replaces and pattern.groups else "^$")


def _parse_perl(pattern: Pattern, typed: Delimited) -> Pattern:
    from gsed_py.pattern.syntax.perl import translate

    locale = typed.cursor.locale
    typed.note("perl syntax", 0, len(typed.text))
    translation = translate(pattern, locale, typed.span)
    if not translation.is_checked:
        from gsed_py.pattern.engines.backtracking import compile_perl

        compile_perl(pattern, locale)  # It finds the remaining errors, such as an unknown \p{...}.
    if translation.pattern.tree is None and "\\K" in pattern.text:
        try:
            regrouped = translate(pattern.but(keep_as_groups=True), locale, typed.span).pattern
        except ScriptError:  # Its references to groups mean something else now.
            return translation.pattern
        return translation.pattern.but(without_keep=regrouped if regrouped.tree else None)
    return translation.pattern


def _unescaped(typed: Delimited) -> Delimited:
    """For a pattern. What an escape produces is syntax: `\\x5e` is the anchor `^`."""
    text, chars, offsets = typed.text, [], []
    at = after_brackets = 0
    while at < len(text):
        char, end = text[at], at + 1
        if char == "\\" and (escape := typed.cursor.escape(text, at + 1)):
            char, end = escape
            place = "brackets" if at < after_brackets else "pattern"
            typed.note(f"{place} \\{text[at + 1]}", at, end)
        elif char == "\\":
            char, end = text[at : at + 2], at + 2
        elif char == "[" and at >= after_brackets:
            after_brackets = bracket_end(text, at) or len(text)
            if not typed.cursor.mode.escapes_in_brackets:
                char, end = text[at:after_brackets], after_brackets
        chars.append(char)
        offsets += typed.offsets[at : at + len(char)]
        at = end
    return typed.but(text="".join(chars), offsets=[*offsets, typed.offsets[-1]])


def _rejoined(apart: Delimited) -> Delimited:
    """Make one character of `\\xc3\\xa9`, typed where its first byte was."""
    locale = apart.cursor.locale
    if (text := locale.rejoin(apart.text)) == apart.text:
        return apart
    pairs = zip(apart.text, apart.offsets, strict=False)
    of_bytes = [offset for char, offset in pairs for _ in locale.encode(char)]
    offsets, at = [], 0
    for char in text:
        offsets.append(of_bytes[at])
        at += len(locale.encode(char))
    return apart.but(text=text, offsets=[*offsets, apart.offsets[-1]])


def bad_reference(group: int) -> str:
    return f"invalid reference \\{group} on `s' command's RHS"


def parse_substitute(cursor: Cursor, selector: Selector, path: Callable[[], bytes]) -> Substitute:
    """`path` reads the name of the file after a `w` flag."""
    delimiter = cursor.delimiter()
    regex = cursor.delimited(delimiter, "`s' command", is_pattern=True)
    typed = cursor.delimited(delimiter, "`s' command")
    cursor.mark("replacement", typed.offsets[0], typed.offsets[-1])
    replacement = _ReplacementReader(typed).read()
    flags, occurrence = _flags(cursor)
    written = path() if "w" in flags else None
    pattern = parse_pattern(regex, flags, replaces=True)
    before, evaluates, after = flags.partition("e")
    command = Substitute(
        "s",
        selector,
        pattern,
        replacement,
        everywhere="g" in flags,
        occurrence=occurrence,
        prints="p" in (after if evaluates else before),
        evaluates=bool(evaluates),
        prints_command=bool(evaluates) and "p" in before,
        path=written,
    )
    if pattern and command.highest_group > pattern.groups and cursor.mode.strict_references:
        raise cursor.error(bad_reference(command.highest_group))
    return command


def _flags(cursor: Cursor) -> tuple[str, int | None]:
    """The letters in order, in lower case, and the number. A `w` ends them."""
    allowed = "gpiwImMe" if cursor.mode.extra_flags else "gpiw"
    flags, occurrence = "", None
    start = end = cursor.at
    while "w" not in flags and not cursor.at_brace_or_comment():
        char = cursor.take()
        if char in (END, "\n", ";") or (char == "\r" and cursor.take() == "\n"):
            break
        if char in DIGITS:
            if occurrence:
                raise cursor.error("multiple number options to `s' command")
            cursor.at -= 1
            if not (occurrence := cursor.number()):
                raise cursor.error("number option to `s' command may not be zero")
        elif char not in allowed:
            raise cursor.unexpected("unknown option to `s'")
        elif char in "gp" and char in flags:
            raise cursor.error(f"multiple `{char}' options to `s' command")
        else:
            flags += char.lower()
            if char not in "gpw":
                cursor.note(f"flag {char}", cursor.at - 1)
        end = cursor.at
    if occurrence and "g" in flags:
        cursor.note("flag Ng", start, end)
    return flags, occurrence


class _ReplacementReader:
    """Cuts a replacement into parts where GNU sed does, since --debug shows the cuts."""

    def __init__(self, typed: Delimited) -> None:
        self._typed = typed
        self._at = 0
        self._parts: list[Part] = []
        self._start = 0  # Of the part that is being read. Its characters and cases follow.
        self._chars: list[str] = []
        self._case = self._initial = ""

    def read(self) -> tuple[Part, ...]:
        text = self._typed.text
        values = {start: (end, value) for start, end, value in self._typed.take_values()}
        while self._at < len(text):
            char = text[self._at]
            if self._at in values:
                self._value(*values[self._at])
            elif char == "&":
                self._end_part("group", 1, group=0)
            elif char == "\\" and self._at + 1 < len(text):
                self._escape(text[self._at + 1])
            else:
                self._chars.append(char)
                self._at += 1
        if self._chars:
            self._end_part()
        return tuple(self._parts)

    def _value(self, end: int, value: str) -> None:
        if self._chars:
            self._end_part()
        initial = "" if value else self._initial  # A `\u` goes on to the text that follows.
        self._chars.append(value)
        self._end_part("value", end - self._at)
        self._initial = initial

    def _escape(self, letter: str) -> None:
        typed, at, use = self._typed, self._at, f"replacement \\{letter}"
        if letter in DIGITS:
            if letter == "0":
                typed.note(use, at, at + 2)
            self._end_part("group", 2, group=int(letter))
        elif letter in "LUElu" and typed.cursor.mode.case_conversion:
            typed.note(use, at, at + 2)
            self._end_part("case", 2)
            if letter in "lu":
                self._initial = letter
            else:
                self._case = "" if letter == "E" else letter
        else:
            escape = typed.cursor.escape(typed.text, at + 1)
            char, self._at = escape or (letter, at + 2)
            self._chars.append(char)
            if escape:
                typed.note(use, at, self._at)
            if not escape or char in "&\\":
                self._end_part()

    def _end_part(self, role: str = "", length: int = 0, group: int | None = None) -> None:
        """End the part here, and pass over the `length` characters of its `role`."""
        deadline.check()
        typed, end = self._typed, self._at
        text = typed.cursor.locale.rejoin("".join(self._chars))
        part = Part(text, group, self._case, self._initial)
        ending = [(role, typed.span(end, end + length))] if role else []
        self._parts.append(part.written_at(typed.span(self._start, end), *ending))
        self._start = self._at = end + length
        self._chars.clear()
        self._initial = ""


def literal_replacement(old: str, new: str, separator: str) -> Substitute:
    """The command of --replace. It is built as a tree, so neither text is ever read as syntax."""
    if not old:
        raise ScriptError("--replace: OLD is empty", BAD_USAGE)
    if separator in old:
        message = "--replace: OLD holds a newline, which no line does; -z reads whole files"
        raise ScriptError(message, BAD_USAGE)
    pattern = Pattern(old, Sequence(tuple(map(Literal, old))), 0, separator=separator)
    return Substitute("s", Selector(), pattern, (Part(new),), everywhere=True)
