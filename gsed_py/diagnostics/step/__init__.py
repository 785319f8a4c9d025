"""The debugger of --step. It watches the generated function, and runs nothing itself."""

from __future__ import annotations

import re
from functools import cached_property

from gsed_py.diagnostics.sentences import listed
from gsed_py.diagnostics.step.screen import LastCommand, Moment, NumberedScript, Screen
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
5            run five commands
n            go on to the start of the next cycle; n 5 does so five times
c            go on to a breakpoint, or to the end; c 5 passes four stops
b LABEL      stop after :LABEL; write b :12 if it looks like a number
b 12         stop at line 12 of the script, as it is numbered here
b @40        stop at line 40 of the input
b /PATTERN/  stop when the pattern space comes to match
b            list the breakpoints
d            delete all breakpoints
p            print both spaces in full
q            quit; a file that is being edited in place stays as it was"""
_PLACES = "b takes LABEL, LINE, @LINE or /PATTERN/"
_COUNT = "[1-9][0-9]{0,17}"
_GO_ON = re.compile(f"([nc]?) *({_COUNT})?")
_BREAK = re.compile(r"b\b *(.*)|b([0-9].*)")  # `back` is no breakpoint at `ack`.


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
        self._count = 1  # How many more times it is to do so.
        self._labels: set[int] = set()  # Those that were passed since the last moment.
        self._moment = Moment()
        self._last: LastCommand | None = None

    def start(self, run: RunView) -> None:
        self._run = run
        self._show([_KEYS])

    def start_cycle(self, pattern_space: str) -> None:
        self._moment = self._moment.but(pattern=pattern_space, replaced=False)
        self._last = None
        if self._answer == "n" and self._is_counted_out():
            self._answer, self._count = "", 1

    def before(self, index: int, pattern_space: str, hold_space: str, replaced: bool) -> None:
        if not self._script.is_stop(index):
            self._labels.add(index)
        elif not self._has_let_go:
            self._reach(index=index, pattern=pattern_space, hold=hold_space, replaced=replaced)
            self._last = LastCommand(self._moment, index)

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

    def _is_counted_out(self) -> bool:
        self._count -= 1
        return self._count == 0

    def _learn(self, index: int | None, **facts: object) -> None:
        if self._last and self._last.index == index:
            self._last = self._last.but(**facts)

    def _reach(self, **changes: object) -> None:
        if self._has_let_go:
            return
        lines = self._run.input
        self._moment = moment = self._moment.but(
            file=lines.name,
            line=lines.line_number(),
            queued=tuple(self._run.appends),
            labels=frozenset(self._labels),
            **changes,
        )
        self._labels.clear()
        hits = [point.description for point in self._breakpoints if point.is_hit(moment)]
        if not self._stops(is_hit=bool(hits)):
            return
        if hits and (self._answer or self._count):
            self._show([f"Stopped {listed(hits)}."])
        self._show(self._screen.at(moment, self._last, self._dialogue.columns()))
        self._converse()

    def _stops(self, *, is_hit: bool) -> bool:
        """A breakpoint cuts any count short, but that of `c`, which counts breakpoints."""
        if self._answer == "c":
            return is_hit and self._is_counted_out()
        return (not self._answer and self._is_counted_out()) or is_hit

    def _show(self, rows: list[str]) -> None:
        columns = self._dialogue.columns()
        self._dialogue.show([part for row in rows for part in wrap(escaped(row), columns)])

    def _converse(self) -> None:
        while (answer := self._dialogue.ask(PROMPT)) is not None:
            answer = answer.strip()
            if go_on := _GO_ON.fullmatch(answer):
                self._answer, self._count = go_on[1], int(go_on[2] or 1)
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
        elif not (found := _BREAK.fullmatch(answer)):
            return [f"'{answer}' is no command here.", _KEYS]
        elif place := found[1] or found[2]:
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


class _AtLabel(Breakpoint):
    def __init__(self, index: int, name: str) -> None:
        self._index = index
        self.description = f"after the label {name}"

    def is_hit(self, moment: Moment) -> bool:
        return self._index in moment.labels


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
    if typed.startswith(("/", "\\")):
        return _AtMatch(_matcher(typed, script), typed, moment)
    if not (numbered := re.fullmatch(f"(@?) *({_COUNT})", typed)):
        name = typed.removeprefix(":")
        if (label := script.label_index(name)) is None:
            raise ScriptError(f"the script has no label '{name}'; {_PLACES}")
        return _AtLabel(label, name)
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
    raise ScriptError(_PLACES)
