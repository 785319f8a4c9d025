"""The trace of --debug."""

from __future__ import annotations

from gsed_py.diagnostics.listing import describe, spell

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.script.program import Command
    from gsed_py.streams.input import Input
    from gsed_py.streams.sinks import Sink
    from gsed_py.text import Locale


class Trace:
    def __init__(self, commands: tuple[Command, ...], locale: Locale, sink: Sink) -> None:
        self._commands = commands
        self._texts = [describe(command, locale) for command in commands]
        self._locale = locale
        self._sink = sink
        # GNU sed counts braces as they run, so a jump out of a block leaves the depth raised.
        self._depth = 0

    def _say(self, text: str) -> None:
        self._sink.write(self._locale.encode(text + "\n"))

    def program(self) -> None:
        self._say("SED PROGRAM:")
        for index in range(len(self._commands)):
            self.command(index, "  ")

    def command(self, index: int, heading: str = "COMMAND: ") -> None:
        name = self._commands[index].name
        self._depth -= name == "}"
        self._say(heading + "  " * self._depth + self._texts[index])
        self._depth += name == "{"

    def ran_shell(self, index: int) -> None:
        """GNU sed ends the command of `e` in place, and from then on lists that NUL."""
        self._texts[index] = self._texts[index][:-1] + "\0"

    def input(self, lines: Input, text: str) -> None:
        name = "STDIN" if lines.name == b"-" else self._locale.decode(lines.name)
        self._say(f"INPUT:   '{name}' line {lines.line_number()}")
        self.pattern_space(text)

    def pattern_space(self, text: str) -> None:
        self._say("PATTERN: " + spell(text, self._locale))

    def hold_space(self, text: str) -> None:
        self._say("HOLD:    " + spell(text, self._locale))

    def end_of_cycle(self) -> None:
        self._say("END-OF-CYCLE:")

    def registers(self, matcher: Matcher, subject: str) -> None:
        subject = matcher.prepare(subject)
        if match := next(matcher.scan(subject), None):
            self._say("MATCHED REGEX REGISTERS")
            for group in range(matcher.pattern.groups + 1):
                if (span := match.span(group))[0] < 0:
                    break
                start, end = (len(self._locale.encode(subject[:at])) for at in span)
                self._say(f"  regex[{group}] = {start}-{end} '{subject[slice(*span)]}'")
