"""A script as it was typed, for showing its parts to a person."""

import re
from bisect import bisect_right
from itertools import accumulate

from gsed_py.script.program import Command, Piece, Program, Substitute, label_indexes
from gsed_py.text import Locale, decode_name
from gsed_py.text.printable import escaped, printable, underline
from gsed_py.value import Span, Spanned


def readable(text: str, locale: Locale) -> str:
    """The text as a UTF-8 terminal would show its bytes, even if the locale is C."""
    return text if text.isascii() else decode_name(locale.encode(text))


def span_of(part: Spanned) -> Span:
    """The span of a part that is known to have one, since it was typed."""
    assert part.span
    return part.span


def order(span: Span) -> tuple[int, int, int]:
    """The key that sorts spans as they were written."""
    return span.piece, span.start, span.end


class Source:
    """Only the command that --replace adds, and its parts, have no span."""

    def __init__(self, program: Program, locale: Locale) -> None:
        self.program = program = program.shown
        self.commands = program.commands
        self.locale = locale
        self.labels = label_indexes(program.commands)
        self._line_starts = [
            [0, *(newline.end() for newline in re.finditer("\n", piece.text))]
            for piece in program.pieces
        ]
        counts = [piece.text.removesuffix("\n").count("\n") + 1 for piece in program.pieces]
        self._lines_before = [0, *accumulate(counts)]

    def piece(self, span: Span) -> Piece:
        return self.program.pieces[span.piece]

    def text(self, span: Span) -> str:
        return self.program.text(span)

    def typed(self, part: Spanned) -> str:
        return self.text(part.span) if part.span else ""

    def printable(self, text: str) -> str:
        """Text from the script or the input, in a form that is safe inside a message."""
        return escaped(readable(text, self.locale))

    def find(self, pattern: str, span: Span) -> list[tuple[re.Match[str], Span]]:
        """The matches of a Python pattern within the span."""
        matches = re.compile(pattern, re.S).finditer(self.piece(span).text, span.start, span.end)
        return [(match, Span(span.piece, *match.span())) for match in matches]

    def letter(self, command: Command) -> Span:
        """Where the letter of a command stands, after its addresses."""
        return command.sub_spans("letter")[0]

    def argument(self, command: Command) -> Span:
        """All that follows the letter of a command."""
        return span_of(command).but(start=self.letter(command).end)

    def replacement(self, command: Substitute) -> Span:
        return command.sub_spans("replacement")[0]

    def flags(self, command: Substitute) -> Span:
        """All that follows the last delimiter, with the file of a `w` flag."""
        return self.argument(command).but(start=self.replacement(command).end + 1)

    def delimiter(self, between: Span) -> str:
        """The delimiter of a pattern or a replacement."""
        return self.piece(between).text[between.start - 1]

    def origin(self, span: Span) -> str:
        """The script file, or `-e #N`."""
        pieces = self.program.pieces[: span.piece + 1]
        if pieces and (file := pieces[-1].file) is not None:
            return escaped(file)
        return f"-e #{sum(piece.file is None for piece in pieces) or 1}"

    def line_number(self, span: Span) -> int:
        return bisect_right(self._line_starts[span.piece], span.start)

    def line_in_script(self, span: Span) -> int:
        """The lines are numbered straight through, however many -e and -f they come from."""
        return self._lines_before[span.piece] + self.line_number(span)

    def place(self, span: Span | None) -> str:
        """`ORIGIN:LINE:COLUMN`. With no span, it is the start of the script."""
        if not span:
            return f"{self.origin(Span(0, 0, 0))}:1:1"
        column = len(readable(self._before(span), self.locale)) + 1
        return f"{self.origin(span)}:{self.line_number(span)}:{column}"

    def never_matched(self, indexes: set[int]) -> list[str]:
        """What --require-match says of each of these commands."""
        messages = []
        for command in [self.commands[index] for index in sorted(indexes)]:
            if command.span:
                place, text = self.place(command.span), self.typed(command)
            else:
                assert isinstance(command, Substitute)
                place, text = "--replace", command.pattern.text if command.pattern else ""
            failure = "never matched" if isinstance(command, Substitute) else "selected no line"
            messages.append(f"{place}: {failure}: {self.printable(text)}")
        return messages

    def pointer(self, span: Span, columns: int) -> tuple[str, str]:
        """The line on which the span starts, and the carets to go under it."""
        text, length = self.piece(span).text, span.end - span.start
        end = text.find("\n", span.start)
        rest = text[span.start : end if end >= 0 else None]
        parts = self._before(span), rest[:length], rest[length:].removesuffix("\r")
        before, marked, after = (printable(readable(part, self.locale)) for part in parts)
        return underline(before, marked, after, columns)

    def _before(self, span: Span) -> str:
        """What stands before the span on its line."""
        line_start = self._line_starts[span.piece][self.line_number(span) - 1]
        return self.piece(span).text[line_start : span.start]
