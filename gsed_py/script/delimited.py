"""Text between the delimiters of `s`, `y` and `/re/`, and the escapes in it and in a text."""

from __future__ import annotations

from gsed_py.script.cursor import DIGITS, END
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.cursor import Cursor
    from gsed_py.text import Locale

_PERL_BRACKET = r"\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]\\\n])*+\]"
CONTROLS = {"a": "\a", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
# The base, how many digits are read at most, and which.
_NUMERIC = {"d": (10, 3, DIGITS), "o": (8, 3, "01234567"), "x": (16, 2, DIGITS + "abcdefABCDEF")}
ESCAPE_LETTERS = frozenset({*CONTROLS, *_NUMERIC, "c"})


class Delimited(Value):
    """Text from a script that has lost some backslashes, with where each character was typed."""

    text: str
    offsets: list[int]  # One for each character, and one for the end.


def take_values(excerpt: Delimited, cursor: Cursor) -> list[tuple[int, int, str]]:
    """Mark the values in it. Only what was typed as `${NAME}` counts: `\\x24{NAME}` does not."""
    values = []
    for start, end, value in cursor.values_in(excerpt.text):
        typed_start, typed_end = excerpt.offsets[start], excerpt.offsets[end]
        if cursor.text[typed_start:typed_end] == excerpt.text[start:end]:
            cursor.mark("value", typed_start, typed_end)
            values.append((start, end, value))
    return values


def bracket_end(text: str, at: int) -> int | None:
    """The index after the bracket expression that opens at `at`, if it closes on its line."""
    at += 2 if text.startswith("[^", at) else 1
    if text.startswith("]", at):  # At the front, it is a member.
        at += 1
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


def read_delimited(cursor: Cursor, delimiter: str, what: str) -> Delimited:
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
    return Delimited("".join(chars), offsets)


def read_regex(cursor: Cursor, delimiter: str, what: str) -> Delimited:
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
            if char == "\\c" and delimiter != "[" and not quoting and cursor.accept("["):
                char += "["  # It opens no brackets, as in GNU sed 4.10.
        elif char == "[" and not quoting:
            char = _read_bracket(cursor, perl)
        else:
            char += cursor.take_until("\\[\n" + delimiter)
        chars.append(char)
        offsets += range(cursor.at - len(char) + 1, cursor.at + 1)
    return Delimited("".join(chars), offsets)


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


def read_escape(text: str, at: int, cursor: Cursor) -> tuple[str, int] | None:
    """The character for an escape like `\\t` or `\\x41`, with its letter at `at`; and its end."""
    letter = text[at : at + 1]
    if letter in CONTROLS:
        return CONTROLS[letter], at + 1
    if letter in _NUMERIC:
        base, most, digits = _NUMERIC[letter]
        window = text[at + 1 : at + 1 + most]
        number = window[: len(window) - len(window.lstrip(digits))]
        char = cursor.locale.decode(bytes([int(number, base) % 256])) if number else letter
        return char, at + 1 + len(number)
    return _control(text, at + 1, cursor) if letter == "c" else None


def _control(text: str, at: int, cursor: Cursor) -> tuple[str, int]:
    if at == len(text):
        return "\\", at
    if text[at] == "\\" and text[at + 1 : at + 2] != "\\":
        raise cursor.error("recursive escaping after \\c not allowed")
    data = cursor.locale.encode(text[at])
    char = cursor.locale.decode(bytes([data.upper()[0] ^ 0x40]) + data[1:])
    return char, at + 2 if text[at] == "\\" else at + 1


def unescape_text(text: str, cursor: Cursor) -> str:
    """For `a i c e y`, where a backslash before any other character just goes away."""
    chars, at = [], 0
    while 0 <= (slash := text.find("\\", at)) < len(text) - 1:
        chars.append(text[at:slash])
        if slash == len(text) - 2 and text.endswith("c"):  # A `\c` with nothing to control.
            at = len(text)
            break
        char, at = read_escape(text, slash + 1, cursor) or (text[slash + 1], slash + 2)
        chars.append(char)
    return cursor.locale.rejoin("".join(chars) + text[at:])


def fill_text(text: str, cursor: Cursor, *, unescapes: bool) -> str:
    """The text of `a`, `i` or `c` with its values, whose own backslashes stay."""
    chunks, at = [], 0
    for start, end, value in [*cursor.values_in(text), (len(text), len(text), "")]:
        chunks += [unescape_text(text[at:start], cursor) if unescapes else text[at:start], value]
        at = end
    return "".join(chunks)


def unescape_list(typed: Delimited, cursor: Cursor) -> str:
    """For one of the two lists of `y`."""
    cursor.refuse_values(typed.text, "the `y' command")
    at = 0
    while (at := typed.text.find("\\", at)) >= 0:
        if (letter := typed.text[at + 1 : at + 2]) in ESCAPE_LETTERS:
            cursor.note(f"y \\{letter}", typed.offsets[at], typed.offsets[at + 2])
        at += 2
    return unescape_text(typed.text, cursor)


def unescape_regex(typed: Delimited, cursor: Cursor) -> Delimited:
    """For a pattern. What an escape produces is syntax: `\\x5e` is the anchor `^`."""
    text = typed.text
    if "\\" not in text:
        return typed
    chars, offsets = [], []
    at = after_brackets = 0
    while at < len(text):
        end, char = at + 1, text[at]
        if char == "\\" and (escape := read_escape(text, at + 1, cursor)):
            char, end = escape
            place = "brackets" if at < after_brackets else "pattern"
            cursor.note(f"{place} \\{text[at + 1]}", typed.offsets[at], typed.offsets[end])
        elif char == "\\":
            char, end = text[at : at + 2], at + 2
        elif char == "[" and at >= after_brackets:
            after_brackets = bracket_end(text, at) or len(text)
            if not cursor.mode.escapes_in_brackets:
                char, end = text[at:after_brackets], after_brackets
        chars.append(char)
        offsets += typed.offsets[at : at + len(char)]
        at = end
    return _rejoin(Delimited("".join(chars), [*offsets, typed.offsets[-1]]), cursor.locale)


def _rejoin(apart: Delimited, locale: Locale) -> Delimited:
    """Make one character of `\\xc3\\xa9`, typed where its first byte was."""
    text = locale.rejoin(apart.text)
    if len(text) == len(apart.text):
        return Delimited(text, apart.offsets)
    pairs = zip(apart.text, apart.offsets, strict=False)
    of_bytes = [offset for char, offset in pairs for _ in locale.encode(char)]
    offsets, at = [], 0
    for char in text:
        offsets.append(of_bytes[at])
        at += len(locale.encode(char))
    return Delimited(text, [*offsets, apart.offsets[-1]])
