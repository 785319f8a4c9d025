"""Commands and text in the canonical form that --debug prints."""

from __future__ import annotations

from gsed_py.script.escapes import CONTROLS
from gsed_py.script.program import (
    Address,
    Command,
    Following,
    Labelled,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Part,
    Step,
    Substitute,
    Transliterate,
    WithFile,
    WithNumber,
    WithText,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale

_SPELLINGS = {
    **{code: f"\\o{code:03o}" for code in [*range(32), *range(127, 256)]},
    **{ord(char): "\\" + letter for letter, char in CONTROLS.items()},
    ord("\\"): "\\\\",
}


def spell(text: str, locale: Locale) -> str:
    """The text in printable ASCII."""
    return locale.encode(text).decode("latin-1").translate(_SPELLINGS)


def describe(command: Command, locale: Locale) -> str:
    selector = command.selector
    addresses = ",".join(_address(a, locale) for a in (selector.first, selector.last) if a)
    prefix = addresses + "!" * selector.negated
    return f"{prefix}{' ' if prefix else ''}{command.name}{_argument(command, locale)}"


def _regex(pattern: Pattern | None, locale: Locale) -> str:
    return "/" + (spell(pattern.text, locale).replace("/", "\\/") if pattern else "") + "/"


def _modifiers(pattern: Pattern | None) -> str:
    return "I" * pattern.ignore_case + "M" * pattern.multiline if pattern else ""


def _address(address: Address, locale: Locale) -> str:
    match address:
        case Line(number):
            return str(number)
        case Step(first, step):
            return f"{first}~{step}"
        case LastLine():
            return "$"
        case Matching(pattern):
            return _regex(pattern, locale) + _modifiers(pattern)
        case Following(count):
            return f"+{count}"
        case NextMultiple(step):
            return f"~{step}"
        case _:
            return "[ADDR-NULL]"


def _argument(command: Command, locale: Locale) -> str:
    match command:
        case Labelled(name=name, label=label):
            return " " + label if label and name != ":" else label
        case WithText(name=name, text=text):
            return (" " if name == "e" else "\\") + text
        case WithFile(name=name, path=path):
            return (" " if name in "rR" else "") + locale.decode(path)
        case WithNumber(number=number) if number is not None:
            return f" {number}"
        case Transliterate(source=source, target=target):
            if not locale.multibyte:
                table = command.table(locale)
                changed = [chr(code) for code in table if table[code] != code]
                source = "".join(sorted(changed, key=locale.encode))
                target = source.translate(table)
            return f"/{source}/{target}/"
        case Substitute(pattern=pattern, replacement=parts):
            return f"{_regex(pattern, locale)}{_replacement(parts)}/{_flags(command, locale)}"
        case _:
            return ""


def _replacement(parts: tuple[Part, ...]) -> str:
    spelled, previous = [], ""
    for part in parts:
        if part.case + part.initial != previous:
            previous = part.case + part.initial
            spelled.append("\\" + (part.initial or part.case or "E"))
        spelled.append(part.text)
        if part.group is not None:
            spelled.append(f"\\{part.group}" if part.group else "&")
    return "".join(spelled)


def _flags(command: Substitute, locale: Locale) -> str:
    return (
        _modifiers(command.pattern).lower()
        + "g" * command.everywhere
        + "e" * command.evaluates
        + "p" * (command.prints or command.prints_command)
        + str(command.occurrence or "")
        + ("w" + locale.decode(command.path) if command.path else "")
    )
