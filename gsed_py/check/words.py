"""Text that knows its place in the user's file, and the words that a shell makes of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from gsed_py.value import Value

# An expansion is replaced by one of these, which Unicode keeps free for such uses.
UNKNOWN = "\ufdd0"  # Any text within one word, as "$x".
UNKNOWN_WORDS = "\ufdd1"  # Any number of words, as $x and "$@".
UNKNOWN_SED = "\ufdd2"  # One that is named after sed, as make's $(SED_INPLACE).
ANY_UNKNOWN = re.compile(f"[{UNKNOWN}{UNKNOWN_WORDS}{UNKNOWN_SED}]")

_GAP = re.compile(r"(?:[ \t]|\\\n)*")
_REDIRECTION = re.compile(r"\d*(?:<<[<-]?|&?>>?|<>?)[&|]?")
_PARAMETER = re.compile(r"""\$(?:[A-Za-z_]\w*|[\d@*#?$!-]|\{[^{}'"`\\]*\})""")
_LITERAL = re.compile(r"[\w/.,=:*+^-]+")  # The same within double quotes and without.
_SINGLE_QUOTED = re.compile("'[^']*'")
_C_QUOTED = re.compile(r"(?s)\$'(?:\\.|[^'\\])*'")
BACKQUOTED = re.compile(r"(?s)`(?:\\.|[^`\\])*`")
_C_ESCAPE = re.compile(
    r"""\\(?:[abeEfnrtv\\'"?]|[0-7]{1,3}|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}|c.)"""
)
_C_LETTERS = dict(zip("abeEfnrtv", "\a\b\x1b\x1b\f\n\r\t\v", strict=True))


class Excerpt(Value):
    """`places` has the offset in the file of each character, and then that of the end."""

    text: str
    places: Sequence[int]

    @classmethod
    def at(cls, place: int, text: str) -> Excerpt:
        """Text that stands for whatever was written at one place."""
        return cls(text, [place] * (len(text) + 1))

    @classmethod
    def joined(cls, parts: Sequence[Excerpt]) -> Excerpt:
        places = [place for part in parts for place in part.places[:-1]]
        return cls("".join(part.text for part in parts), [*places, parts[-1].places[-1]])

    @property
    def place(self) -> int:
        return self.places[0]

    def cut(self, start: int, end: int | None = None) -> Excerpt:
        end = len(self.text) if end is None else end
        return Excerpt(self.text[start:end], self.places[start : end + 1])

    def replace(self, pattern: str | re.Pattern[str], new: str | Callable[[str], str]) -> Excerpt:
        """Replace each match by `new`, or by what `new` makes of its text."""
        return self.splice(
            (*found.span(), new if isinstance(new, str) else new(found[0]))
            for found in re.finditer(pattern, self.text)
        )

    def splice(self, changes: Iterable[tuple[int, int, str]]) -> Excerpt:
        """Each change has a start, an end, and the text to put between them."""
        parts, done = [], 0
        for start, end, new in changes:
            parts += [self.cut(done, start), Excerpt.at(self.places[start], new)]
            done = end
        return Excerpt.joined([*parts, self.cut(done)]) if parts else self


def unknown_for(reference: str) -> str:
    """What stands for a variable of make, or of a template."""
    is_sed = re.fullmatch(r"(?i)\W*(\w+_)?g?sed(i|_\w+)?\W*", reference)
    return UNKNOWN_SED if is_sed else UNKNOWN


class QuotingError(Exception):
    """A quote or an expansion has no end."""


class WordReader:
    """Reads the words of one simple command, and undoes their quoting.

    tree-sitter finds the command, but cuts words at `\\` and newline, and misreads `s/$/x/`. So it
    is asked only for `end_of`, which gives the end of the `$(` or `${` at an offset.
    """

    def __init__(self, script: Excerpt, start: int, end_of: Callable[[int], int]) -> None:
        self._script = script
        self._text = script.text
        self.at = start
        self._end_of = end_of

    def words(self) -> Iterator[Excerpt]:
        """Without the redirections. Raises QuotingError."""
        while True:
            self._take(_GAP)
            if not self._sees("<(", ">(") and self._take(_REDIRECTION):
                self._take(_GAP)
                self._word()
            elif self._sees("#") or self._is_at_end_of_word():
                return
            else:
                yield self._word()

    def _sees(self, *starts: str) -> bool:
        return self._text.startswith(starts, self.at)

    def _take(self, pattern: re.Pattern[str]) -> Excerpt | None:
        found = pattern.match(self._text, self.at)
        return self._advance(len(found[0])) if found else None

    def _advance(self, count: int) -> Excerpt:
        if self.at + count > len(self._text):
            raise QuotingError
        self.at += count
        return self._script.cut(self.at - count, self.at)

    def _is_at_end_of_word(self) -> bool:
        if self._sees("<(", ">("):
            return False
        return self.at == len(self._text) or self._text[self.at] in " \t\n;&|()<>"

    def _word(self) -> Excerpt:
        parts = [self._advance(0)]
        while not self._is_at_end_of_word():
            if quoted := self._take(_SINGLE_QUOTED):
                parts.append(quoted.cut(1, len(quoted.text) - 1).replace(ANY_UNKNOWN, UNKNOWN))
            elif quoted := self._take(_C_QUOTED):
                parts.append(quoted.cut(2, len(quoted.text) - 1).replace(_C_ESCAPE, _c_character))
            elif self._sees("'") or (self._sees("`") and not BACKQUOTED.match(self._text, self.at)):
                raise QuotingError
            elif self._sees('"', '$"'):
                parts += self._double_quoted()
            elif self._sees("\\"):
                parts.append(self._escaped())
            else:
                parts.append(self._expansion(is_quoted=False) or self._literal())
        return Excerpt.joined(parts)

    def _double_quoted(self) -> Iterator[Excerpt]:
        self._advance(2 if self._sees("$") else 1)
        while not self._sees('"'):
            if self._sees("\\$", "\\`", '\\"', "\\\\", "\\\n"):
                yield self._escaped()
            else:
                yield self._expansion(is_quoted=True) or self._literal()
        yield self._advance(1).cut(0, 0)

    def _literal(self) -> Excerpt:
        return self._take(_LITERAL) or self._advance(1)

    def _escaped(self) -> Excerpt:
        pair = self._advance(2)
        return pair.cut(2) if pair.text == "\\\n" else Excerpt(pair.text[1], pair.places[::2])

    def _expansion(self, *, is_quoted: bool) -> Excerpt | None:
        typed = self._take(_PARAMETER) or self._take(BACKQUOTED) or self._take(ANY_UNKNOWN)
        if not typed and (self._sees("$(", "${") or (not is_quoted and self._sees("<(", ">("))):
            typed = self._advance(self._end_of(self.at) - self.at)
        if not typed:
            return None
        is_one_word = is_quoted and not re.match(r"\$\{?(@|\w+\[@\])", typed.text)
        return Excerpt(UNKNOWN if is_one_word else UNKNOWN_WORDS, [typed.place, typed.places[-1]])


def _c_character(escape: str) -> str:
    """What an escape in `$'...'` stands for."""
    letter, rest = escape[1], escape[2:]
    if letter == "c":
        return chr(ord(rest) & 0x1F)
    if letter in "xuU01234567":
        code = int(rest, 16) if letter in "xuU" else int(escape[1:], 8)
        return chr(code) if code < 0x80 else UNKNOWN  # Beyond ASCII, it depends on the locale.
    return _C_LETTERS.get(letter, letter)
