"""Text between delimiters: the parts of `s`, `y` and `/re/`."""

from __future__ import annotations

from gsed_py.script.cursor import END
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.cursor import Cursor

_PERL_BRACKET = r"\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]\\\n])*+\]"


class Excerpt(Value):
    """Text from a script that has lost some backslashes, with where each character was typed."""

    text: str
    offsets: list[int]  # One for each character, and one for the end.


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
        # From 0xC2 to 0xFD, the C library takes a byte for the start of a UTF-8 character.
        if len(data) > 1 or (locale.codec == "utf-8" and 0xC2 <= data[0] <= 0xFD):
            raise cursor.unexpected("delimiter character is not a single-byte character")
    return delimiter


def read_delimited(cursor: Cursor, delimiter: str, what: str) -> Excerpt:
    """Read up to the delimiter. A backslash before it, or before a newline, goes away."""
    chars: list[str] = []
    offsets = [cursor.at]
    while (char := _take(cursor, what)) != delimiter:
        if char == "\\":
            char = cursor.take()
            if char != "\n" and (char != delimiter or char == "&"):
                char = "\\" + char
        else:
            char += cursor.take_until("\\\n" + delimiter)
        chars.append(char)
        offsets += range(cursor.at - len(char) + 1, cursor.at + 1)
    return Excerpt("".join(chars), offsets)


def read_regex(cursor: Cursor, delimiter: str, what: str) -> Excerpt:
    """The same for a pattern, where a delimiter inside brackets is an ordinary character."""
    perl = cursor.piece.syntax == "perl"
    quoting = False  # Between Perl's \Q and \E.
    chars: list[str] = []
    offsets = [cursor.at]
    while (char := _take(cursor, what)) != delimiter:
        if char == "\\":
            char = cursor.take()
            stays_escaped = perl and not quoting and not char.isalnum()
            if char != "\n" and (char != delimiter or stays_escaped):
                quoting = perl and (char == "Q" or (quoting and char != "E"))
                char = "\\" + char
        elif char == "[" and not quoting:
            char = _read_bracket(cursor, perl)
        else:
            char += cursor.take_until("\\[\n" + delimiter)
        chars.append(char)
        offsets += range(cursor.at - len(char) + 1, cursor.at + 1)
    return Excerpt("".join(chars), offsets)


def _take(cursor: Cursor, what: str) -> str:
    if (char := cursor.peek()) in (END, "\n"):
        raise cursor.error(f"unterminated {what}")
    cursor.at += 1
    return char


def _read_bracket(cursor: Cursor, perl: bool) -> str:
    start = cursor.at - 1
    if perl:
        import re  # A script of literal text starts quicker without it.

        found = re.compile(_PERL_BRACKET).match(cursor.text, start)
        end = found.end() if found else None
    else:
        end = bracket_end(cursor.text, start)
    if end is None:
        return cursor.take_until("\n")
    cursor.at = end
    return cursor.text[start:end]
