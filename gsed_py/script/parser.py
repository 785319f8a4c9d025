"""Script pieces to a Program: the commands, and the addresses before them."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.errors import BAD_USAGE, Position, ScriptError
from gsed_py.script.commands import COMMANDS, OUTSIDE, effects_of
from gsed_py.script.cursor import BLANKS, DIGITS, END, SPACES, Cursor
from gsed_py.script.delimited import (
    ESCAPE_LETTERS,
    fill_text,
    read_delimited,
    read_delimiter,
    read_regex,
    unescape_list,
)
from gsed_py.script.patterns import parse_pattern
from gsed_py.script.program import (
    Address,
    Always,
    Brace,
    Command,
    Following,
    Labelled,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Piece,
    Program,
    Selector,
    Step,
    Transliterate,
    WithFile,
    WithNumber,
    WithText,
    label_indexes,
)
from gsed_py.script.substitute import parse_substitute
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.mode import Mode
    from gsed_py.script.program import Noted
    from gsed_py.text import Locale
    from gsed_py.value import Span

MAX_NESTING = 10_000
_SECONDS_PER_CHARACTER = 3e-7  # To read one long text or comment, which nothing interrupts.
_VERSION = "4.10"  # The newest GNU sed whose scripts run.
_SPECIAL_FILES = (b"/dev/stdin", b"/dev/stdout", b"/dev/stderr")


class Parser:
    """Takes the pieces one by one: a brace group or a text may run on into the next."""

    _cursor: Cursor

    def __init__(self, locale: Locale, *, sandbox: bool = False) -> None:
        self._locale = locale
        self._sandbox = sandbox
        self._commands: list[Command] = []
        self._open_braces: list[tuple[int, Cursor, int]] = []
        self._unfinished_text: str | None = None  # Of the last command, which ended in `\`.
        self._pieces: list[Piece] = []
        self._noted: list[Noted] = []
        self._remarks: list[Span] = []
        self._expressions = 0
        self._quiet = self._saw_v = False

    def add(self, piece: Piece | Command) -> None:
        """A ready-made command is a piece of its own, but is not counted as an -e."""
        is_first = not (self._pieces or self._commands)
        if isinstance(piece, Command):
            self._unfinished_text = None
            self._commands.append(piece)
            return
        deadline.reserve(len(piece.text) * _SECONDS_PER_CHARACTER)
        self._expressions += piece.file is None
        piece = piece.but(mode=piece.mode.after_v()) if self._saw_v else piece
        number = 0 if piece.file else self._expressions
        cursor = self._cursor = Cursor(piece, number, self._locale, len(self._pieces))
        self._pieces.append(piece)
        self._quiet |= is_first and piece.may_be_quiet and piece.text.startswith("#n")
        if self._unfinished_text is not None:
            self._continue_text(self._unfinished_text)
        while cursor.skip(SPACES + ";"):
            deadline.check()
            start = cursor.at
            cursor.sub_spans.clear()
            if command := self._command(parse_selector(cursor)):
                span = self._span_from(start, command)
                self._commands.append(command.written_at(span, *cursor.sub_spans))
            else:
                self._remarks.append(cursor.span(start))
        self._noted += cursor.noted

    def _continue_text(self, so_far: str) -> None:
        """As in `-e 'a\\' -e text`."""
        cursor = self._cursor
        command = self._commands.pop()
        command = command.but(text=self._text(command.name, so_far))
        end = len(cursor.text[: cursor.at].removesuffix("\n"))
        cursor.note("text in next piece", 0, end)
        cursor.mark("continuation", 0, end)
        self._commands.append(command.written_at(command.span, *cursor.sub_spans))

    def _span_from(self, start: int, command: Command) -> Span:
        """Without the blanks and the `;` or newline after it, which have been read too."""
        text = self._cursor.text[start : self._cursor.at]
        if isinstance(command, WithText | WithFile) or getattr(command, "path", None):
            text = text.removesuffix("\n")
        else:
            text = text.removesuffix(";").rstrip(SPACES)
        return self._cursor.span(start, start + len(text))

    def finish(self, mode: Mode) -> Program:
        """`mode` is the one in force after all the options."""
        commands = tuple(self._commands)
        if not hasattr(self, "_cursor"):
            return Program(commands, mode, False, Position(1, None, 1, 0))
        cursor = self._cursor
        noted = tuple(self._noted)
        if self._unfinished_text is not None:
            if not cursor.mode.one_line_text:
                raise cursor.error("incomplete command")
            noted += (("missing text", len(self._pieces) - 1, cursor.at - 1, cursor.at),)
        if self._open_braces:
            _, opener, at = self._open_braces[-1]
            raise ScriptError("unmatched `{'", BAD_USAGE, opener.position(at).but(char=0))
        labels = label_indexes(commands)
        for command in reversed(commands):
            if isinstance(command, Labelled) and command.label and command.label not in labels:
                label = decode_name(self._locale.encode(command.label))
                raise ScriptError(f"can't find label for jump to `{label}'")
        end = cursor.position().but(char=0, text="", column=0)
        mode = mode.after_v() if self._saw_v else mode
        pieces, remarks = tuple(self._pieces), tuple(self._remarks)
        return Program(commands, mode, self._quiet, end, pieces, noted, remarks)

    def _command(self, selector: Selector) -> Command | None:
        cursor = self._cursor
        name = cursor.take()
        if name == END:
            raise cursor.error("missing command")
        kind = COMMANDS.get(name)
        if not kind or (kind.extension and not cursor.mode.extra_commands):
            first_byte = decode_name(self._locale.encode(name)[:1])
            message = f"unknown command: `{first_byte}'"
            raise cursor.unexpected(message.partition("\0")[0])  # A C string ends at NUL.
        letter = cursor.at - 1
        cursor.mark("letter", letter)
        if kind.extension:
            cursor.note(f"command {name}", letter)
        if selector.last and not (kind.takes_range and kind.posix_takes_range):
            if not (kind.takes_range and cursor.mode.ranges_everywhere):
                raise cursor.error("command only uses one address")
            cursor.note(f"range on {name}", letter)
        command = _SYNTAX[kind.syntax](self, name, selector)
        if self._sandbox and command and effects_of(command) & OUTSIDE:
            self._forbid_in_sandbox()
        return command

    def _bare(self, name: str, selector: Selector) -> Command:
        self._cursor.end_command()
        return Command(name, selector)

    def _comment(self, name: str, selector: Selector) -> None:
        if selector.first:
            raise self._cursor.error("comments don't accept any addresses")
        self._cursor.take_until("\n")

    def _version(self, name: str, selector: Selector) -> None:
        if _version_key(self._label()) > _version_key(_VERSION):
            raise self._cursor.error("expected newer version of sed")
        self._saw_v = True
        self._cursor.mode = self._cursor.mode.after_v()

    def _open_brace(self, name: str, selector: Selector) -> Command:
        if len(self._open_braces) == MAX_NESTING:
            raise self._cursor.error(f"braces are nested more than {MAX_NESTING} deep")
        self._open_braces.append((len(self._commands), self._cursor, self._cursor.at))
        return Brace(name, selector, end=0)

    def _close_brace(self, name: str, selector: Selector) -> Command:
        if not self._open_braces:
            raise self._cursor.error("unexpected `}'")
        if selector.first:
            raise self._cursor.error("`}' doesn't want any addresses")
        start = self._open_braces.pop()[0]
        self._commands[start] = self._commands[start].but(end=len(self._commands))
        return self._bare(name, selector)

    def _label(self) -> str:
        self._cursor.skip()
        return self._cursor.take_until(SPACES + ";}#")

    def _note_more_on_line(self, name: str) -> None:
        """Some seds take all the rest of the line for the label."""
        cursor = self._cursor
        start = cursor.at
        if cursor.skip() not in (END, "\n", "\r"):
            cursor.note(name, cursor.at, cursor.at + 1)
        cursor.at = start

    def _definition(self, name: str, selector: Selector) -> Command:
        if selector.first:
            raise self._cursor.error(": doesn't want any addresses")
        if not (label := self._label()):
            raise self._cursor.error('":" lacks a label')
        self._note_more_on_line("more after label")
        return Labelled(name, selector, label)

    def _jump(self, name: str, selector: Selector) -> Command:
        label = self._label()
        touches_brace = self._cursor.peek() == "}"
        self._note_more_on_line("} after jump" if touches_brace else "more after jump")
        return Labelled(name, selector, label)

    def _numbered(self, name: str, selector: Selector) -> Command:
        cursor = self._cursor
        letter, number = cursor.at - 1, None
        if (char := cursor.skip()) and char in DIGITS and cursor.mode.numeric_arguments:
            number = cursor.number() % 2**32
            if not COMMANDS[name].extension:
                cursor.note(f"number after {name}", letter)
        cursor.end_command()
        return WithNumber(name, selector, number)

    def _shell(self, name: str, selector: Selector) -> Command:
        self._forbid_in_sandbox()
        if self._cursor.skip() in (END, "\n"):
            return WithText(name, selector, "")
        return self._with_text(name, selector)

    def _with_text(self, name: str, selector: Selector) -> Command:
        cursor = self._cursor
        letter = cursor.at - 1
        is_standard = not COMMANDS[name].extension
        char = cursor.skip()
        if not cursor.accept("\\"):
            if char == END or not cursor.mode.one_line_text:
                cursor.take()
                raise cursor.error("expected \\ after `a', `c' or `i'")
            if is_standard:
                cursor.note("one-line text", letter, letter + 1)
            return WithText(name, selector, self._text(name, ""))
        if (first := cursor.take()) == END:
            self._unfinished_text = ""
            return WithText(name, selector, "")
        if is_standard and first != "\n":
            cursor.note("text after backslash", letter, cursor.at - 1)
        if first == "$" and _starts_value(cursor, cursor.at - 1):
            first = "\\$"  # `\${NAME}` is plain here as elsewhere.
        return WithText(name, selector, self._text(name, first.strip("\n")))

    def _text(self, name: str, so_far: str) -> str:
        """Read the rest of a text. One that is still unfinished at the end keeps its escapes."""
        cursor, start = self._cursor, self._cursor.at
        is_finished = _pass_over_text(cursor)
        typed = cursor.text[start : cursor.at]
        cursor.take()  # The newline that ends it, or the backslash that asks for more.
        text = so_far + typed + "\n"
        if name == "e":
            cursor.refuse_values(text, "what e runs")
        shift = start - len(so_far)
        for value_start, value_end, _ in cursor.values_in(text):
            if value_start >= len(so_far):
                cursor.mark("value", value_start + shift, value_end + shift)
        self._unfinished_text = None if is_finished else text
        return fill_text(text, cursor, unescapes=is_finished)

    def _forbid_in_sandbox(self) -> None:
        if self._sandbox:
            raise self._cursor.error("e/r/w commands disabled in sandbox mode")

    def _path(self) -> bytes:
        self._forbid_in_sandbox()
        cursor = self._cursor
        cursor.skip()
        start = cursor.at
        name = cursor.take_until("\n")
        cursor.refuse_values(name, "a file name")
        path = self._locale.encode(name).partition(b"\0")[0]
        if path in _SPECIAL_FILES and cursor.mode.special_files:
            cursor.note("special file", start)
        cursor.take()
        if not path:
            raise cursor.error("missing filename in r/R/w/W commands")
        return path

    def _with_file(self, name: str, selector: Selector) -> Command:
        if selector == Selector(Line(0)):
            return WithFile(name, Selector(Line(1)), self._path(), prepend=True)
        return WithFile(name, selector, self._path())

    def _substitute(self, name: str, selector: Selector) -> Command:
        return parse_substitute(self._cursor, selector, self._path)

    def _transliterate(self, name: str, selector: Selector) -> Command:
        cursor = self._cursor
        delimiter = read_delimiter(cursor)
        source = unescape_list(read_delimited(cursor, delimiter, "`y' command"), cursor)
        target = unescape_list(read_delimited(cursor, delimiter, "`y' command"), cursor)
        if len(source) != len(target):
            raise cursor.error("strings for `y' command are different lengths")
        cursor.end_command()
        return Transliterate(name, selector, source, target)


def _starts_value(cursor: Cursor, at: int) -> bool:
    return any(cursor.text.startswith(f"${{{name}}}", at) for name in cursor.values)


def _pass_over_text(cursor: Cursor) -> bool:
    """Go to the end of a text. False if that is a backslash, with which the piece ends too."""
    while True:
        cursor.take_until("\\\n")
        if cursor.peek() != "\\":
            return True
        if cursor.at == len(cursor.text) - 1:
            return False
        cursor.at += 2
        if (letter := cursor.text[cursor.at - 1]) in ESCAPE_LETTERS:
            cursor.note(f"text \\{letter}", cursor.at - 2)


def _version_key(version: str) -> list[tuple[str, int, str]]:
    """Runs of digits compare as numbers, so that 4.10 is after 4.9."""
    import re  # A literal script needs it nowhere, and it takes a third of the start-up.

    runs = re.findall("[0-9]+|.", version)
    return [("1", len(run), run) if run[0] in DIGITS[1:] else (run[0], 0, run) for run in runs]


_SYNTAX: dict[str, Callable[[Parser, str, Selector], Command | None]] = {
    "nothing": Parser._bare,
    "jump": Parser._jump,
    "number": Parser._numbered,
    "text": Parser._with_text,
    "shell": Parser._shell,
    "file": Parser._with_file,
    "comment": Parser._comment,
    "version": Parser._version,
    "open": Parser._open_brace,
    "close": Parser._close_brace,
    "label": Parser._definition,
    "substitute": Parser._substitute,
    "transliterate": Parser._transliterate,
}


def parse_selector(cursor: Cursor) -> Selector:
    """The addresses and the `!` before a command."""
    start = cursor.at
    first = _address(cursor)
    last = None
    if isinstance(first, Following | NextMultiple):
        raise cursor.error("invalid usage of +N or ~N as first address")
    if first and cursor.skip() == ",":
        cursor.take()
        cursor.skip()
        if not (last := _address(cursor)):
            cursor.take()
            raise cursor.error("unexpected `,'")
    following = cursor.skip()
    if isinstance(first, Line) and first.number == 0:
        allowed = isinstance(last, Matching) if last else following == "r"
        if not (allowed and cursor.mode.extra_addresses):
            cursor.take()
            raise cursor.error("invalid usage of line address 0")
        cursor.note("line 0" if last else "0r", start, start + 1)
    negated = cursor.accept("!")
    while negated and cursor.skip() == "!":
        cursor.take()
        if cursor.mode.single_negation:
            raise cursor.error("multiple `!'s")
    return Selector(first, last, negated)


def _address(cursor: Cursor) -> Address | None:
    start = cursor.at
    if not (address := _read_address(cursor)):
        return None
    end = start + len(cursor.text[start : cursor.at].rstrip(BLANKS))
    return address.written_at(cursor.span(start, end))


def _read_address(cursor: Cursor) -> Address | None:
    char = cursor.peek()
    if char in ("/", "\\"):
        return _matching(cursor)
    if cursor.accept("$"):
        return LastLine()
    if char and char in DIGITS:
        return _numbered(cursor)
    if char in ("+", "~") and cursor.mode.extra_addresses:
        return _relative(cursor)
    return None


def _relative(cursor: Cursor) -> Address:
    start, sign = cursor.at, cursor.take()
    cursor.skip()
    number = cursor.number()
    cursor.note(f"addr,{sign}N", start)
    if not number:
        return Always()
    return Following(number) if sign == "+" else NextMultiple(number)


def _numbered(cursor: Cursor) -> Address:
    start = cursor.at
    number, step = cursor.number(), 0
    if cursor.skip() == "~" and cursor.mode.extra_addresses:
        cursor.take()
        cursor.skip()
        step = cursor.number()
        cursor.note("first~step", start)
    return Step(number, step) if step else Line(number)


def _matching(cursor: Cursor) -> Address:
    cursor.accept("\\")
    text = read_regex(cursor, read_delimiter(cursor), "address regex")
    flags = ""
    while cursor.skip() in ("I", "M") and cursor.mode.extra_addresses:
        flags += cursor.take()
        cursor.note(f"address flag {flags[-1]}", cursor.at - 1)
    return Matching(parse_pattern(text, "I" in flags, "M" in flags, cursor))
