"""The debugger of --step. It watches the generated function, and runs nothing itself."""

from __future__ import annotations

import re
from functools import cached_property

from gsed_py.diagnostics.explain.sentences import listed
from gsed_py.diagnostics.step.screen import Moment, NumberedScript, Outcome, Screen
from gsed_py.errors import ScriptError, SedError
from gsed_py.pattern.choose import matcher_for
from gsed_py.runtime.observer import Observer
from gsed_py.script.cursor import Cursor
from gsed_py.script.parser import parse_selector
from gsed_py.script.program import Matching, Piece, Selector
from gsed_py.text import encode_name
from gsed_py.text.printable import escaped, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.diagnostics.source import Source
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.runtime.observer import RunView

PROMPT = "(step) "
_KEYS = "Enter runs a command, n goes to the next cycle, c continues, q quits, ? helps."
_HELP = """\
Enter        run this command
n            go on to the start of the next cycle
c            go on to a breakpoint, or to the end
b 12         stop at line 12 of the script, as it is numbered here
b @40        stop at line 40 of the input
b /PATTERN/  stop when the pattern space comes to match
b            list the breakpoints
d            delete all breakpoints
p            print both spaces in full
q            quit; a file that is being edited in place stays as it was"""


class Dialogue:
    """The person at the debugger."""

    def columns(self) -> int:
        raise NotImplementedError

    def show(self, rows: list[str]) -> None:
        raise NotImplementedError

    def ask(self, prompt: str) -> str | None:
        """One typed line, or None if no more can come."""
        raise NotImplementedError


class Quit(SedError):
    """Ends the run where it stands, with no message and status 0."""

    def __init__(self) -> None:
        super().__init__("", 0)


class Debugger(Observer):
    def __init__(self, source: Source, dialogue: Dialogue, *, quiet: bool) -> None:
        self._dialogue = dialogue
        self._script = NumberedScript(source)
        self._quiet = quiet
        self._breakpoints: list[Breakpoint] = []
        self._answer = ""  # The one that last let the run go on: "", "n" or "c".
        self._moment = Moment()
        self._last: Outcome | None = None

    def start(self, run: RunView) -> None:
        self._run = run
        self._show([_KEYS])

    def start_cycle(self, pattern_space: str) -> None:
        self._moment = self._moment.but(pattern=pattern_space, replaced=False)
        self._last = None
        self._answer = "" if self._answer == "n" else self._answer

    def before(self, index: int, pattern_space: str, hold_space: str, replaced: bool) -> None:
        if self._script.is_stop(index) and not self._has_let_go:
            self._reach(index=index, pattern=pattern_space, hold=hold_space, replaced=replaced)
            self._last = Outcome(self._moment, index)

    def selected(self, index: int) -> None:
        self._learn(index, selected=True)

    def search(self, matcher: Matcher, pattern_space: str) -> None:
        self._learn(self._moment.index, matcher=matcher)

    def after(self, index: int, pattern_space: str, hold_space: str) -> None:
        if not self._has_let_go:
            self._learn(index, finished=True)
            self._moment = self._moment.but(pattern=pattern_space, hold=hold_space)

    def end_cycle(self) -> None:
        self._reach(index=None)

    @cached_property
    def _screen(self) -> Screen:
        """The run has its input, and with it the separator, only from the first cycle on."""
        return Screen(self._script, quiet=self._quiet, separator=self._run.input.separator.decode())

    @property
    def _has_let_go(self) -> bool:
        """No stop can come. To keep a reference to a space would make each `N` or `H` copy it."""
        return self._answer == "c" and not self._breakpoints

    def _learn(self, index: int | None, **facts: object) -> None:
        if self._last and self._last.index == index:
            self._last = self._last.but(**facts)

    def _reach(self, **changes: object) -> None:
        if self._has_let_go:
            return
        lines, queued = self._run.input, tuple(self._run.appends)
        moment = self._moment.but(
            file=lines.name, line=lines.line_number(), queued=queued, **changes
        )
        self._moment = moment
        hits = [point.description for point in self._breakpoints if point.is_hit(moment)]
        if hits or not self._answer:
            stopped = [f"Stopped {listed(hits)}."] if hits and self._answer else []
            self._show([*stopped, *self._screen.at(moment, self._last, self._dialogue.columns())])
            self._converse()

    def _show(self, rows: list[str]) -> None:
        columns = self._dialogue.columns()
        self._dialogue.show([part for row in rows for part in wrap(escaped(row), columns)])

    def _converse(self) -> None:
        while (answer := self._dialogue.ask(PROMPT)) is not None:
            if (answer := answer.strip()) in ("", "n", "c"):
                self._answer = answer
                return
            if answer == "q":
                break
            self._show(self._reply(answer))
        raise Quit

    def _reply(self, answer: str) -> list[str]:
        if answer == "?":
            return _HELP.split("\n")
        if answer == "p":
            return self._screen.whole_spaces(self._moment, self._dialogue.columns())
        if answer == "d":
            self._breakpoints.clear()
        elif not answer.startswith("b"):
            return [_KEYS]
        elif place := answer[1:].strip():
            try:
                self._breakpoints.append(_breakpoint(place, self._script, self._moment))
            except ScriptError as error:
                return [f"No breakpoint was set: {error.message}."]
        rows = [f"Will stop {point.description}." for point in self._breakpoints]
        return rows or ["There are no breakpoints."]


class Breakpoint:
    """It is shown every moment of the run, in order."""

    description: str  # Follows "stop".

    def is_hit(self, moment: Moment) -> bool:
        raise NotImplementedError


class _AtCommand(Breakpoint):
    def __init__(self, index: int, line: int) -> None:
        self._index = index
        self.description = f"at line {line} of the script"

    def is_hit(self, moment: Moment) -> bool:
        return moment.index == self._index


class _AtInputLine(Breakpoint):
    def __init__(self, number: int, moment: Moment) -> None:
        self._number = number
        self._seen = moment.file, moment.line
        self.description = f"at line {number} of the input"

    def is_hit(self, moment: Moment) -> bool:
        seen, self._seen = self._seen, (moment.file, moment.line)
        return moment.line == self._number and seen != self._seen


class _AtMatch(Breakpoint):
    """Hit when the pattern space comes to match, and again for each new line that does."""

    def __init__(self, matcher: Matcher, typed: str, moment: Moment) -> None:
        self._matcher = matcher
        self._matched: tuple[bytes, int] | None = None  # The input line, while it matches.
        self.description = f"when the pattern space matches {typed}"
        self.is_hit(moment)

    def is_hit(self, moment: Moment) -> bool:
        before = self._matched
        self._matched = (moment.file, moment.line) if self._matcher.test(moment.pattern) else None
        return self._matched not in (None, before)


def _breakpoint(typed: str, script: NumberedScript, moment: Moment) -> Breakpoint:
    """Raises ScriptError for what is no breakpoint."""
    if not (numbered := re.fullmatch(r"(@?) *([1-9][0-9]{0,17})", typed)):
        return _AtMatch(_matcher(typed, script), typed, moment)
    if numbered[1]:
        return _AtInputLine(int(numbered[2]), moment)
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
