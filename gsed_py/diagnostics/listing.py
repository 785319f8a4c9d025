"""What --debug prints, as GNU sed does: each command in its canonical form, and the trace."""

from __future__ import annotations

from gsed_py.runtime.observer import Observer
from gsed_py.script import program
from gsed_py.script.cursor import CONTROLS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.runtime.observer import RunView
    from gsed_py.script.program import Address, Command, Part, Substitute
    from gsed_py.streams.sinks import Sink
    from gsed_py.text import Locale

_SPELLINGS = {
    **{code: f"\\o{code:03o}" for code in [*range(32), *range(127, 256)]},
    **{ord(char): "\\" + letter for letter, char in CONTROLS.items()},
    ord("\\"): "\\\\",
}
# After which commands GNU sed lists each space. That is not what they change: see `g`.
_LISTS_PATTERN_SPACE = "DGnNsxyz"
_LISTS_HOLD_SPACE = "ghHx"


def spell(text: str, locale: Locale) -> str:
    """The text in printable ASCII."""
    return locale.encode(text).decode("latin-1").translate(_SPELLINGS)


def describe(command: Command, locale: Locale) -> str:
    selector = command.selector
    addresses = ",".join(_address(a, locale) for a in (selector.first, selector.last) if a)
    prefix = addresses + "!" if selector.negated else addresses
    action = command.name + _argument(command, locale)
    return f"{prefix} {action}" if prefix else action


def _regex(pattern: Pattern | None, locale: Locale) -> str:
    return "/" + (spell(pattern.text, locale).replace("/", "\\/") if pattern else "") + "/"


def modifiers(pattern: Pattern | None) -> str:
    return "I" * pattern.ignore_case + "M" * pattern.multiline if pattern else ""


def _address(address: Address, locale: Locale) -> str:
    match address:
        case program.Line(number):
            return str(number)
        case program.Step(first, step):
            return f"{first}~{step}"
        case program.LastLine():
            return "$"
        case program.Matching(pattern):
            return _regex(pattern, locale) + modifiers(pattern)
        case program.Following(count):
            return f"+{count}"
        case program.NextMultiple(step):
            return f"~{step}"
        case program.Always():
            return "[ADDR-NULL]"
    raise NotImplementedError(address)


def _argument(command: Command, locale: Locale) -> str:
    match command:
        case program.Labelled(name=name, label=label):
            return " " + label if label and name != ":" else label
        case program.WithText(name=name, text=text):
            return (" " if name == "e" else "\\") + text
        case program.WithFile(name=name, path=path):
            return (" " if name in "rR" else "") + locale.decode(path)
        case program.WithNumber(number=number) if number is not None:
            return f" {number}"
        case program.Transliterate(source=source, target=target):
            if not locale.multibyte:
                table = command.table(locale)
                changed = [chr(code) for code in table if table[code] != code]
                source = "".join(sorted(changed, key=locale.encode))
                target = source.translate(table)
            return f"/{source}/{target}/"
        case program.Substitute(pattern=pattern, replacement=parts):
            return f"{_regex(pattern, locale)}{_replacement(parts)}/{_flags(command, locale)}"
    return ""


def _replacement(parts: tuple[Part, ...]) -> str:
    spelled, previous = [], ""
    for part in parts:
        if part.case + part.initial != previous:
            previous = part.case + part.initial
            spelled.append("\\" + (part.initial or part.case or "E"))
        spelled.append(part.text)
        if part.group is not None:
            spelled.append(f"\\{part.group}" if part.group else "&")
    return "".join(spelled)


def _flags(command: Substitute, locale: Locale) -> str:
    return (
        modifiers(command.pattern).lower()
        + "g" * command.everywhere
        + "e" * command.evaluates
        + "p" * (command.prints or command.prints_command)
        + str(command.occurrence or "")
        + ("w" + locale.decode(command.path) if command.path else "")
    )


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
        if name == "}":
            self._depth -= 1
        self._say(heading + "  " * self._depth + self._texts[index])
        if name == "{":
            self._depth += 1

    def _say(self, text: str) -> None:
        self._sink.write(self._locale.encode(text + "\n"))
