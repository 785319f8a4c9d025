"""The debugger of --step. It watches the generated function, and runs nothing itself."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import islice

from gsed_py.diagnostics.sentences import Sentences, counted, listed
from gsed_py.diagnostics.source import Source, readable
from gsed_py.errors import ScriptError, SedError
from gsed_py.pattern.engines.matcher import Matcher, matcher_for
from gsed_py.runtime.config import Config
from gsed_py.runtime.observer import Observer
from gsed_py.runtime.substitution import counted_matches
from gsed_py.script import commands as table
from gsed_py.script.cursor import Cursor
from gsed_py.script.parser import parse_selector
from gsed_py.script.program import Command, Matching, Piece, Selector, Substitute
from gsed_py.text import decode_name, encode_name
from gsed_py.text.printable import MORE, clip, cut, escaped, printable, underline, width, wrap
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.selection import Match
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
_CONTEXT = 2  # Lines of the script above and below the command.
_LABEL_WIDTH = 9
_LONGEST_NAME = 32  # Columns of a command, or of a match, that a report repeats.
_MOST_QUEUED = 5  # Rows.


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


class Moment(Value):
    """A run, just before a command or at the end of a cycle."""

    index: int | None = None  # Of the command. None at the end of a cycle.
    file: bytes = b""
    line: int = 0
    pattern: str = ""
    hold: str = ""
    replaced: bool = False
    queued: tuple[tuple[bytes, bool], ...] = ()  # As in `Machine.appends`.
    labels: frozenset[int] = frozenset()  # The indexes of those that it has just passed.


class LastCommand(Value):
    """How a command went."""

    before: Moment
    index: int
    selected: bool = False
    finished: bool = False  # It neither jumped nor ended the cycle.
    matcher: Matcher | None = None  # That of an `s`.


Breakpoint = Callable[[Moment, Moment], bool]  # Whether to stop at a moment, given the one before.


class Debugger(Observer):
    def __init__(self, source: Source, config: Config, dialogue: Dialogue) -> None:
        self._source = source
        self._dialogue = dialogue
        self._screen = Screen(source, config)
        self._breakpoints: dict[str, Breakpoint] = {}  # By the words that follow "stop".
        self._answer = ""  # The one that last let the run go on: "", "n" or "c".
        self._count = 1  # How many more times it is to do so.
        self._labels: set[int] = set()  # Those that were passed since the last moment.
        self._moment = self._reached = Moment()  # Only the first follows a command as it runs.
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
        if not _is_stop(self._source.commands[index]):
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
        hits = [name for name, is_hit in self._breakpoints.items() if is_hit(self._reached, moment)]
        self._reached = moment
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
                self._breakpoints.update([_breakpoint(place, self._source)])
            except ScriptError as error:
                return [f"No breakpoint was set: {error.message}."]
        rows = [f"Will stop {name}." for name in self._breakpoints]
        return rows or ["There are no breakpoints."]


def _breakpoint(typed: str, source: Source) -> tuple[str, Breakpoint]:
    """With its description. Raises ScriptError for what is no breakpoint."""
    if typed.startswith(("/", "\\")):
        matcher = _matcher(typed, source)
        return f"when the pattern space matches {typed}", _once(lambda at: matcher.test(at.pattern))
    if not (numbered := re.fullmatch(f"(@?) *({_COUNT})", typed)):
        name = typed.removeprefix(":")
        if (label := source.labels.get(source.locale.decode(encode_name(name)))) is None:
            raise ScriptError(f"the script has no label '{name}'; {_PLACES}")
        return f"after the label {name}", lambda _, now: label in now.labels
    number = int(numbered[2])
    if numbered[1]:
        return f"at line {number} of the input", _once(lambda at: at.line == number)
    index, line = _first_stop(source, number)
    return f"at line {line} of the script", lambda _, now: now.index == index


def _first_stop(source: Source, from_line: int) -> tuple[int, int]:
    """The index of a command, and its line."""
    for index, command in enumerate(source.commands):
        line = source.line_in_script(command.span) if command.span else 0
        if _is_stop(command) and line >= from_line:
            return index, line
    raise ScriptError(f"the script has no command from line {from_line} on")


def _once(holds: Callable[[Moment], object]) -> Breakpoint:
    """Hit when something comes to hold, and again for each new line of input on which it does."""

    def is_hit(before: Moment, now: Moment) -> bool:
        is_same_line = (before.file, before.line) == (now.file, now.line)
        return bool(holds(now)) and not (is_same_line and holds(before))

    return is_hit


def _matcher(typed: str, source: Source) -> Matcher:
    """The pattern is read in the syntax of the script."""
    piece = (source.program.pieces or (Piece(""),))[-1]
    cursor = Cursor(piece.but(text=source.locale.decode(encode_name(typed))), 1, source.locale)
    match parse_selector(cursor):
        case Selector(Matching(pattern), None, False) if pattern and not cursor.peek():
            return matcher_for(pattern, source.locale)
    raise ScriptError(_PLACES)


def _is_stop(command: Command) -> bool:
    """A label and a closing brace do nothing, so a run never stops at them."""
    return table.COMMANDS[command.name].syntax not in ("label", "close")


class Screen:
    """The rows that show a stop."""

    def __init__(self, source: Source, config: Config) -> None:
        self._source = source
        self._quiet = config.quiet
        self._sentences = Sentences(source, quiet=config.quiet, separator=config.separator)
        pieces = [piece.text.removesuffix("\n").split("\n") for piece in source.program.pieces]
        self._lines = [line for lines in pieces for line in lines]

    def at(self, moment: Moment, last: LastCommand | None, columns: int) -> list[str]:
        room = columns - _LABEL_WIDTH
        name = "standard input" if moment.file == b"-" else escaped(decode_name(moment.file))
        title = clip(f"--- line {moment.line} of {name} ", columns)
        old = last.before if last else moment
        rows = [
            title + "-" * (columns - width(title)),
            *(self._report(last, room) if last else []),
            *_labelled("pattern", self._space(old.pattern, moment.pattern, room)),
            *_labelled("hold", self._space(old.hold, moment.hold, room)),
            *_labelled("queued", self._queue(moment, room)),
        ]
        if moment.index is None:
            return rows + _labelled("next", wrap(self._ending(moment, last), room))
        command = self._source.commands[moment.index]
        in_file = command.span and self._source.piece(command.span).file is not None
        place = cut(self._source.place(command.span), room) if in_file else []
        return [
            *rows,
            *_labelled("t flag", ["set" if moment.replaced else "clear"]),
            *_labelled("next", wrap(self._sentences.about(command), room)),
            *_labelled("at", place),
            *self._around(command, columns),
        ]

    def whole_spaces(self, moment: Moment, columns: int) -> list[str]:
        room = columns - _LABEL_WIDTH
        pattern, hold = (cut(self._visible(t) + "$", room) for t in (moment.pattern, moment.hold))
        return _labelled("pattern", pattern) + _labelled("hold", hold)

    def _name_of(self, command: Command) -> str:
        return self._source.printable(self._source.typed(command)) if command.span else "--replace"

    def _around(self, command: Command, columns: int) -> list[str]:
        """The command in its place, with carets under it."""
        if not command.span:
            return [f"> {self._name_of(command)}"]
        here, digits = self._source.line_in_script(command.span), len(str(len(self._lines)))
        room = columns - len(f"> {here:{digits}} | ")
        rows = []
        for number in range(max(here - _CONTEXT, 1), min(here + _CONTEXT, len(self._lines)) + 1):
            if number == here:
                line, carets = self._source.pointer(command.span, room)
                rows += [f"> {number:{digits}} | {line}", f"  {'':{digits}} | {carets}"]
            else:
                line = readable(self._lines[number - 1].removesuffix("\r"), self._source.locale)
                rows.append(f"  {number:{digits}} | {clip(printable(line), room)}".rstrip())
        return rows

    def _report(self, last: LastCommand, room: int) -> list[str]:
        """What the last command did, and what it matched."""
        command = self._source.commands[last.index]
        name = clip(self._name_of(command), _LONGEST_NAME)
        matcher = last.matcher or self._address_matcher(command)
        verdict, match_rows = _verdict(command, last), []
        if last.selected and matcher:
            subject = matcher.prepare(last.before.pattern)
            first = next(matcher.scan(subject), None)
            if last.matcher and isinstance(command, Substitute):
                first, verdict = _replaced(command, matcher, subject)
            match_rows = self._match(first, matcher, subject, room) if first else []
        return _labelled("last", wrap(f"{name}  {verdict}", room)) + match_rows

    def _address_matcher(self, command: Command) -> Matcher | None:
        first = command.selector.first
        pattern = first.pattern if isinstance(first, Matching) else None
        is_simple = not (command.selector.last or command.selector.negated)
        return matcher_for(pattern, self._source.locale) if pattern and is_simple else None

    def _match(self, match: Match, matcher: Matcher, subject: str, room: int) -> list[str]:
        rows = self._marked(subject, *match.span(), room)
        groups = [
            f'\\{number}="{clip(self._visible(subject[start:end][:room]), _LONGEST_NAME)}"'
            for number in range(1, min(matcher.pattern.groups, 9) + 1)
            for start, end in [match.span(number)]
            if start >= 0
        ]
        return _labelled("matched", rows + (wrap("  ".join(groups), room) if groups else []))

    def _ending(self, moment: Moment, last: LastCommand | None) -> str:
        effects: frozenset[str] = frozenset()
        if last and last.selected and not last.finished:  # That command ended the cycle.
            effects = table.effects_of(self._source.commands[last.index])
        is_last_n = table.ADDS_SEPARATOR in effects
        drops_last_line = is_last_n and not self._source.program.mode.last_n_prints
        printed = []
        if not (self._quiet or table.ENDS_CYCLE in effects or drops_last_line):
            printed.append("the pattern space")
        if moment.queued:
            printed.append("the queued text")
        return f"End the cycle, and print {' and '.join(printed) or 'nothing'}."

    def _space(self, old: str, new: str, room: int) -> list[str]:
        """`$` marks its end, so that blanks there can be seen. Carets mark what has changed."""
        if old != new:
            start = _common_length(old, new)
            same_end = _common_length(old[start:][::-1], new[start:][::-1])
            return self._marked(new, start, len(new) - same_end, room)
        front = self._visible(new[:room]) + "$"
        if clip(front, room) == front:
            return [front]
        backwards = f"{self._visible(new[-room:])}$"[::-1]  # `clip` keeps the start of a text.
        end = clip(backwards, room // 2)[::-1].removeprefix(MORE)
        return [clip(front, room - width(end)) + end]

    def _marked(self, text: str, start: int, end: int, room: int) -> list[str]:
        """A space can be huge, so only as much of it is spelled out as could be shown."""
        parts = text[max(start - room, 0) : start], text[start:end][:room], text[end : end + room]
        before, inside, after = map(self._visible, parts)
        return list(underline(before, inside, after + "$", room))

    def _queue(self, moment: Moment, room: int) -> list[str]:
        locale = self._source.locale
        rows = [
            clip("the file " * is_file + self._visible(locale.decode(data)), room)
            for data, is_file in islice(moment.queued, _MOST_QUEUED)
        ]
        more = len(moment.queued) - len(rows)
        return rows + [f"and {more} more"] * bool(more)

    def _visible(self, text: str) -> str:
        """As `l` would print it, but with the letters of all languages left as they are."""
        return escaped(readable(text, self._source.locale).replace("\\", "\\\\"))


def _common_length(one: str, other: str) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(one), len(other)))


def _replaced(command: Substitute, matcher: Matcher, subject: str) -> tuple[Match | None, str]:
    """The first match that an `s` replaced, and the verdict on it."""
    matches = counted_matches(matcher, subject)
    skipped = min((command.occurrence or 1) - 1, len(subject) + 1)
    if not (first := next(islice(matches, skipped, None), None)):
        return None, "found nothing to replace"
    later = sum(1 for _ in matches) if command.everywhere else 0
    return first, f"made {counted(1 + later, 'replacement')}"


def _verdict(command: Command, last: LastCommand) -> str:
    effects = table.effects_of(command)
    if not last.selected:
        return "did not select this line"
    if table.JUMPS in effects:
        return "did not jump" if last.finished else "jumped"
    if table.READS_INPUT in effects:
        return "read a line" if last.finished else "found no more input"
    if table.RESTARTS in effects:
        return "restarted the script"
    return "selected this line" if command.selector.first else "ran"


def _labelled(label: str, rows: list[str]) -> list[str]:
    return [f"{'' if index else label:{_LABEL_WIDTH}}{row}" for index, row in enumerate(rows)]
