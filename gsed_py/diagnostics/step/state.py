"""What the debugger knows of a run."""

from __future__ import annotations

from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher


class State(Value):
    """A run, just before a command or at the end of a cycle."""

    index: int | None = None  # Of the command. None at the end of a cycle.
    file: bytes = b""
    line: int = 0
    pattern: str = ""
    hold: str = ""
    replaced: bool = False
    queued: tuple[tuple[bytes, bool], ...] = ()  # As in `Machine.appends`.


class Outcome(Value):
    """How a command went."""

    before: State
    index: int
    selected: bool = False
    finished: bool = False  # It neither jumped nor ended the cycle.
    matcher: Matcher | None = None  # That of an `s`.
