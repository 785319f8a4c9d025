"""The `s` command: its replacement and its flags."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.script.cursor import DIGITS, END
from gsed_py.script.delimited import read_delimited, read_delimiter, read_regex
from gsed_py.script.escapes import read_escape
from gsed_py.script.patterns import parse_pattern
from gsed_py.script.program import Part, Selector, Substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.script.cursor import Cursor


def bad_reference(group: int) -> str:
    return f"invalid reference \\{group} on `s' command's RHS"


def parse_substitute(
    cursor: Cursor, selector: Selector, read_path: Callable[[], bytes]
) -> Substitute:
    delimiter = read_delimiter(cursor)
    regex = read_regex(cursor, delimiter, "`s' command")
    replacement = _replacement(read_delimited(cursor, delimiter, "`s' command"), cursor)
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
    while "w" not in flags and (char := cursor.skip()) not in ("}", "#"):
        cursor.take()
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
    return flags, occurrence


def _replacement(text: str, cursor: Cursor) -> tuple[Part, ...]:
    parts: list[Part] = []
    chars: list[str] = []
    case = initial = ""

    def end_part(group: int | None = None) -> None:
        deadline.check()
        parts.append(Part(cursor.locale.rejoin("".join(chars)), group, case, initial))
        chars.clear()

    at = 0
    while at < len(text):
        char, letter = text[at], text[at + 1 : at + 2]
        if char != "&" and (char != "\\" or not letter):
            chars.append(char)
            at += 1
        elif char == "&" or letter in DIGITS:
            end_part(0 if char == "&" else int(letter))
            initial = ""
            at += 1 if char == "&" else 2
        elif letter in "LUElu" and cursor.mode.case_conversion:
            end_part()
            initial = letter if letter in "lu" else ""
            case = case if initial else letter.strip("E")
            at += 2
        else:
            escape = read_escape(text, at + 1, cursor)
            char, at = escape or (letter, at + 2)
            chars.append(char)
            if not escape or char in "&\\":  # --debug shows that a quoted character ends a part.
                end_part()
                initial = ""
    if chars:
        end_part()
    return tuple(parts)
