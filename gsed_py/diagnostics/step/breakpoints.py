"""The places at which `c` stops."""

from __future__ import annotations

import re

from gsed_py.errors import ScriptError
from gsed_py.pattern.choose import matcher_for
from gsed_py.script.cursor import Cursor
from gsed_py.script.parser import parse_selector
from gsed_py.script.program import Matching, Piece, Selector
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.diagnostics.step.numbered import NumberedScript
    from gsed_py.diagnostics.step.state import State
    from gsed_py.pattern.engines.matcher import Matcher


class Breakpoint:
    """It is shown every state of the run, in order."""

    description: str  # Follows "stop".

    def is_hit(self, state: State) -> bool:
        raise NotImplementedError


class _AtCommand(Breakpoint):
    def __init__(self, index: int, line: int) -> None:
        self._index = index
        self.description = f"at line {line} of the script"

    def is_hit(self, state: State) -> bool:
        return state.index == self._index


class _AtInputLine(Breakpoint):
    def __init__(self, number: int, state: State) -> None:
        self._number = number
        self._seen = state.file, state.line
        self.description = f"at line {number} of the input"

    def is_hit(self, state: State) -> bool:
        seen, self._seen = self._seen, (state.file, state.line)
        return state.line == self._number and seen != self._seen


class _AtMatch(Breakpoint):
    """Hit when the pattern space comes to match, and again for each new line that does."""

    def __init__(self, matcher: Matcher, typed: str, state: State) -> None:
        self._matcher = matcher
        self._matched: tuple[bytes, int] | None = None  # The input line, while it matches.
        self.description = f"when the pattern space matches {typed}"
        self.is_hit(state)

    def is_hit(self, state: State) -> bool:
        before = self._matched
        self._matched = (state.file, state.line) if self._matcher.test(state.pattern) else None
        return self._matched not in (None, before)


def parse(typed: str, script: NumberedScript, state: State) -> Breakpoint:
    """Raises ScriptError for what is no breakpoint."""
    if not (numbered := re.fullmatch(r"(@?) *([1-9][0-9]{0,17})", typed)):
        return _AtMatch(_matcher(typed, script), typed, state)
    if numbered[1]:
        return _AtInputLine(int(numbered[2]), state)
    if (index := script.first_stop_from(int(numbered[2]))) is None:
        raise ScriptError(f"the script has no command from line {numbered[2]} on")
    return _AtCommand(index, script.line_of(index))


def _matcher(typed: str, script: NumberedScript) -> Matcher:
    """The pattern is read in the syntax of the script."""
    source = script.source
    piece = (source.program.pieces or (Piece(""),))[-1]
    cursor = Cursor(piece.but(text=source.locale.decode(encode_name(typed))), 1, source.locale)
    match parse_selector(cursor):
        case Selector(Matching(pattern), None, False) if pattern and not cursor.peek():
            return matcher_for(pattern, source.locale)
    raise ScriptError("b takes LINE, @LINE or /PATTERN/")
