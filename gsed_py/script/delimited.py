"""Text between delimiters: the parts of `s`, `y` and `/re/`."""

from __future__ import annotations

import re

from gsed_py.script.cursor import END

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.cursor import Cursor

_PERL_BRACKET = r"\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]\\\n])*+\]"


def bracket_end(text: str, at: int) -> int | None:
    """The index after the bracket expression that opens at `at`, if it closes on its line."""
    at += 1 + text.startswith("^", at + 1)
    at += text.startswith("]", at)
    closer = "]"
    while at < len(text) and text[at] != "\n":
        if text.startswith(closer, at):
            if closer == "]":
                return at + 1
            at, closer = at + 2, "]"
        elif closer == "]" and text.startswith(("[:", "[.", "[="), at):
            at, closer = at + 2, text[at + 1] + "]"
        else:
            at += 1
    return None


def read_delimiter(cursor: Cursor) -> str:
    delimiter = cursor.take()
    locale = cursor.locale
    if locale.multibyte and not delimiter.isascii():
        data = locale.encode(delimiter)
        if len(data) > 1 or (locale.codec == "utf-8" and 0xC2 <= data[0] <= 0xFD):
            raise cursor.unexpected("delimiter character is not a single-byte character")
    return delimiter


def read_delimited(cursor: Cursor, delimiter: str, what: str, *, regex: bool = False) -> str:
    """Read up to the delimiter. A backslash before it, or before a newline, goes away."""
    perl = regex and cursor.piece.syntax == "perl"
    chars: list[str] = []
    while (char := cursor.peek()) not in (END, "\n"):
        cursor.at += 1
        if char == delimiter:
            return "".join(chars)
        if char == "\\":
            char = cursor.take()
            stays_escaped = not char.isalnum() if perl else char == "&" and not regex
            if char != "\n" and (char != delimiter or stays_escaped):
                chars.append("\\")
        elif char == "[" and regex:
            char = _read_bracket(cursor, perl)
        chars.append(char)
    raise cursor.error(f"unterminated {what}")


def _read_bracket(cursor: Cursor, perl: bool) -> str:
    """A delimiter inside brackets is an ordinary character."""
    start = cursor.at - 1
    if perl:
        found = re.compile(_PERL_BRACKET).match(cursor.text, start)
        end = found.end() if found else None
    else:
        end = bracket_end(cursor.text, start)
    if end is None:
        return cursor.take_until("\n")
    cursor.at = end
    return cursor.text[start:end]
