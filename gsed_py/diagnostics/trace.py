"""The trace of --debug, as GNU sed writes it."""

from __future__ import annotations

from gsed_py.diagnostics.listing import describe, spell
from gsed_py.runtime.observer import Observer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.runtime.observer import RunView
    from gsed_py.script.program import Command
    from gsed_py.streams.sinks import Sink
    from gsed_py.text import Locale

# After which commands GNU sed lists each space. That is not what they change: see `g`.
_LISTS_PATTERN_SPACE = "DGnNsxyz"
_LISTS_HOLD_SPACE = "ghHx"


class Trace(Observer):
    def __init__(self, commands: tuple[Command, ...], locale: Locale, sink: Sink) -> None:
        self._commands = commands
        self._texts = [describe(command, locale) for command in commands]
        self._locale = locale
        self._sink = sink
        # GNU sed counts braces as they run, so a jump out of a group leaves the depth raised.
        self._depth = 0

    def start(self, run: RunView) -> None:
        self._run = run
        self._say("SED PROGRAM:")
        for index in range(len(self._commands)):
            self._list(index, "  ")

    def start_cycle(self, pattern_space: str) -> None:
        lines = self._run.input
        name = "STDIN" if lines.name == b"-" else self._locale.decode(lines.name)
        self._say(f"INPUT:   '{name}' line {lines.line_number()}")
        self._say("PATTERN: " + spell(pattern_space, self._locale))

    def before(self, index: int, pattern_space: str, hold_space: str, replaced: bool) -> None:
        self._list(index, "COMMAND: ")

    def search(self, matcher: Matcher, pattern_space: str) -> None:
        subject = matcher.prepare(pattern_space)
        if match := next(matcher.scan(subject), None):
            self._say("MATCHED REGEX REGISTERS")
            for group in range(matcher.pattern.groups + 1):
                if (span := match.span(group))[0] < 0:
                    break
                start, end = (len(self._locale.encode(subject[:at])) for at in span)
                self._say(f"  regex[{group}] = {start}-{end} '{subject[slice(*span)]}'")

    def after(self, index: int, pattern_space: str, hold_space: str) -> None:
        name = self._commands[index].name
        if name in _LISTS_PATTERN_SPACE:
            self._say("PATTERN: " + spell(pattern_space, self._locale))
        if name in _LISTS_HOLD_SPACE:
            self._say("HOLD:    " + spell(hold_space, self._locale))
        if name == "e" and self._texts[index].endswith("\n"):
            # GNU sed ends the shell command in place, and from then on lists that NUL.
            self._texts[index] = self._texts[index][:-1] + "\0"

    def end_cycle(self) -> None:
        self._say("END-OF-CYCLE:")

    def _list(self, index: int, heading: str) -> None:
        name = self._commands[index].name
        self._depth -= name == "}"
        self._say(heading + "  " * self._depth + self._texts[index])
        self._depth += name == "{"

    def _say(self, text: str) -> None:
        self._sink.write(self._locale.encode(text + "\n"))
