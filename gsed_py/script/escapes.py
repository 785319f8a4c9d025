"""The escapes that stand for one character: `\\n \\t \\cX \\d065 \\o101 \\x41` and their kin."""

from __future__ import annotations

from gsed_py.script.delimited import bracket_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.cursor import Cursor

CONTROLS = {"a": "\a", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_NUMERIC = {"d": (10, 3), "o": (8, 3), "x": (16, 2)}  # The base, and the most digits.


def read_escape(text: str, at: int, cursor: Cursor) -> tuple[str, int] | None:
    """The character for the escape whose letter is at `at`, and where the escape ends."""
    letter = text[at : at + 1]
    if letter in CONTROLS:
        return CONTROLS[letter], at + 1
    if letter in _NUMERIC:
        base, most = _NUMERIC[letter]
        digits = "0123456789abcdefABCDEF"[: base if base < 16 else None]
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
    return char, at + 1 + (text[at] == "\\")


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


def unescape_regex(text: str, cursor: Cursor) -> str:
    """For a pattern. What an escape produces is syntax: `\\x5e` is the anchor `^`."""
    if "\\" not in text:
        return text
    chars, at = [], 0
    while at < len(text):
        end, char = at + 1, text[at]
        if char == "\\":
            char, end = read_escape(text, at + 1, cursor) or (text[at : at + 2], at + 2)
        elif char == "[" and not cursor.mode.escapes_in_brackets:
            end = bracket_end(text, at) or len(text)
            char = text[at:end]
        chars.append(char)
        at = end
    return cursor.locale.rejoin("".join(chars))
