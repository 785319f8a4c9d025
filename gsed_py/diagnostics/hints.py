"""What a person at a terminal is told after an error: the place, and the likely mistake."""

from __future__ import annotations

import errno
import re
import unicodedata

from gsed_py.errors import FileError, Position, SedError
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.text.unicode_locale import UnicodeLocale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.arguments.values import Arguments

_REACH = 36  # How many characters to show on each side of the place.

_SLASH = r"a / inside s/.../.../ ends it: write \/, or use another delimiter: s|a/b|c|"
_EXTENDED = r"without -E, ( ) { } + ? | are plain characters: add -E, or write \( \) and so on"
_ESCAPED = r"with -E, groups are ( ), and \( \) are plain characters"
_PERL = r"\d, .*? and (?...) are Perl's syntax: add -P"
_POSIX = "this is a GNU extension, and --posix turns those off"
_COPY = "--copy writes into the existing file instead of replacing it"


def explain(error: SedError, line: Arguments) -> str:
    """The lines to follow the message."""
    if error.position and error.position.text:
        rows = _pointer(error.position)
        hints = list(_script_hints(error.message, error.position.text, line))
    else:
        rows = []
        hints = [_COPY] if _copy_would_help(error) and not line.copy else []
    return "".join([f"  {row}\n" for row in rows] + [f"hint: {hint}\n" for hint in hints])


def _pointer(position: Position) -> list[str]:
    start, end = max(position.column - _REACH, 0), position.column + _REACH
    before = "..." * bool(start) + _printable(position.text[start : position.column])
    rest = _printable(position.text[position.column : end]) + "..." * (end < len(position.text))
    return [before + rest, " " * sum(map(_width, before)) + "^"]


def _printable(text: str) -> str:
    """A script must not be able to steer the terminal."""
    return "".join([c if c.isprintable() else " " if c == "\t" else "?" for c in text])


def _width(char: str) -> int:
    return 0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")


def _script_hints(message: str, text: str, line: Arguments) -> Iterator[str]:
    is_basic = not (line.regexp_extended or line.regexp_perl)
    if line.posix and "sandbox" not in message and _parses_without_posix(text, is_basic):
        yield _POSIX
        return
    ends_early = message.startswith(("unknown option to `s'", "multiple"))
    if ends_early and re.search(r"s/(?:(?:\\.|[^\\/])*/){3}", text):
        yield _SLASH
    if message.startswith(("invalid reference", "Invalid back reference", "Unmatched")):
        if is_basic and re.search(r"(?<!\\)[()]", text):
            yield _EXTENDED
        if not is_basic and "\\(" in text:
            yield _ESCAPED
    if not line.regexp_perl and re.search(r"\\d(?!\d)|[.\])][*+]\?|\(\?", text):
        yield _PERL


def _parses_without_posix(text: str, is_basic: bool) -> bool:
    opened = "{" * text.count("}")  # The line may close blocks that earlier lines opened.
    try:
        Parser(UnicodeLocale()).add(
            Piece(opened + text, syntax="basic" if is_basic else "extended")
        )
    except SedError:
        return False
    return True


def _copy_would_help(error: SedError) -> bool:
    """A bind mount cannot be renamed over, and a directory may not take a new file."""
    cause = error.__cause__
    return (
        isinstance(error, FileError)
        and isinstance(cause, OSError)
        and error.message.startswith(("cannot rename", "couldn't open temporary file"))
        and cause.errno in (errno.EBUSY, errno.EXDEV, errno.EACCES, errno.EPERM, errno.EROFS)
    )
