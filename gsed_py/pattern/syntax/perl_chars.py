"""The parts of a Perl pattern that stand for one character: escapes, classes and brackets."""

from __future__ import annotations

import re

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Bracket
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.charset import Charset

_CONTROLS = {"a": 7, "e": 27, "f": 12, "n": 10, "r": 13, "t": 9}
_CLASS_ESCAPES = {"d": "digit", "h": "blank", "s": "space", "v": "vertical", "w": "word"}
_FIXED_CLASSES = {  # Each pair of characters is a range, as in `tree.ASCII_CLASSES`.
    "blank": "\t\t  \xa0\xa0\u1680\u1680\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000",
    "vertical": "\n\r\x85\x85\u2028\u2029",
}
_ASCII_CLASSES = {**tree.ASCII_CLASSES, "ascii": "\0\x7f", "word": "09AZ__az"}
_UNICODE_CLASSES = {
    "alnum": r"\p{Alphabetic}\d",
    "alpha": r"\p{Alphabetic}",
    "ascii": r"\x00-\x7f",
    "blank": r"\t\p{Zs}",
    "cased": r"\p{Cased}",
    "cntrl": r"\p{Cc}",
    "digit": r"\d",
    "graph": r"\p{Graph}",
    "lower": r"\p{Lowercase}",
    "print": r"\p{Print}",
    "punct": r"\p{P}$+<=>\^`\|\~",
    "space": r"\s",
    "upper": r"\p{Uppercase}",
    "word": r"\w",
    "xdigit": r"\p{Hex_Digit}",
}


def refuse(reason: str) -> ScriptError:
    return ScriptError(f"Invalid Perl regular expression: {reason}", BAD_USAGE)


def spell(code: int) -> str:
    """A character for the `regex` package."""
    return chr(code) if chr(code).isalnum() else f"\\U{code:08x}"


class Members(Value):
    """Some characters. `classes` are Unicode's, each as a set of the `regex` package.

    The ASCII members of a class are among `ranges` too, so that ASCII text needs no package.
    That is not so for a property, `\\p{...}`.
    """

    ranges: Charset
    classes: tuple[str, ...] = ()
    name: str = ""  # Of a single class, for --explain: "digit", "not word" or "property Lu".

    def bracket(self, negated: bool = False) -> Bracket:
        return Bracket(negated, self.ranges, self.classes, spans_lines=True)

    def spelled(self, negated: bool = False) -> str:
        ranges = "".join([f"{spell(low)}-{spell(high)}" for low, high in self.ranges])
        return f"[{'^' * negated}{ranges}{''.join(self.classes)}]"


def named_class(name: str, *, ascii_only: bool, negated: bool = False) -> Members:
    ranges = charset.from_pairs(_ASCII_CLASSES["alpha" if name == "cased" else name])
    title = f"not {name}" if negated else name
    if ascii_only:
        return Members(charset.complement(ranges) if negated else ranges, name=title)
    ranges = charset.difference(charset.ASCII, ranges) if negated else ranges
    return Members(ranges, (f"[{'^' * negated}{_UNICODE_CLASSES[name]}]",), title)


class CharReader:
    """A place in a Perl pattern. `flags` has the letters of `(?imsxna)` that are on there."""

    def __init__(self, text: str, flags: str, *, ascii_only: bool) -> None:
        self.text = text
        self.at = 0
        self.flags = flags
        self.has_property = False  # Only the `regex` package knows the names in \p{...}.
        self.marks: list[tuple[str, int, int]] = []  # The sub-spans of the set being read.
        self._ascii_only = ascii_only
        self._quoted_until = 0

    @property
    def is_quoted(self) -> bool:
        """Whether this place lies between `\\Q` and `\\E`."""
        return self.at < self._quoted_until

    @property
    def is_ascii(self) -> bool:
        """Whether classes hold only ASCII here."""
        return self._ascii_only or "a" in self.flags

    def accept(self, text: str) -> bool:
        found = not self.is_quoted and self.text.startswith(text, self.at)
        self.at += len(text) * found
        return found

    def match(self, syntax: str) -> re.Match[str] | None:
        """Take what the regular expression `syntax` matches here."""
        found = None if self.is_quoted else re.compile(syntax, re.ASCII).match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found

    def peek(self) -> str:
        """The next character if it may be syntax, and otherwise the empty string."""
        return "" if self.is_quoted else self.text[self.at : self.at + 1]

    def skip_quote_marks(self) -> None:
        while self.accept("\\E") or self.accept("\\Q"):
            start = self.at
            if self.text[start - 1] == "Q" and self.match(r"(?:[^\\]|\\[^E])*+"):
                self._quoted_until, self.at = self.at, start

    def character(self) -> int | Members:
        """One character or class, perhaps written as an escape."""
        start, escaped = self.at, self.accept("\\")
        if self.at == len(self.text):
            raise refuse("it ends too soon")
        char = self.text[self.at]
        self.at += 1
        if not (escaped and char.isascii() and char.isalnum()):
            return ord(char)
        item = self._escape(char)
        if isinstance(item, Members):
            self.marks.append((item.name, start, self.at))
        return item

    def _escape(self, letter: str) -> int | Members:
        if letter in _CONTROLS:
            return _CONTROLS[letter]
        name = _CLASS_ESCAPES.get(letter.lower())
        if name in _FIXED_CLASSES:
            ranges = charset.from_pairs(_FIXED_CLASSES[name])
            if letter.isupper():
                return Members(charset.complement(ranges), name=f"not {name}")
            return Members(ranges, name=name)
        if name:
            return named_class(name, ascii_only=self.is_ascii, negated=letter.isupper())
        if letter in "pP" and (found := self.match(r"\{ *(\^?) *(L&|\w[\w =:./-]*)\}|()(\w)")):
            name = "LC" if found[2] in ("L&", "L_") else found[2] or found[4].upper()
            return self._property(name, negated=(letter == "P") != bool(found[1]))
        self.at -= 1
        if (code := self._code()) > charset.LAST_CODE:
            raise refuse("a character lies beyond Unicode")
        return code

    def _code(self) -> int:
        """The character of an escape that gives a number or a name."""
        if found := self.match(r"(?:x\{ *|N\{ *U\+)([\da-fA-F]+) *\}|x(?!\{)([\da-fA-F]{0,2})"):
            return int(found[1] or found[2] or "0", 16)
        if found := self.match(r"u([\da-fA-F]{4})|U([\da-fA-F]{8})"):
            return int(found[1] or found[2], 16)
        if found := self.match(r"o\{ *([0-7]+) *\}|([0-7]{1,3})"):
            return int(found[1] or found[2], 8)
        if found := self.match("c([ -~])"):
            return ord(found[1].upper()) ^ 0x40
        if found := self.match(r"N\{([^}]*)\}"):
            import unicodedata

            try:
                return ord(unicodedata.lookup(found[1].strip()))
            except (KeyError, TypeError, UnicodeError):  # TypeError: it names several characters.
                raise refuse("unknown character name") from None
        raise refuse(f"\\{self.text[self.at]} is not supported in this form")

    def bracket(self) -> tuple[Members, bool]:
        """From just after a `[`: the members, and whether they are negated."""
        self._skip_in_bracket()
        negated = self.accept("^")
        ranges: list[tuple[int, int]] = []
        classes: dict[str, None] = {}
        self._skip_in_bracket()
        start = self.at
        while not ((ranges or classes) and self.accept("]")):
            for item in self._range():
                ranges += item.ranges
                classes |= dict.fromkeys(item.classes)
        self.marks.append(("members", start, self.at - 1))
        return Members(charset.from_ranges(ranges), tuple(classes)), negated

    def _skip_in_bracket(self) -> None:
        self.skip_quote_marks()
        if "xx" in self.flags:
            self.match(r"[ \t]+")

    def _range(self) -> list[Members]:
        items = [self._member()]
        if self.peek() == "-" and self.match(r"-(?!\])"):
            self._skip_in_bracket()
            low, high = items[0], self._member()
            if isinstance(low, int) and isinstance(high, int):
                if low > high:
                    raise refuse("bad character range")
                return [Members(((low, high),))]
            items += [ord("-"), high]  # Beside a class, a hyphen stands for itself.
        return [Members(((item, item),)) if isinstance(item, int) else item for item in items]

    def _class(self, name: str, *, negated: bool) -> Members:
        if name not in _ASCII_CLASSES:  # Such as `[:Greek:]`.
            return self._property(name, negated=negated)
        if "i" in self.flags and name in ("upper", "lower"):
            name = "cased"
        return named_class(name, ascii_only=self.is_ascii, negated=negated)

    def _property(self, name: str, *, negated: bool) -> Members:
        self.has_property = True
        if negated:
            return Members((), (f"\\P{{{name}}}",), f"not property {name}")
        return Members((), (f"\\p{{{name}}}",), f"property {name}")

    def _member(self) -> int | Members:
        member: int | Members
        if self.peek() == "[" and (found := self.match(r"\[([:.=])(\^?)(\w+)\1\]")):
            if found[1] != ":":
                raise refuse(f"unknown class {found[0]}")
            member = self._class(found[3], negated=bool(found[2]))
            self.marks.append((member.name, *found.span()))
        else:
            member = ord("\b") if self.accept("\\b") else self.character()
        self._skip_in_bracket()
        return member
