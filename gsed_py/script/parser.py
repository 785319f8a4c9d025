"""Script pieces to a Program: the commands, and the addresses before them."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.errors import BAD_USAGE, Position, ScriptError
from gsed_py.script import commands as table
from gsed_py.script import program
from gsed_py.script.cursor import BLANKS, DIGITS, END, SPACES, Cursor
from gsed_py.script.patterns import parse_pattern, parse_substitute
from gsed_py.script.program import Command, Labelled, Line, Piece, Selector, WithFile, WithText
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable

    from gsed_py.mode import Mode
    from gsed_py.script.program import Address, Program
    from gsed_py.text import Locale
    from gsed_py.value import Span

MAX_NESTING = 10_000
_SECONDS_PER_CHARACTER = 3e-7  # To read one long text or comment, which nothing interrupts.
_VERSION = "4.10"  # The newest GNU sed whose scripts run.
_SPECIAL_FILES = (b"/dev/stdin", b"/dev/stdout", b"/dev/stderr")
# With these, text that a later command has made can come to an earlier one.
_CARRIES_BACK = {table.JUMPS, table.RESTARTS, table.WRITES_HOLD}


class Parser:
    """Takes the pieces one by one: a brace group or a text may run on into the next.

    For each syntax in the table of commands, `_read_SYNTAX` reads what follows the letter.
    """

    def __init__(
        self, locale: Locale, pieces: Iterable[Piece | Command] = (), *, sandbox: bool = False
    ) -> None:
        self.pieces: list[Piece | Command] = []  # Those that have been parsed.
        self._locale = locale
        self._sandbox = sandbox
        self._cursors: list[Cursor] = []  # One for each piece of text.
        self._commands: list[Command] = []
        self._open_braces: list[tuple[int, Cursor, int]] = []
        self._unfinished_text: str | None = None  # Of the last command, which ended in `\`.
        self._remarks: list[Span] = []
        self._expressions = 0
        self._saw_v = False
        for piece in pieces:
            self.add(piece)

    def add(self, piece: Piece | Command) -> None:
        """A ready-made command is a piece of its own, but is not counted as an -e."""
        if isinstance(piece, Command):
            self._unfinished_text = None
            self._commands.append(piece)
        else:
            self._parse(piece.but(mode=piece.mode.after_v()) if self._saw_v else piece)
        self.pieces.append(piece)

    def finish(self, mode: Mode, names: Collection[str] = ()) -> Program:
        """`mode` is the one in force after all the options. `names` are those of the values."""
        commands, end = tuple(self._commands), Position(1, None, 1, 0)
        if self._cursors:
            cursor = self._cursors[-1]
            end = cursor.position().but(char=0, text="", column=0)
            self._check_end(cursor)
        labels = program.label_indexes(commands)
        for command in reversed(commands):
            if isinstance(command, Labelled) and command.label and command.label not in labels:
                label = decode_name(self._locale.encode(command.label))
                raise ScriptError(f"can't find label for jump to `{label}'")
        first = self.pieces[0] if self.pieces else None
        quiet = isinstance(first, Piece) and first.may_be_quiet and first.text.startswith("#n")
        mode = mode.after_v() if self._saw_v else mode
        pieces = tuple([cursor.piece for cursor in self._cursors])
        uses = tuple([use for cursor in self._cursors for use in cursor.uses])
        parsed = program.Program(commands, mode, quiet, end, pieces, uses, tuple(self._remarks))
        if not names:
            return parsed
        _check_values(parsed, names)
        masks = tuple([(name, f"${{{name}}}") for name in names])
        masked = [p.but(values=masks) if isinstance(p, Piece) else p for p in self.pieces]
        return parsed.but(masked=Parser(self._locale, masked).finish(mode))

    def _check_end(self, cursor: Cursor) -> None:
        if self._unfinished_text is not None:
            if not cursor.mode.one_line_text:
                raise cursor.error("incomplete command")
            cursor.note("missing text", cursor.at - 1)
        if self._open_braces:
            _, opener, at = self._open_braces[-1]
            raise ScriptError("unmatched `{'", BAD_USAGE, opener.position(at).but(char=0))

    def _parse(self, piece: Piece) -> None:
        deadline.reserve(len(piece.text) * _SECONDS_PER_CHARACTER)
        self._expressions += piece.file is None
        number = 0 if piece.file else self._expressions
        cursor = Cursor(piece, number, self._locale, len(self._cursors))
        self._cursors.append(cursor)
        if self._unfinished_text is not None:
            self._continue_text(cursor, self._unfinished_text)
        while cursor.skip(SPACES + ";"):
            deadline.check()
            start = cursor.at
            cursor.sub_spans.clear()
            if command := self._command(cursor, parse_selector(cursor)):
                span = _span_from(cursor, start, command)
                self._commands.append(command.written_at(span, *cursor.sub_spans))
            else:
                self._remarks.append(cursor.span(start))

    def _continue_text(self, cursor: Cursor, so_far: str) -> None:
        """As in `-e 'a\\' -e text`."""
        command = self._commands.pop()
        command = command.but(text=self._text(cursor, command.name, so_far))
        end = len(cursor.text[: cursor.at].removesuffix("\n"))
        cursor.note("text in next piece", 0, end)
        cursor.mark("continuation", 0, end)
        self._commands.append(command.written_at(command.span, *cursor.sub_spans))

    def _command(self, cursor: Cursor, selector: Selector) -> Command | None:
        letter, name = cursor.at, cursor.take()
        if name == END:
            raise cursor.error("missing command")
        kind = table.COMMANDS.get(name)
        if not kind or (kind.extension and not cursor.mode.extra_commands):
            first_byte = decode_name(self._locale.encode(name)[:1])
            message = f"unknown command: `{first_byte}'"
            raise cursor.unexpected(message.partition("\0")[0])  # A C string ends at NUL.
        cursor.mark("letter", letter)
        if kind.extension:
            cursor.note(f"command {name}", letter)
        if selector.last and not (kind.takes_range and kind.posix_takes_range):
            if not (kind.takes_range and cursor.mode.ranges_everywhere):
                raise cursor.error("command only uses one address")
            cursor.note(f"range on {name}", letter)
        command: Command | None = getattr(self, f"_read_{kind.syntax}")(cursor, name, selector)
        if self._sandbox and command and table.effects_of(command) & table.OUTSIDE:
            self._forbid_in_sandbox(cursor)
        return command

    def _read_nothing(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        cursor.end_command()
        return Command(name, selector)

    def _read_comment(self, cursor: Cursor, name: str, selector: Selector) -> None:
        if selector.first:
            raise cursor.error("comments don't accept any addresses")
        cursor.take_until("\n")

    def _read_version(self, cursor: Cursor, name: str, selector: Selector) -> None:
        if _version_key(_label(cursor)) > _version_key(_VERSION):
            raise cursor.error("expected newer version of sed")
        self._saw_v = True
        cursor.mode = cursor.mode.after_v()

    def _read_open(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        if len(self._open_braces) == MAX_NESTING:
            raise cursor.error(f"braces are nested more than {MAX_NESTING} deep")
        self._open_braces.append((len(self._commands), cursor, cursor.at))
        return program.Brace(name, selector, end=0)

    def _read_close(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        if not self._open_braces:
            raise cursor.error("unexpected `}'")
        if selector.first:
            raise cursor.error("`}' doesn't want any addresses")
        start = self._open_braces.pop()[0]
        self._commands[start] = self._commands[start].but(end=len(self._commands))
        return self._read_nothing(cursor, name, selector)

    def _read_label(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        if selector.first:
            raise cursor.error(": doesn't want any addresses")
        if not (label := _label(cursor)):
            raise cursor.error('":" lacks a label')
        _note_more_on_line(cursor, "more after label")
        return Labelled(name, selector, label)

    def _read_jump(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        label = _label(cursor)
        _note_more_on_line(cursor, "} after jump" if cursor.peek() == "}" else "more after jump")
        return Labelled(name, selector, label)

    def _read_number(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        letter, number = cursor.at - 1, None
        if (char := cursor.skip()) and char in DIGITS and cursor.mode.numeric_arguments:
            number = cursor.number() % 2**32
            if not table.COMMANDS[name].extension:
                cursor.note(f"number after {name}", letter)
        cursor.end_command()
        return program.WithNumber(name, selector, number)

    def _read_shell(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        self._forbid_in_sandbox(cursor)
        if cursor.skip() in (END, "\n"):
            return WithText(name, selector, "")
        return self._read_text(cursor, name, selector)

    def _read_text(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        letter, char = cursor.at - 1, cursor.skip()
        is_standard = not table.COMMANDS[name].extension
        if not cursor.accept("\\"):
            if char == END or not cursor.mode.one_line_text:
                cursor.take()
                raise cursor.error("expected \\ after `a', `c' or `i'")
            if is_standard:
                cursor.note("one-line text", letter, letter + 1)
            return WithText(name, selector, self._text(cursor, name, ""))
        if (first := cursor.take()) == END:
            self._unfinished_text = ""
            return WithText(name, selector, "")
        if is_standard and first != "\n":
            cursor.note("text after backslash", letter, cursor.at - 1)
        if cursor.text.startswith(tuple(cursor.values), cursor.at - 1):
            first = "\\$"  # `\${NAME}` is plain here as elsewhere.
        return WithText(name, selector, self._text(cursor, name, first.strip("\n")))

    def _text(self, cursor: Cursor, name: str, so_far: str) -> str:
        """Read the rest of a text. One that is still unfinished at the end keeps its escapes."""
        start = cursor.at
        is_finished = cursor.pass_over_text()
        text = so_far + cursor.text[start : cursor.at] + "\n"
        cursor.take()  # The newline that ends it, or the backslash that asks for more.
        self._unfinished_text = None if is_finished else text
        if name == "e":
            cursor.refuse_values(text, "what e runs")
        unescaped = cursor.unescaped if is_finished else str
        chunks, at, shift = [], 0, start - len(so_far)
        for value_start, value_end, value in cursor.values_in(text):
            if value_start >= len(so_far):
                cursor.mark("value", value_start + shift, value_end + shift)
            chunks += [unescaped(text[at:value_start]), value]
            at = value_end
        return "".join(chunks) + unescaped(text[at:])

    def _forbid_in_sandbox(self, cursor: Cursor) -> None:
        if self._sandbox:
            raise cursor.error("e/r/w commands disabled in sandbox mode")

    def _path(self, cursor: Cursor) -> bytes:
        self._forbid_in_sandbox(cursor)
        cursor.skip()
        start, name = cursor.at, cursor.take_until("\n")
        cursor.refuse_values(name, "a file name")
        path = self._locale.encode(name).partition(b"\0")[0]
        if path in _SPECIAL_FILES and cursor.mode.special_files:
            cursor.note("special file", start)
        cursor.take()
        if not path:
            raise cursor.error("missing filename in r/R/w/W commands")
        return path

    def _read_file(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        if selector == Selector(Line(0)):
            return WithFile(name, Selector(Line(1)), self._path(cursor), prepend=True)
        return WithFile(name, selector, self._path(cursor))

    def _read_substitute(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        return parse_substitute(cursor, selector, lambda: self._path(cursor))

    def _read_transliterate(self, cursor: Cursor, name: str, selector: Selector) -> Command:
        delimiter = cursor.delimiter()
        source, target = cursor.list_of_y(delimiter), cursor.list_of_y(delimiter)
        if len(source) != len(target):
            raise cursor.error("strings for `y' command are different lengths")
        cursor.end_command()
        return program.Transliterate(name, selector, source, target)


def _span_from(cursor: Cursor, start: int, command: Command) -> Span:
    """Without the blanks and the `;` or newline after the command, which have been read too."""
    text = cursor.text[start : cursor.at]
    if isinstance(command, WithText) or getattr(command, "path", None):
        return cursor.span(start, start + len(text.removesuffix("\n")))
    return cursor.span(start, start + len(text.removesuffix(";").rstrip(SPACES)))


def _label(cursor: Cursor) -> str:
    cursor.skip()
    return cursor.take_until(SPACES + ";}#")


def _note_more_on_line(cursor: Cursor, name: str) -> None:
    """Some seds take all the rest of the line for the label."""
    start = cursor.at
    if cursor.skip() not in (END, "\n", "\r"):
        cursor.note(name, cursor.at, cursor.at + 1)
    cursor.at = start


def _version_key(version: str) -> list[tuple[str, int, str]]:
    """Runs of digits compare as numbers, so that 4.10 is after 4.9."""
    import re  # A literal script needs it nowhere, and it takes a third of the start-up.

    runs = re.findall("[0-9]+|.", version)
    return [("1", len(run), run) if run[0] in DIGITS[1:] else (run[0], 0, run) for run in runs]


def parse_selector(cursor: Cursor) -> Selector:
    """The addresses and the `!` before a command."""
    start = cursor.at
    first = _address(cursor)
    last = None
    if isinstance(first, program.Following | program.NextMultiple):
        raise cursor.error("invalid usage of +N or ~N as first address")
    if first and cursor.skip() == ",":
        cursor.take()
        cursor.skip()
        if not (last := _address(cursor)):
            cursor.take()
            raise cursor.error("unexpected `,'")
    following = cursor.skip()
    if isinstance(first, Line) and first.number == 0:
        allowed = isinstance(last, program.Matching) if last else following == "r"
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
    start, char, extended = cursor.at, cursor.peek(), cursor.mode.extra_addresses
    address: Address
    if char in ("/", "\\"):
        address = _matching(cursor)
    elif cursor.accept("$"):
        address = program.LastLine()
    elif char and char in DIGITS:
        address = Line(first := cursor.number())
        if cursor.skip() == "~" and extended and (step := _operand(cursor, "first~step", start)):
            address = program.Step(first, step)
    elif char in ("+", "~") and extended:
        kind = program.Following if char == "+" else program.NextMultiple
        number = _operand(cursor, f"addr,{char}N", start)
        address = kind(number) if number else program.Always()
    else:
        return None
    end = start + len(cursor.text[start : cursor.at].rstrip(BLANKS))
    return address.written_at(cursor.span(start, end))


def _operand(cursor: Cursor, use: str, start: int) -> int:
    """The number after the `+` or `~` that comes next."""
    cursor.take()
    cursor.skip()
    number = cursor.number()
    cursor.note(use, start)
    return number


def _matching(cursor: Cursor) -> Address:
    cursor.accept("\\")
    typed = cursor.delimited(cursor.delimiter(), "address regex", is_pattern=True)
    flags = ""
    while cursor.skip() in ("I", "M") and cursor.mode.extra_addresses:
        flags += cursor.take()
        cursor.note(f"address flag {flags[-1]}", cursor.at - 1)
    return program.Matching(parse_pattern(typed, flags.lower()))


def check_names(names: Iterable[str]) -> None:
    """Those of the values. A bad one is not repeated: it may be a secret in the wrong place."""
    seen = set()
    for name in names:
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            message = "a value's name must be a letter or _, and then only letters, digits and _"
            raise ScriptError(message, BAD_USAGE)
        if name in seen:
            raise ScriptError(f"${{{name}}} is given twice", BAD_USAGE)
        seen.add(name)


def _check_values(parsed: Program, names: Iterable[str]) -> None:
    """Each must be used. And none may be in a pattern space that `s///e` or a bare `e` runs."""
    commands = parsed.commands
    used = {parsed.text(span) for command in commands for span in command.sub_spans("value")}
    for name in names:
        if f"${{{name}}}" not in used:
            raise ScriptError(f"the script never uses ${{{name}}}", BAD_USAGE)
    effects_at = [table.effects_of(command) for command in commands]
    runners = [i for i, each in enumerate(effects_at) if {table.RUNS_SHELL, table.EDITS} <= each]
    if not runners:
        return
    carries_back = any(effects & _CARRIES_BACK for effects in effects_at)
    for command in commands if carries_back else commands[: runners[-1] + 1]:
        for part in command.replacement if isinstance(command, program.Substitute) else ():
            for typed in map(parsed.text, part.sub_spans("value")):
                raise ScriptError(f"{typed} could become part of what e runs", BAD_USAGE)
