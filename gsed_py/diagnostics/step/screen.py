"""What the debugger knows at a stop, and how it shows that."""

from __future__ import annotations

from itertools import groupby, islice

from gsed_py.diagnostics.sentences import Sentences, counted
from gsed_py.diagnostics.source import readable
from gsed_py.pattern.choose import matcher_for
from gsed_py.script import commands as table
from gsed_py.script.program import Labelled, Matching, Substitute
from gsed_py.text import decode_name, encode_name
from gsed_py.text.printable import MORE, clip, cut, escaped, printable, underline, width, wrap
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.diagnostics.source import Source
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.engines.selection import Match
    from gsed_py.script.program import Command

_CONTEXT = 2  # Lines of the script above and below the command.
_PLACES = ("label", "close")  # These do nothing, so a run never stops at them.
_LABEL_WIDTH = 9
_LONGEST_NAME = 32  # Columns of a command, or of a match, that a report repeats.
_MOST_QUEUED = 5  # Rows.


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


class NumberedScript:
    """Its lines are numbered straight through, however many -e and -f they come from."""

    def __init__(self, source: Source) -> None:
        self.source = source
        pieces = [piece.text.removesuffix("\n").split("\n") for piece in source.program.pieces]
        self._lines = [line for lines in pieces for line in lines]

    def is_stop(self, index: int) -> bool:
        return table.COMMANDS[self.source.commands[index].name].syntax not in _PLACES

    def line_of(self, index: int) -> int:
        """0 for the command of --replace, which is on no line."""
        span = self.source.commands[index].span
        return self.source.line_in_script(span) if span else 0

    def first_stop_from(self, line: int) -> int | None:
        indexes = range(len(self.source.commands))
        return next((i for i in indexes if self.is_stop(i) and self.line_of(i) >= line), None)

    def label_index(self, name: str) -> int | None:
        """Of two labels with one name, jumps go to the last."""
        label = self.source.locale.decode(encode_name(name))
        places = [
            index
            for index, command in enumerate(self.source.commands)
            if isinstance(command, Labelled) and command.name == ":" and command.label == label
        ]
        return places[-1] if places else None

    def name_of(self, index: int) -> str:
        command = self.source.commands[index]
        return self.source.printable(self.source.typed(command)) if command.span else "--replace"

    def around(self, index: int, columns: int) -> list[str]:
        """The command in its place, with carets under it."""
        if not (span := self.source.commands[index].span):
            return [f"> {self.name_of(index)}"]
        here, digits = self.line_of(index), len(str(len(self._lines)))
        room = columns - len(f"> {here:{digits}} | ")
        rows = []
        for number in range(max(here - _CONTEXT, 1), min(here + _CONTEXT, len(self._lines)) + 1):
            if number == here:
                line, carets = self.source.pointer(span, room)
                rows += [f"> {number:{digits}} | {line}", f"  {'':{digits}} | {carets}"]
            else:
                line = readable(self._lines[number - 1].removesuffix("\r"), self.source.locale)
                rows.append(f"  {number:{digits}} | {clip(printable(line), room)}".rstrip())
        return rows


class Screen:
    def __init__(self, script: NumberedScript, *, quiet: bool, separator: str) -> None:
        self._script = script
        self._source = script.source
        self._quiet = quiet
        self._sentences = Sentences(script.source, quiet=quiet, separator=separator)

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
            *self._script.around(moment.index, columns),
        ]

    def whole_spaces(self, moment: Moment, columns: int) -> list[str]:
        room = columns - _LABEL_WIDTH
        pattern, hold = (cut(self._visible(t) + "$", room) for t in (moment.pattern, moment.hold))
        return _labelled("pattern", pattern) + _labelled("hold", hold)

    def _report(self, last: LastCommand, room: int) -> list[str]:
        """What the last command did, and what it matched."""
        command = self._source.commands[last.index]
        name = clip(self._script.name_of(last.index), _LONGEST_NAME)
        matcher = last.matcher or self._address_matcher(command)
        if not (last.selected and matcher):
            return _labelled("last", wrap(f"{name}  {_verdict(command, last)}", room))
        subject = matcher.prepare(last.before.pattern)
        if last.matcher and isinstance(command, Substitute):
            first, count = _replaced(command, matcher, subject)
            verdict = (
                f"made {counted(count, 'replacement')}" if first else "found nothing to replace"
            )
        else:
            first, verdict = next(matcher.scan(subject), None), _verdict(command, last)
        rows = _labelled("last", wrap(f"{name}  {verdict}", room))
        return rows + (self._match(first, matcher, subject, room) if first else [])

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


def _replaced(command: Substitute, matcher: Matcher, subject: str) -> tuple[Match | None, int]:
    """The first match that an `s` replaced, and how many it did."""
    # An empty match right after a match ends at the same place, and does not count.
    matches = (next(same) for _, same in groupby(matcher.scan(subject), lambda m: m.span()[1]))
    skipped = min((command.occurrence or 1) - 1, len(subject) + 1)
    first = next(islice(matches, skipped, None), None)
    later = sum(1 for _ in matches) if command.everywhere else 0
    return first, 1 + later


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
