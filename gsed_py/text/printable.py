"""Text that is safe to show: a script or a file must not be able to steer the terminal."""

import unicodedata

from gsed_py.text import is_stray

WIDTH = 80
MORE = "..."
_ESCAPES = {"\a": r"\a", "\f": r"\f", "\n": r"\n", "\r": r"\r", "\t": r"\t", "\v": r"\v"}
_NAMES = {"\n": "<newline>", "\t": "<tab>"}


def printable(text: str) -> str:
    """One character for each, so that a caret still finds its place."""
    text = text.replace("\t", " ")
    return text if text.isprintable() else "".join([c if c.isprintable() else "?" for c in text])


def escaped(text: str, *, in_diff: bool = False) -> str:
    """With what cannot be seen spelled out, as `\\n`, `\\x1b` or `\\u200b`.

    Where a backslash would mislead, it is `^[` or `<U+200B>`: in a diff, whose files may hold any
    backslashes, and after a backslash, so that one before a newline reads `\\<newline>`.
    """
    if text.isprintable():
        return text
    shown, after_backslash = [], False
    for char in text:
        if char.isprintable():
            shown.append(char)
        elif in_diff and char.isascii():
            shown.append("^" + chr(ord(char) ^ 0x40))  # As `cat -v` has it.
        elif in_diff or after_backslash:
            shown.append(_in_angle_brackets(char))
        else:
            shown.append(_with_backslash(char))
        after_backslash = char == "\\" and not after_backslash
    return "".join(shown)


def _in_angle_brackets(char: str) -> str:
    if is_stray(char):
        return f"<{ord(char) & 0xFF:02X}>"
    return _NAMES.get(char, f"<U+{ord(char):04X}>")


def _with_backslash(char: str) -> str:
    if char.isascii() or is_stray(char):
        return _ESCAPES.get(char, f"\\x{ord(char) & 0xFF:02x}")
    return f"\\u{ord(char):04x}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08x}"


def width(text: str) -> int:
    """How many columns printable text takes."""
    return len(text) if text.isascii() else sum(map(_columns, text))


def _columns(char: str) -> int:
    return 0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")


def head(text: str, columns: int) -> str:
    """As much of the start of the text as fits."""
    for index, char in enumerate(text):
        if (columns := columns - _columns(char)) < 0:
            return text[:index]
    return text


def clip(text: str, columns: int) -> str:
    """The text, or else its start and three dots."""
    return text if head(text, columns) == text else head(text, columns - len(MORE)) + MORE


def underline(before: str, marked: str, after: str, columns: int) -> tuple[str, str]:
    """A line cut to `columns` around its marked part, and the carets to go under that part."""
    room = max(columns - width(head(marked + after, columns)), columns // 2)
    before = clip(before[::-1], room)[::-1]
    room = columns - width(before)
    rest = clip(marked + after, room)
    carets = min(width(head(marked, room)), width(rest))
    return before + rest, " " * width(before) + "^" * max(carets, 1)


def wrap(text: str, columns: int) -> list[str]:
    """Rows that are broken at blanks, or inside a word that is longer than a row."""
    rows = []
    while (row := head(text, columns)) != text:
        blank = text.rfind(" ", 0, len(row) + 1)
        rows.append(text[:blank] if blank > 0 else row)
        text = text[len(rows[-1]) + (blank > 0) :]
    return [*rows, text]


def cut(text: str, columns: int) -> list[str]:
    """Rows that are broken at any place, for code, where no blank may be lost."""
    rows = [head(text, columns)]
    while text := text[len(rows[-1]) :]:
        rows.append(head(text, columns))
    return rows
