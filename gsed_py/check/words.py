"""Text that knows its place in the user's file, and the words that a shell makes of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from gsed_py.value import Value

# An expansion is replaced by one of these, which Unicode keeps free for such uses.
UNKNOWN = "\ufdd0"  # Any text within one word, as "$x".
UNKNOWN_WORDS = "\ufdd1"  # Any number of words, as $x and "$@".
UNKNOWN_SED = "\ufdd2"  # One that is named after sed, as make's $(SED_INPLACE).
ANY_UNKNOWN = re.compile(f"[{UNKNOWN}{UNKNOWN_WORDS}{UNKNOWN_SED}]")

_BACKQUOTED = r"`(?:\\.|[^`\\])*`"
_GAP = r"(?:[ \t]|\\\n)*+"
_REDIRECTION = r"(?![<>]\()\d*(?:<<[<-]?|&?>>?|<>?)[&|]?"
_BEFORE_WORD = re.compile(rf"{_GAP}(?:(?P<redirection>{_REDIRECTION}){_GAP}|(?![#\n;&|()]|\Z))")
# The parts of a word, within double quotes and without.
_PARAMETER = r"""\$(?:[A-Za-z_]\w*|[\d@*#?$!-]|\{[^{}'"`\\]*\})"""
_EXPANSION = rf"(?P<expansion>{_PARAMETER}|{_BACKQUOTED}|{ANY_UNKNOWN.pattern})"
_QUOTED_PART = re.compile(
    rf'(?s)(?P<quote>")|(?P<escape>\\[$`"\\\n])|{_EXPANSION}|(?P<nested>\$[({{])|[\w/ .,-]+|.'
)
_BARE_PART = re.compile(
    r"""(?s)(?P<single>'[^']*')|(?P<c>\$'(?:\\.|[^'\\])*')|(?P<quote>\$?")|(?P<escape>\\.)"""
    r"|(?P<braces>\{[\w/.-]*(?:,[\w/.-]*)+\})"
    rf"|{_EXPANSION}|(?P<nested>\$[({{]|[<>]\()|[\w/.,-]+|[^ \t\n;&|()<>'`\\]"
)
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
        text = self.text[start:end]
        return Excerpt(text, self.places[start : start + len(text) + 1])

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


def read_words(script: Excerpt, at: int, end_of: Callable[[int], int]) -> tuple[list[Excerpt], int]:
    """The words of one simple command, without quoting or redirections, and where it ends.

    tree-sitter finds the command, but cuts words at `\\` and newline, and misreads `s/$/x/`. So it
    is asked only for `end_of`, which gives the end of the `$(` or `${` at an offset.
    """
    words = []
    while gap := _BEFORE_WORD.match(script.text, at):
        word, at = _read_word(script, gap.end(), end_of)
        if not gap["redirection"]:
            words.append(word)
    return words, at


def _read_word(script: Excerpt, at: int, end_of: Callable[[int], int]) -> tuple[Excerpt, int]:
    parts, is_quoted = [script.cut(at, at)], False
    while found := (_QUOTED_PART if is_quoted else _BARE_PART).match(script.text, at):
        at = end_of(at) if found.lastgroup == "nested" else found.end()
        parts.append(_meaning(script.cut(found.start(), at), found.lastgroup, is_quoted=is_quoted))
        is_quoted ^= found.lastgroup == "quote"
    if is_quoted or script.text.startswith(("'", "`", "\\"), at):
        raise QuotingError
    return Excerpt.joined(parts), at


def _meaning(typed: Excerpt, kind: str | None, *, is_quoted: bool) -> Excerpt:
    """What one part of a word stands for."""
    if kind == "single":
        return typed.cut(1, -1).replace(ANY_UNKNOWN, UNKNOWN)
    if kind == "c":
        return typed.cut(2, -1).replace(_C_ESCAPE, _c_character)
    if kind == "quote":
        return typed.cut(0, 0)
    if kind == "escape":
        return typed.cut(2) if typed.text == "\\\n" else Excerpt(typed.text[1], typed.places[::2])
    if kind in ("expansion", "nested", "braces"):
        is_one_word = is_quoted and not re.match(r"\$\{?(@|\w+\[@\])", typed.text)
        return Excerpt(UNKNOWN if is_one_word else UNKNOWN_WORDS, [typed.place, typed.places[-1]])
    return typed


def _c_character(escape: str) -> str:
    """What an escape in `$'...'` stands for."""
    letter, rest = escape[1], escape[2:]
    if letter == "c":
        return chr(ord(rest) & 0x1F)
    if letter in "xuU01234567":
        code = int(rest, 16) if letter in "xuU" else int(escape[1:], 8)
        return chr(code) if code < 0x80 else UNKNOWN  # Beyond ASCII, it depends on the locale.
    return _C_LETTERS.get(letter, letter)
