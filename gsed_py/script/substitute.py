"""The `s` command: its replacement and its flags, and the one that --replace adds."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.syntax.tree import Literal, Pattern, Sequence
from gsed_py.script.cursor import DIGITS, END
from gsed_py.script.delimited import (
    read_delimited,
    read_delimiter,
    read_escape,
    read_regex,
    take_values,
)
from gsed_py.script.patterns import parse_pattern
from gsed_py.script.program import Part, Selector, Substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.script.cursor import Cursor
    from gsed_py.script.delimited import Delimited


def bad_reference(group: int) -> str:
    return f"invalid reference \\{group} on `s' command's RHS"


def parse_substitute(
    cursor: Cursor, selector: Selector, read_path: Callable[[], bytes]
) -> Substitute:
    delimiter = read_delimiter(cursor)
    regex = read_regex(cursor, delimiter, "`s' command")
    typed = read_delimited(cursor, delimiter, "`s' command")
    cursor.mark("replacement", typed.offsets[0], typed.offsets[-1])
    replacement = _ReplacementReader(typed, cursor).read()
    flags, occurrence = _flags(cursor)
    path = read_path() if "w" in flags else None
    pattern = parse_pattern(regex, "i" in flags, "m" in flags, cursor, replaces=True)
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
        path=path,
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

    def __init__(self, typed: Delimited, cursor: Cursor) -> None:
        self._text = typed.text
        self._offsets = typed.offsets
        self._cursor = cursor
        self._values = {start: (end, value) for start, end, value in take_values(typed, cursor)}
        self._at = 0
        self._parts: list[Part] = []
        self._start = 0  # Of the part that is being read. Its characters and cases follow.
        self._chars: list[str] = []
        self._case = self._initial = ""

    def read(self) -> tuple[Part, ...]:
        text = self._text
        while self._at < len(text):
            char = text[self._at]
            if self._at in self._values:
                self._value(*self._values[self._at])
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
        span = self._cursor.span(self._offsets[self._at], self._offsets[end])
        part = Part(value, None, self._case, self._initial)
        self._parts.append(part.written_at(span, ("value", span)))
        self._start = self._at = end
        if value:  # Or else a `\u` goes on to the text that follows.
            self._initial = ""

    def _escape(self, letter: str) -> None:
        if letter in DIGITS:
            if letter == "0":
                self._note(self._at + 2)
            self._end_part("group", 2, group=int(letter))
        elif letter in "LUElu" and self._cursor.mode.case_conversion:
            self._note(self._at + 2)
            self._end_part("case", 2)
            if letter in "lu":
                self._initial = letter
            else:
                self._case = "" if letter == "E" else letter
        elif escape := read_escape(self._text, self._at + 1, self._cursor):
            char, end = escape
            self._note(end)
            self._chars.append(char)
            self._at = end
            if char in "&\\":
                self._end_part()
        else:
            self._chars.append(letter)
            self._at += 2
            self._end_part()

    def _note(self, end: int) -> None:
        name = "replacement " + self._text[self._at : self._at + 2]
        self._cursor.note(name, self._offsets[self._at], self._offsets[end])

    def _end_part(self, role: str = "", length: int = 0, group: int | None = None) -> None:
        """End the part here, and pass over the `length` characters of a group or a case."""
        deadline.check()
        cursor, offsets, end = self._cursor, self._offsets, self._at
        part = Part(cursor.locale.rejoin("".join(self._chars)), group, self._case, self._initial)
        ending = [(role, cursor.span(offsets[end], offsets[end + length]))] if role else []
        span = cursor.span(offsets[self._start], offsets[end])
        self._parts.append(part.written_at(span, *ending))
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
