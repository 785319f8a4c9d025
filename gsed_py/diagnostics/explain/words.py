"""Small pieces of English."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from gsed_py.diagnostics.source import Source

_NAMES = {
    "\n": "a newline",
    "\t": "a tab",
    " ": "a space",
    "\r": "a carriage return",
    "\0": "a NUL",
    "\\": "a backslash",
    '"': "a double quote",
}


def quoted(text: str, source: Source) -> str:
    """`"abc"`, or the name of a character that would be hard to read so."""
    if len(text) > 1 and not text.strip(" "):
        return f"{len(text)} spaces"
    spelled = source.printable(text.replace("\\", "\\\\"))
    return _NAMES.get(text) or f'"{spelled}"'


def separator_name(separator: str) -> str:
    """What ends a line: `newline`, or under -z, `NUL`."""
    return _NAMES[separator].removeprefix("a ")


def the_text(text: str, source: Source) -> str:
    name = quoted(text, source)
    return f"the text {name}" if name.startswith('"') else name


def listed(items: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if items[1:] else "".join(items)


def ordinal(number: int) -> str:
    is_teen = number % 100 in (11, 12, 13)
    return f"{number}{'th' if is_teen else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + "s" * (number != 1)


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."
