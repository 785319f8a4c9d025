"""One sentence for a command: which lines it selects, and what it does."""

from collections.abc import Sequence

from gsed_py.diagnostics.source import Source
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.script import program
from gsed_py.script.program import Address, Command, Selector, Substitute
from gsed_py.text import decode_name
from gsed_py.text.printable import clip, escaped

_LONGEST_QUOTE = 30  # Columns. Anything longer is not repeated from the command beside it.

_FLAG_IS_SET = "an s has replaced something since a line was read or a t or T ran"

# `{it}` is the argument of the command. `{print}` goes away under -n. `{newline}` is NUL under -z.
ACTIONS = {
    ":": "mark this place as {it}",
    "{": "run the commands up to the matching }}",
    "}": "end the brace group",
    "=": "print the line number",
    "a": "queue {it}, to be printed at the end of the cycle",
    "b": "jump to {it}",
    "c": "delete the pattern space, print {it}, and start the next cycle",
    "d": "delete the pattern space, and start the next cycle",
    "D": "delete the pattern space up to its first {newline} and restart the script on the rest, "
    "or with no {newline}, act as d",
    "e": "run {it}",
    "F": "print the name of the input file",
    "g": "copy the hold space over the pattern space",
    "G": "append a {newline} and the hold space to the pattern space",
    "h": "copy the pattern space over the hold space",
    "H": "append a {newline} and the pattern space to the hold space",
    "i": "print {it} now",
    "l": "print the pattern space with escapes for what cannot be seen{it}",
    "L": "fail, since GNU sed no longer has this command",
    "n": "if there is a next line, {print}read it into the pattern space; otherwise end the cycle",
    "N": "append a {newline} and the next line to the pattern space, "
    "or if there is none, end the cycle{it}",
    "p": "print the pattern space",
    "P": "print the pattern space up to its first {newline}",
    "q": "{print}quit{it}",
    "Q": "quit{it}, without printing",
    "r": "queue the content of {it}, to be printed at the end of the cycle",
    "R": "queue the next line of {it}, to be printed at the end of the cycle",
    "s": "{it}",
    "t": "jump to {it} if " + _FLAG_IS_SET,
    "T": "jump to {it} unless " + _FLAG_IS_SET,
    "w": "write the pattern space to {it}",
    "W": "write the pattern space up to its first {newline} to {it}",
    "x": "exchange the pattern space and the hold space",
    "y": "change {it}",
    "z": "empty the pattern space",
}
_NUMBERS = {"l": ", folded at column {}", "q": " with status {}", "Q": " with status {}"}
_NAMES = {
    "\n": "a newline",
    "\t": "a tab",
    " ": "a space",
    "\r": "a carriage return",
    "\0": "a NUL",
    "\\": "a backslash",
    '"': "a double quote",
}


class Sentences:
    def __init__(self, source: Source, *, quiet: bool, separator: str) -> None:
        self._source = source
        self._quiet = quiet
        self._newline = separator_name(separator)

    def about(self, command: Command, unaddressed: str = "") -> str:
        """`unaddressed` names the lines that reach the command, should it have no address."""
        lines = self._lines(command.selector) or unaddressed
        words = f"{lines}, {self._action(command)}" if lines else self._action(command)
        return f"{words[0].upper()}{words[1:]}."

    def _lines(self, selector: Selector) -> str:
        first, last, negated = selector.first, selector.last, selector.negated
        if not first:
            return "on no line" if negated else ""
        if last and not _ends_at_once(first, last):
            lines = self._range(first, last)
            return f"outside the range {lines}" if negated else lines
        if isinstance(first, program.Matching):
            verb = "contain" if _literal_text(first.pattern) else "match"
            verb = f"do not {verb}" if negated else verb
            return f"on lines that {verb} {self._pattern(first.pattern)}"
        if negated and isinstance(first, program.LastLine):
            return "on every line but the last"
        return f"{'except on' if negated else 'on'} {self._address(first)}"

    def _range(self, first: Address, last: Address) -> str:
        if first == program.Line(0):
            return f"from the start to {self._address(last, 'the first')}"
        start = f"from {self._address(first, 'each')}"
        match last:
            case program.Following(count):
                return f"{start} to {counted(count, 'line')} after it"
            case program.NextMultiple(step):
                return f"{start} to the next line whose number is a multiple of {step}"
            case program.Step():
                return f"{start} to the first of: {self._address(last)}"
            case program.Line(number) if not isinstance(first, program.Line):
                return f"{start} to line {number} (or just on that line, if it comes later)"
        return f"{start} to {self._address(last, 'the next')}"

    def _address(self, address: Address, which: str = "") -> str:
        match address:
            case program.Line(number):
                return f"line {number}"
            case program.Step(first, step):
                every = f"every {ordinal(step)} line" if step > 1 else "every line"
                return f"line {first} and {every} after it" if first else every
            case program.LastLine():
                return "the last line"
            case program.Matching(pattern):
                verb = "contains" if _literal_text(pattern) else "matches"
                return f"{which} line that {verb} {self._pattern(pattern)}"
            case program.Always():
                return "every line"
        raise NotImplementedError(address)

    def _pattern(self, pattern: Pattern | None) -> str:
        if not pattern:
            return "the pattern used last"
        typed = self._source.printable(self._source.typed(pattern))
        name = _short(f"/{typed}/", "the pattern")
        if text := _literal_text(pattern):
            name = _short(quoted(text, self._source), "the text")
        flags = ["in any case"] if pattern.ignore_case else []
        if pattern.multiline:
            flags.append(f"with ^ and $ at each {separator_name(pattern.separator)}")
        return f"{name} ({', '.join(flags)})" if flags else name

    def _action(self, command: Command) -> str:
        if isinstance(command, program.WithFile) and command.prepend:
            return f"first print the content of {_file(command.path)}"
        action = ACTIONS[command.name]
        if command.name == "c" and command.selector.last and not command.selector.negated:
            action = action.replace("{it}", "{it} if the range ends here")
        printing = "" if self._quiet else "print the pattern space, then "
        return action.format(it=self._argument(command), print=printing, newline=self._newline)

    def _argument(self, command: Command) -> str:
        source = self._source
        match command:
            case program.Labelled(label=label):
                return f"label {source.printable(label)}" if label else "the end of the script"
            case program.WithText(name="e", text=""):
                return "the pattern space as a shell command, and put its output there"
            case program.WithText(name=name, text=text):
                shown = _short(quoted(text.removesuffix("\n"), source), "the text")
                return f"{shown} as a shell command, and print its output" if name == "e" else shown
            case program.WithFile(path=path):
                return _file(path)
            case program.WithNumber(name="l", number=0):
                return ", without folding"
            case program.WithNumber(name=name, number=int(number)):
                return _NUMBERS.get(name, "").format(number)
            case program.Transliterate():
                return self._transliteration(command)
            case program.Substitute():
                return self._substitution(command) + _after_substitution(command)
            case program.Command(name="N") if not source.program.mode.last_n_prints:
                return " without printing"
        return ""

    def _transliteration(self, command: program.Transliterate) -> str:
        old, new = (quoted(text, self._source) for text in (command.source, command.target))
        if len(command.source) == 1:
            return f"each {old.removeprefix('a ')} into {new}"
        old, new = _short(old, "the first list"), _short(new, "the second")
        return f"each character of {old} into the one at the same place in {new}"

    def _substitution(self, command: Substitute) -> str:
        nth = command.occurrence or 1
        which = f"the {ordinal(nth) if nth > 1 else 'first'}"
        if command.everywhere:
            which = f"{which} and every later" if nth > 1 else "every"
        name = self._pattern(command.pattern)
        is_noun = _literal_text(command.pattern) and name.startswith(('"', "a "))
        old = f"{which} {name.removeprefix('a ')}" if is_noun else f"{which} match of {name}"
        if not command.is_literal or any(p.sub_spans("value") for p in command.replacement):
            new = self._source.printable(self._source.text(self._source.replacement(command)))
        elif command.text:
            new = quoted(command.text, self._source)
        else:
            return f"delete {old}"
        return f"replace {old} with {_short(new, 'the replacement')}"


def _short(text: str, otherwise: str) -> str:
    return text if clip(text, _LONGEST_QUOTE) == text else otherwise


def _ends_at_once(first: Address, last: Address) -> bool:
    """Whether the range is just the line that starts it, as in `5,3` or `/a/,+0`."""
    if isinstance(first, program.Line) and isinstance(last, program.Line):
        return last.number <= first.number
    return isinstance(last, program.Always)


def _after_substitution(command: Substitute) -> str:
    flags = [
        (command.prints_command, "print the result"),
        (command.evaluates, "run it as a shell command and keep its output"),
        (command.prints, "print the result"),
        (command.path, f"write the result to {_file(command.path or b'')}"),
    ]
    actions = [action for is_given, action in flags if is_given]
    return f"; if there was one, {listed(actions)}" if actions else ""


def _file(path: bytes) -> str:
    return f'the file "{escaped(decode_name(path))}"'


def _literal_text(pattern: Pattern | None) -> str:
    """The text that the pattern matches, if it is just text that was typed."""
    if not (pattern and pattern.tree) or pattern.groups or pattern.values:
        return ""
    items = tree.flatten(pattern.tree)
    chars = [item.char for item in items if isinstance(item, tree.Literal)]
    return "".join(chars) if len(chars) == len(items) else ""


def quoted(text: str, source: Source) -> str:
    """`"abc"`, or the name of a character that would be hard to read so."""
    if len(text) > 1 and not text.strip(" "):
        return f"{len(text)} spaces"
    spelled = source.printable(text.replace("\\", "\\\\"))
    return _NAMES.get(text) or f'"{spelled}"'


def separator_name(separator: str) -> str:
    """What ends a line: `newline`, or under -z, `NUL`."""
    return _NAMES[separator].removeprefix("a ")


def listed(items: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if items[1:] else "".join(items)


def ordinal(number: int) -> str:
    if number % 100 in (11, 12, 13):
        return f"{number}th"
    return str(number) + {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"
