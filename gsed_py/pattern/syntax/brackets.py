"""Bracket expressions: `[^a-z[:digit:]]`."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.analysis.alphabet import ASCII_CLASSES
from gsed_py.pattern.syntax.tree import Bracket
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.text import Locale

_UNMATCHED = "Unmatched [, [^, [:, [., or [="
_BAD_RANGE = "Invalid range end"
_BAD_COLLATION = "Invalid collation character"
_LONGEST_NAME = 31


class BracketParser:
    """Reads from just after the `[`, and leaves `at` just after the `]`."""

    def __init__(self, text: str, at: int, locale: Locale, ignore_case: bool) -> None:
        self._text = text
        self._locale = locale
        self._ignore_case = ignore_case
        self._negated = text.startswith("^", at)
        self._start = self.at = at + self._negated
        self._plain = True  # Nothing but single characters so far.
        self._ranges: list[tuple[int, int]] = []
        self._classes: list[str] = []
        self._collated: list[str] = []

    def parse(self) -> Bracket:
        if self.at == len(self._text):
            raise ScriptError("Invalid regular expression", BAD_USAGE)
        while True:
            self._member()
            if self._peek() == "]":
                self.at += 1
                parts = (self._ranges, self._classes, self._collated)
                return Bracket(self._negated, *map(tuple, parts))  # type: ignore[arg-type]

    def looks_like_class(self) -> bool:
        """True for `[:space:]`, the usual slip for `[[:space:]]`."""
        inside = self._text[self._start : self.at - 1]
        return self._plain and inside[0] == inside[-1] == ":" and bool(inside.strip(":"))

    def _peek(self, ahead: int = 0) -> str:
        if self.at + ahead >= len(self._text):
            raise ScriptError(_UNMATCHED, BAD_USAGE)
        return self._text[self.at + ahead]

    def _member(self) -> None:
        if self._peek() == "-" and self.at != self._start and self._text[self.at + 1 :][:1] != "]":
            raise ScriptError(_BAD_RANGE, BAD_USAGE)
        kind, name = self._element()
        if kind == ":":
            self._add_class(name)
        elif kind != "=" and self._peek() == "-" and self._peek(1) != "]":
            self.at += 1
            self._add_range(kind, name, *self._element())
        elif kind and self._locale.collates:
            self._add_collated(f"[{kind}{name}{kind}]")
        elif kind or not (is_stray(name) and self._locale.multibyte):
            code = self._code(kind, name)
            self._ranges.append((code, code))

    def _element(self) -> tuple[str, str]:
        """One character, or the mark and the name of `[:name:]`, `[.name.]` or `[=name=]`."""
        char = self._peek()
        self.at += 1
        kind = self._text[self.at : self.at + 1]
        if char != "[" or kind not in (":", ".", "="):
            return "", self._fold(char)
        end = self._text.find(kind + "]", self.at + 1)
        name = self._text[self.at + 1 : end]
        if end < 0 or len(name) > _LONGEST_NAME:
            raise ScriptError(_UNMATCHED, BAD_USAGE)
        self.at = end + 2
        self._plain = False
        return kind, name if kind == ":" else self._fold(name)

    def _fold(self, text: str) -> str:
        """The I flag upper-cases the pattern, so that `[Z-a]` becomes a bad range."""
        return self._locale.upper(text) if self._ignore_case else text

    def _code(self, kind: str, name: str) -> int:
        if kind and len(self._locale.encode(name)) != 1:
            raise ScriptError(_BAD_COLLATION, BAD_USAGE)
        return ord(name) & 0xFF if is_stray(name) and self._locale.multibyte else ord(name)

    def _add_class(self, name: str) -> None:
        if name not in ASCII_CLASSES:
            raise ScriptError("Invalid character class name", BAD_USAGE)
        folds = self._ignore_case and name in ("upper", "lower")
        self._classes.append("alpha" if folds else name)

    def _add_range(self, low_kind: str, low: str, high_kind: str, high: str) -> None:
        self._plain = False
        if high_kind in (":", "="):
            raise ScriptError(_BAD_RANGE, BAD_USAGE)
        if self._locale.collates:
            ends = [f"[.{end}.]" if len(end) != 1 or end in "^-[]" else end for end in (low, high)]
            self._add_collated("-".join(ends))
            return
        first, last = self._code(low_kind, low), self._code(high_kind, high)
        if first > last:
            raise ScriptError(_BAD_RANGE, BAD_USAGE)
        self._ranges.append((first, last))

    def _add_collated(self, member: str) -> None:
        member = member.replace("\0", "\1")  # C strings end at NUL; the two sort side by side.
        try:
            self._locale.bracket_test(member)
        except ValueError as error:
            raise ScriptError(str(error), BAD_USAGE) from None
        self._collated.append(member)
