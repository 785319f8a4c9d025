"""A piece of script, and a place in it."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, Position, ScriptError
from gsed_py.value import Span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.program import Noted, Piece
    from gsed_py.text import Locale

BLANKS = " \t"
SPACES = " \t\n\v\f\r"
DIGITS = "0123456789"
END = ""


class Cursor:
    """Reads a piece. An error is placed just after the last character read, as GNU sed does."""

    def __init__(self, piece: Piece, expression: int, locale: Locale, index: int = 0) -> None:
        """The piece is -e number `expression`, and stands at `index` in `Program.pieces`."""
        self.piece = piece
        self.mode = piece.mode
        self.locale = locale
        self.text = piece.text
        self.at = 0
        self.values = dict(piece.values)
        self.noted: list[Noted] = []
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
        self.noted.append((name, self._index, start, self.at if end is None else end))

    def mark(self, role: str, start: int, end: int | None = None) -> None:
        """Record a sub-span of the command that is being read."""
        self.sub_spans.append((role, self.span(start, end)))

    def values_in(self, text: str) -> list[tuple[int, int, str]]:
        """The start, end and text of each `${NAME}` whose name was given. `\\${NAME}` is plain."""
        if not self.values:
            return []
        import re  # Most scripts have no values, and many need it for nothing else.

        matches = re.finditer(r"(?s)\\.|\$\{(\w+)\}", text)
        return [(*m.span(), self.values[m[1]]) for m in matches if m[1] in self.values]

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
