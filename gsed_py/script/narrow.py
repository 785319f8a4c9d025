"""The forms of commands and addresses that shortcuts know. All else takes the plain path.

Each form names the fields that it covers, and is refused if any other field has lost its default.
So a new flag, address or command needs no change here: it is right at once, only slower.
"""

from __future__ import annotations

from gsed_py.script.program import Matching, Substitute
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.script.program import Command

_LETTERS = frozenset(":{}=abcdDeFgGhHilLnNpPqQrRstTwWxyz")
# For each class, by its name, the fields that are covered.
_FIELDS = {
    "Line": {"number"},
    "Step": {"first", "step"},
    "LastLine": set(),
    "Following": {"count"},
    "NextMultiple": {"step"},
    "Always": set(),
    "Matching": {"pattern"},
    "Selector": {"first", "last", "negated"},
    "Command": {"name", "selector"},
    "Brace": {"name", "selector", "end"},
    "Labelled": {"name", "selector", "label"},
    "WithText": {"name", "selector", "text"},
    "WithFile": {"name", "selector", "path", "prepend"},
    "WithNumber": {"name", "selector", "number"},
    "Transliterate": {"name", "selector", "source", "target"},
    "Substitute": {
        *("name", "selector", "pattern", "replacement", "everywhere", "occurrence"),
        *("prints", "evaluates", "prints_command", "path"),  # These act after a replacement.
    },
    "Part": {"text", "group", "case", "initial"},
    "Pattern": {
        *("text", "tree", "groups", "ignore_case", "multiline", "separator", "loose_anchors"),
        *("perl", "needs_groups", "keep_as_groups", "without_keep", "values"),
    },
}
_REQUIRED = object()  # Stands for the default of a field that has none.


def _is_covered(value: Value) -> bool:
    """Whether its very class is listed, each other field has its default, and no number is < 0."""
    kind = type(value)
    if (covered := _FIELDS.get(kind.__name__)) is None:
        return False
    for name, given in vars(value).items():
        if name in covered:
            if type(given) is int and given < 0:
                return False
        elif name in kind._fields and given != getattr(kind, name, _REQUIRED):
            return False
    return True


def is_known(command: Command) -> bool:
    """Whether shortcuts know the command's letter, its addresses and all of its arguments."""
    ends = command.selector.first, command.selector.last
    values: list[Value | None] = [command, command.selector, *ends]
    values += [end.pattern for end in ends if isinstance(end, Matching)]
    if isinstance(command, Substitute):
        values += [command.pattern, *command.replacement]
        for part in command.replacement:
            if part.case not in ("", "U", "L") or part.initial not in ("", "u", "l"):
                return False
    return command.name in _LETTERS and all(map(_is_covered, filter(None, values)))


class SimpleSubstitute(Substitute):
    """An `s` with a pattern of its own, and nothing unknown. Its effects tell of its p, e and w."""

    if TYPE_CHECKING:
        pattern: Pattern

    @property
    def skipped(self) -> int:
        """How many matches come before the first that is replaced."""
        return (self.occurrence or 1) - 1

    @staticmethod
    def of(command: Command) -> SimpleSubstitute | None:
        is_simple = isinstance(command, Substitute) and command.pattern and is_known(command)
        return SimpleSubstitute(*command._values()) if is_simple else None  # type: ignore[arg-type]
