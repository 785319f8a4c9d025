"""The debugger of --step. It watches the generated function, and runs nothing itself."""

from __future__ import annotations

from functools import cached_property

from gsed_py.diagnostics.explain.sentences import listed
from gsed_py.diagnostics.step import breakpoints
from gsed_py.diagnostics.step.numbered import NumberedScript
from gsed_py.diagnostics.step.screen import Screen
from gsed_py.diagnostics.step.state import Outcome, State
from gsed_py.errors import ScriptError, SedError
from gsed_py.runtime.observer import Observer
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
        self._breakpoints: list[breakpoints.Breakpoint] = []
        self._answer = ""  # The one that last let the run go on: "", "n" or "c".
        self._state = State()
        self._last: Outcome | None = None

    def start(self, run: RunView) -> None:
        self._run = run
        self._show([_KEYS])

    def start_cycle(self, pattern_space: str) -> None:
        self._state = self._state.but(pattern=pattern_space, replaced=False)
        self._last = None
        self._answer = "" if self._answer == "n" else self._answer

    def before(self, index: int, pattern_space: str, hold_space: str, replaced: bool) -> None:
        if self._script.is_stop(index) and not self._has_let_go:
            self._reach(index=index, pattern=pattern_space, hold=hold_space, replaced=replaced)
            self._last = Outcome(self._state, index)

    def selected(self, index: int) -> None:
        self._learn(index, selected=True)

    def search(self, matcher: Matcher, pattern_space: str) -> None:
        self._learn(self._state.index, matcher=matcher)

    def after(self, index: int, pattern_space: str, hold_space: str) -> None:
        if not self._has_let_go:
            self._learn(index, finished=True)
            self._state = self._state.but(pattern=pattern_space, hold=hold_space)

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
        state = self._state.but(file=lines.name, line=lines.line_number(), queued=queued, **changes)
        self._state = state
        hits = [point.description for point in self._breakpoints if point.is_hit(state)]
        if hits or not self._answer:
            stopped = [f"Stopped {listed(hits)}."] if hits and self._answer else []
            self._show([*stopped, *self._screen.at(state, self._last, self._dialogue.columns())])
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
            return self._screen.whole_spaces(self._state, self._dialogue.columns())
        if answer == "d":
            self._breakpoints.clear()
        elif not answer.startswith("b"):
            return [_KEYS]
        elif place := answer[1:].strip():
            try:
                self._breakpoints.append(breakpoints.parse(place, self._script, self._state))
            except ScriptError as error:
                return [f"No breakpoint was set: {error.message}."]
        rows = [f"Will stop {point.description}." for point in self._breakpoints]
        return rows or ["There are no breakpoints."]
