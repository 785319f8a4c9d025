"""The forms of commands and addresses that shortcuts know. All else takes the plain path.

Each form names the fields that it covers, and is refused if any other field has lost its default.
So a new flag, address or command needs no change here: it is right at once, only slower.
"""

from __future__ import annotations

from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.script.program import (
    Always,
    Brace,
    Command,
    Following,
    Labelled,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Part,
    Selector,
    Step,
    Substitute,
    Transliterate,
    WithFile,
    WithNumber,
    WithText,
)
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.program import Address

# The classes of addresses.
BY_POSITION = "by position"
BY_PATTERN = "by pattern"
UNKNOWN = "unknown"

_POSITIONS = (Line, Step, LastLine, Following, NextMultiple, Always)
_LETTERS = frozenset(":{}=abcdDeFgGhHilLnNpPqQrRstTwWxyz")
_ANY_COMMAND = {"name", "selector"}
_FLAGS = {"prints", "evaluates", "prints_command", "path"}  # They act after a replacement.
_FIELDS: dict[type[Value], set[str]] = {
    Line: {"number"},
    Step: {"first", "step"},
    LastLine: set(),
    Following: {"count"},
    NextMultiple: {"step"},
    Always: set(),
    Matching: {"pattern"},
    Selector: {"first", "last", "negated"},
    Command: _ANY_COMMAND,
    Brace: _ANY_COMMAND | {"end"},
    Labelled: _ANY_COMMAND | {"label"},
    WithText: _ANY_COMMAND | {"text"},
    WithFile: _ANY_COMMAND | {"path", "prepend"},
    WithNumber: _ANY_COMMAND | {"number"},
    Transliterate: _ANY_COMMAND | {"source", "target"},
    Substitute: _ANY_COMMAND | {"pattern", "replacement", "everywhere", "occurrence"} | _FLAGS,
    Part: {"text", "group", "case", "initial"},
    Pattern: {
        *("text", "tree", "groups", "ignore_case", "multiline", "separator", "loose_anchors"),
        *("perl", "needs_groups", "keep_as_groups", "without_keep", "values"),
    },
}
_REQUIRED = object()  # Stands for the default of a field that has none.


def _has_known_fields(value: Value | None) -> bool:
    """Whether its very class is listed above, and each field that is not has its default."""
    if value is None:
        return True
    kind = type(value)
    if kind not in _FIELDS:
        return False
    for name in kind._fields - _FIELDS[kind]:
        if getattr(value, name) != getattr(kind, name, _REQUIRED):
            return False
    return True


def _has_known_values(part: Part) -> bool:
    return part.case in ("", "U", "L") and part.initial in ("", "u", "l") and (part.group or 0) >= 0


def classify(address: Address) -> str:
    """BY_POSITION, BY_PATTERN or UNKNOWN. An unknown address may depend on anything."""
    if not _has_known_fields(address):
        return UNKNOWN
    if isinstance(address, Matching):
        return BY_PATTERN if _has_known_fields(address.pattern) else UNKNOWN
    numbers = (getattr(address, name) for name in _FIELDS[type(address)])
    is_position = isinstance(address, _POSITIONS) and min(numbers, default=0) >= 0
    return BY_POSITION if is_position else UNKNOWN


def is_known(command: Command) -> bool:
    """Whether shortcuts know the command's letter, its addresses and all of its arguments."""
    selector = command.selector
    values: list[Value | None] = [command, selector]
    if isinstance(command, Substitute):
        values += [command.pattern, *command.replacement]
        if (command.occurrence or 1) < 0 or not all(map(_has_known_values, command.replacement)):
            return False
    classes = [classify(address) for address in (selector.first, selector.last) if address]
    return (
        command.name in _LETTERS and UNKNOWN not in classes and all(map(_has_known_fields, values))
    )


class SimpleSubstitute(Value):
    """What an `s` does to the pattern space. Its effects tell what its p, e and w then do."""

    pattern: Pattern
    replacement: tuple[Part, ...]
    everywhere: bool
    skipped: int  # How many matches come before the first that is replaced.
    text: str  # The replacement without its groups.
    is_literal: bool  # The replacement is always just `text`.
    highest_group: int
    changes_case: bool

    @staticmethod
    def of(command: Command) -> SimpleSubstitute | None:
        """None for another command, for `s//x/`, and for an `s` with anything unknown."""
        if not (isinstance(command, Substitute) and command.pattern and is_known(command)):
            return None
        return SimpleSubstitute(
            command.pattern,
            command.replacement,
            command.everywhere,
            (command.occurrence or 1) - 1,
            command.text,
            command.is_literal,
            command.highest_group,
            command.changes_case,
        )
