"""A place in a piece of script, and the words there: numbers, delimited text, escapes, values."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, Position, ScriptError
from gsed_py.script.program import Piece
from gsed_py.text import Locale
from gsed_py.value import Span, Value

BLANKS = " \t"
SPACES = " \t\n\v\f\r"
DIGITS = "0123456789"
END = ""
CONTROLS = {"a": "\a", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
# The base, how many digits are read at most, and which.
_NUMERIC = {"d": (10, 3, DIGITS), "o": (8, 3, "01234567"), "x": (16, 2, DIGITS + "abcdefABCDEF")}
_ESCAPE_LETTERS = {*CONTROLS, *_NUMERIC, "c"}
_PERL_BRACKET = r"\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]\\\n])*+\]"


class Cursor:
    """Reads a piece. An error is placed just after the last character read, as GNU sed does."""

    def __init__(self, piece: Piece, expression: int, locale: Locale, index: int = 0) -> None:
        """The piece is -e number `expression`, and stands at `index` in `Program.pieces`."""
        self.piece = piece
        self.mode = piece.mode
        self.locale = locale
        self.text = piece.text
        self.at = 0
        self.values = {f"${{{name}}}": value for name, value in piece.values}
        self.uses: list[tuple[str, Span]] = []
        self.sub_spans: list[tuple[str, Span]] = []  # Of the command that is being read.
        self._expression = expression
        self._index = index

    def peek(self) -> str:
        return self.text[self.at : self.at + 1]

    def take(self) -> str:
        char = self.text[self.at : self.at + 1]
        self.at += len(char)
        return char

    def accept(self, char: str) -> bool:
        """Take the next character if it is this one."""
        found = self.text.startswith(char, self.at)
        self.at += found
        return found

    def skip(self, chars: str = BLANKS) -> str:
        """Take any of `chars`, and peek at what follows."""
        while (char := self.text[self.at : self.at + 1]) and char in chars:
            self.at += 1
        return char

    def take_until(self, chars: str) -> str:
        text, start = self.text, self.at
        at, end = start, len(text)
        while at < end and text[at] not in chars:
            at += 1
        self.at = at
        return text[start:at]

    def number(self) -> int:
        """The digits here, or 0 if there are none. It wraps round like C's unsigned long."""
        start = self.at
        self.skip(DIGITS)
        # 10**64 is a multiple of 2**64, so earlier digits change nothing.
        return int(self.text[start : self.at][-64:] or 0) % 2**64

    def end_command(self) -> None:
        if not self.at_brace_or_comment() and self.take() not in (END, "\n", ";"):
            raise self.unexpected("extra characters after command")

    def at_brace_or_comment(self) -> bool:
        """Skip blanks. GNU sed lets a `}` or a `#` end a command, with no `;` before it."""
        char = self.skip()
        if char not in ("}", "#"):
            return False
        name = "} after command" if char == "}" else "comment after command"
        self.note(name, self.at, self.at + 1)
        return True

    def note(self, name: str, start: int, end: int | None = None) -> None:
        """Record a use of something that not every sed has."""
        self.uses.append((name, self.span(start, end)))

    def mark(self, role: str, start: int, end: int | None = None) -> None:
        """Record a sub-span of the command that is being read."""
        self.sub_spans.append((role, self.span(start, end)))

    def values_in(self, text: str) -> list[tuple[int, int, str]]:
        """The start, end and text of each `${NAME}` whose name was given. `\\${NAME}` is plain."""
        if not self.values:
            return []
        import re  # Most scripts have no values, and many need it for nothing else.

        matches = re.finditer(r"(?s)\\c\$|\\.|\$\{\w+\}", text)
        return [(*m.span(), self.values[m[0]]) for m in matches if m[0] in self.values]

    def refuse_values(self, text: str, place: str) -> None:
        for start, end, _ in self.values_in(text):
            raise self.error(f"{text[start:end]} cannot stand in {place}")

    def span(self, start: int, end: int | None = None) -> Span:
        """From `start` to `end`, or else to here."""
        return Span(self._index, start, self.at if end is None else end)

    def position(self, at: int | None = None) -> Position:
        at = self.at if at is None else at
        last = max(at - 1, 0)
        start = self.text.rfind("\n", 0, last) + 1
        return Position(
            expression=self._expression,
            file=self.piece.file,
            line=self.text.count("\n", 0, at) + 1,
            char=len(self.locale.encode(self.text[:at])),
            text=self.text[start:].partition("\n")[0],
            column=last - start,
        )

    def error(self, message: str) -> ScriptError:
        return ScriptError(message, BAD_USAGE, self.position())

    def unexpected(self, message: str) -> ScriptError:
        """An error about the character just taken, of which GNU sed has read only one byte."""
        position = self.position()
        unread = len(self.locale.encode(self.text[self.at - 1])) - 1
        return ScriptError(message, BAD_USAGE, position.but(char=position.char - unread))

    def delimiter(self) -> str:
        delimiter = self.take()
        if self.locale.multibyte and not delimiter.isascii():
            data = self.locale.encode(delimiter)
            # From 0xC2 to 0xFD, the C library takes a byte for the start of a UTF-8 character.
            if len(data) > 1 or (self.locale.codec == "utf-8" and 0xC2 <= data[0] <= 0xFD):
                raise self.unexpected("delimiter character is not a single-byte character")
        return delimiter

    def delimited(self, delimiter: str, what: str, *, is_pattern: bool = False) -> Delimited:
        """Read up to the delimiter. A backslash before it, or before a newline, goes away.

        In a pattern, a delimiter inside brackets is an ordinary character.
        """
        is_perl = is_pattern and self.piece.syntax == "perl"
        is_syntax = is_pattern  # But not between Perl's \Q and \E.
        chars: list[str] = []
        offsets = [self.at]
        while (char := self.peek()) not in (END, "\n"):
            self.at += 1
            if char == delimiter:
                return Delimited(self, "".join(chars), offsets)
            if char == "\\":
                char = self.take()
                is_perl_operator = is_perl and is_syntax and not char.isalnum()
                stays_escaped = is_perl_operator if is_pattern else char == "&"
                if char != "\n" and (char != delimiter or stays_escaped):
                    char = "\\" + char
                if is_perl and char in ("\\Q", "\\E"):
                    is_syntax = char == "\\E"
                may_control = is_syntax and delimiter != "[" and self.mode.extra_operators
                if char == "\\c" and may_control and self.accept("["):
                    char += "["  # It opens no brackets, as in GNU sed 4.10.
            elif char == "[" and is_syntax:
                char = self._bracket(is_perl)
            else:
                char += self.take_until("\\[\n" + delimiter)
            chars.append(char)
            offsets += range(self.at - len(char) + 1, self.at + 1)
        raise self.error(f"unterminated {what}")

    def _bracket(self, is_perl: bool) -> str:
        """The bracket expression whose `[` has just been taken."""
        start = self.at - 1
        if is_perl:
            import re  # A script of literal text starts quicker without it.

            found = re.compile(_PERL_BRACKET).match(self.text, start)
            end = found.end() if found else None
        else:
            end = bracket_end(self.text, start)
        if end is None:
            return self.take_until("\n")
        self.at = end
        return self.text[start:end]

    def pass_over_text(self) -> bool:
        """Go to the end of a text. False if that is a backslash, with which the piece ends too."""
        self.take_until("\\\n")
        while self.peek() == "\\" and self.at + 1 < len(self.text):
            self.at += 2
            if (letter := self.text[self.at - 1]) in _ESCAPE_LETTERS:
                self.note(f"text \\{letter}", self.at - 2)
            self.take_until("\\\n")
        return self.peek() != "\\"

    def list_of_y(self, delimiter: str) -> str:
        typed = self.delimited(delimiter, "`y' command")
        self.refuse_values(typed.text, "the `y' command")
        at = 0
        while (at := typed.text.find("\\", at)) >= 0:
            if (letter := typed.text[at + 1 : at + 2]) in _ESCAPE_LETTERS:
                typed.note(f"y \\{letter}", at, at + 2)
            at += 2
        return self.unescaped(typed.text)

    def unescaped(self, text: str) -> str:
        """For `a i c e y`, where a backslash before any other character just goes away."""
        chars, at = [], 0
        while 0 <= (slash := text.find("\\", at)) < len(text) - 1:
            chars.append(text[at:slash])
            if slash == len(text) - 2 and text.endswith("c"):  # A `\c` with nothing to control.
                at = len(text)
                break
            char, at = self.escape(text, slash + 1) or (text[slash + 1], slash + 2)
            chars.append(char)
        return self.locale.rejoin("".join(chars) + text[at:])

    def escape(self, text: str, at: int) -> tuple[str, int] | None:
        """The character for an escape like `\\t` or `\\x41`, whose letter is at `at`; its end."""
        letter, rest = text[at : at + 1], text[at + 1 : at + 4]
        if letter in CONTROLS:
            return CONTROLS[letter], at + 1
        if letter in _NUMERIC:
            base, most, digits = _NUMERIC[letter]
            number = rest.removesuffix(rest.lstrip(digits))[:most]
            char = self.locale.decode(bytes([int(number, base) % 256])) if number else letter
            return char, at + 1 + len(number)
        if letter != "c":
            return None
        if not rest:
            return "\\", at + 1
        if rest[0] == "\\" and rest[1:2] != "\\":
            raise self.error("recursive escaping after \\c not allowed")
        data = self.locale.encode(rest[0])
        char = self.locale.decode(bytes([data.upper()[0] ^ 0x40]) + data[1:])
        return char, at + (3 if rest[0] == "\\" else 2)


class Delimited(Value):
    """Text from a script that has lost some backslashes, with where each character was typed."""

    cursor: Cursor
    text: str
    offsets: list[int]  # One for each character, and one for the end.

    def span(self, start: int, end: int) -> Span:
        return self.cursor.span(self.offsets[start], self.offsets[end])

    def note(self, name: str, start: int, end: int) -> None:
        self.cursor.uses.append((name, self.span(start, end)))

    def take_values(self) -> list[tuple[int, int, str]]:
        """Mark its values. Only what was typed as `${NAME}` counts: `\\x24{NAME}` does not."""
        values = []
        for start, end, value in self.cursor.values_in(self.text):
            if self.cursor.text.startswith(self.text[start:end], self.offsets[start]):
                self.cursor.sub_spans.append(("value", self.span(start, end)))
                values.append((start, end, value))
        return values


def bracket_end(text: str, at: int) -> int | None:
    """The index after the bracket expression that opens at `at`, if it closes on its line."""
    at += 2 if text.startswith("[^", at) else 1
    if text.startswith("]", at):  # At the front, it is a member.
        at += 1
    closer = "]"
    while at < len(text) and text[at] != "\n":
        if text.startswith(closer, at):
            if closer == "]":
                return at + 1
            at, closer = at + 2, "]"
        elif closer == "]" and text.startswith(("[:", "[.", "[="), at):
            at, closer = at + 2, text[at + 1] + "]"
        else:
            at += 1
    return None
