"""The parts of a Perl pattern that stand for one character: escapes, classes and brackets."""

import re

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.parser import PatternReader
from gsed_py.pattern.syntax.tree import Bracket

_CONTROLS = {"a": 7, "e": 27, "f": 12, "n": 10, "r": 13, "t": 9}
_CLASS_ESCAPES = {"d": "digit", "h": "blank", "s": "space", "v": "vertical", "w": "word"}
_FIXED_CLASSES = {  # Each pair of characters is a range, as in `tree.ASCII_CLASSES`.
    "blank": "\t\t  \xa0\xa0\u1680\u1680\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000",
    "vertical": "\n\r\x85\x85\u2028\u2029",
}
_ASCII_CLASSES = {**tree.ASCII_CLASSES, "ascii": "\0\x7f", "word": "09AZ__az"}
_UNICODE_CLASSES = {  # Each other class is the property of its name.
    "alnum": r"\p{Alphabetic}\d",
    "ascii": r"\x00-\x7f",
    "digit": r"\d",
    "punct": r"\p{P}$+<=>\^`\|\~",
    "space": r"\s",
    "word": r"\w",
    "xdigit": r"\p{Hex_Digit}",
}


def refuse(reason: str) -> ScriptError:
    return ScriptError(f"Invalid Perl regular expression: {reason}", BAD_USAGE)


def spell(code: int) -> str:
    """A character for the `regex` package."""
    return chr(code) if chr(code).isalnum() else f"\\U{code:08x}"


def spell_set(members: Bracket) -> str:
    ranges = "".join([f"{spell(low)}-{spell(high)}" for low, high in members.ranges])
    return f"[{'^' * members.negated}{ranges}{''.join(members.classes)}]"


def named_class(name: str, *, ascii_only: bool, negated: bool = False) -> Bracket:
    """Its ASCII members are among the ranges too, so that ASCII text needs no package."""
    ranges = charset.from_pairs(_ASCII_CLASSES["alpha" if name == "cased" else name])
    if ascii_only:
        return Bracket(ranges=charset.complement(ranges) if negated else ranges)
    ranges = charset.difference(charset.ASCII, ranges) if negated else ranges
    members = _UNICODE_CLASSES.get(name, f"\\p{{{name}}}")
    return Bracket(ranges=ranges, classes=(f"[{'^' * negated}{members}]",))


class CharReader(PatternReader):
    """A class has its name as a sub-span, for --explain: "digit", "not word" or "property Lu"."""

    _flags = ""  # The letters of `(?imsxna)` that are on here.
    _has_property = False  # Only the `regex` package knows the names in \p{...}.
    _quoted_until = 0

    @property
    def _is_quoted(self) -> bool:
        """Whether this place lies between `\\Q` and `\\E`."""
        return self._at < self._quoted_until

    @property
    def _is_ascii(self) -> bool:
        """Whether classes hold only ASCII here."""
        return self._locale.ascii_only or "a" in self._flags

    def _accept(self, text: str) -> bool:
        found = not self._is_quoted and self._text.startswith(text, self._at)
        self._at += len(text) * found
        return found

    def _match(self, syntax: str) -> re.Match[str] | None:
        """Take what the regular expression `syntax` matches here."""
        if self._is_quoted:
            return None
        if found := re.compile(syntax, re.ASCII).match(self._text, self._at):
            self._at = found.end()
        return found

    def _peek(self) -> str:
        """The next character if it may be syntax, and otherwise the empty string."""
        return "" if self._is_quoted else self._text[self._at : self._at + 1]

    def _skip_quote_marks(self) -> None:
        while self._accept("\\E") or self._accept("\\Q"):
            start = self._at
            if self._text[start - 1] == "Q" and self._match(r"(?:[^\\]|\\[^E])*+"):
                self._quoted_until, self._at = self._at, start

    def _character(self) -> int | Bracket:
        """One character or class, perhaps written as an escape."""
        start, escaped = self._at, self._accept("\\")
        if self._at == len(self._text):
            raise refuse("it ends too soon")
        char = self._text[self._at]
        self._at += 1
        if not (escaped and char.isascii() and char.isalnum()):
            return ord(char)
        if char in _CONTROLS:
            return _CONTROLS[char]
        name, negated = _CLASS_ESCAPES.get(char.lower()), char.isupper()
        if name in _FIXED_CLASSES:
            ranges = charset.from_pairs(_FIXED_CLASSES[name])
            members = Bracket(ranges=charset.complement(ranges) if negated else ranges)
            return self._named(start, members, name, negated)
        if name:
            return self._class(start, name, negated)
        if char in "pP" and (found := self._match(r"\{ *(\^?) *(L&|\w[\w =:./-]*)\}|()(\w)")):
            name = "LC" if found[2] in ("L&", "L_") else found[2] or found[4].upper()
            return self._property(start, name, negated != bool(found[1]))
        self._at -= 1
        if (code := self._code()) > charset.LAST_CODE:
            raise refuse("a character lies beyond Unicode")
        return code

    def _named(self, start: int, members: Bracket, name: str, negated: bool) -> Bracket:
        role = f"not {name}" if negated else name
        return members.written_at(None, (role, self._locate(start, self._at)))

    def _class(self, start: int, name: str, negated: bool) -> Bracket:
        if "i" in self._flags and name in ("upper", "lower"):
            name = "cased"
        members = named_class(name, ascii_only=self._is_ascii, negated=negated)
        return self._named(start, members, name, negated)

    def _property(self, start: int, name: str, negated: bool) -> Bracket:
        self._has_property = True
        members = Bracket(classes=(f"\\{'P' if negated else 'p'}{{{name}}}",))
        return self._named(start, members, f"property {name}", negated)

    def _code(self) -> int:
        """The character of an escape that gives a number or a name."""
        if found := self._match(r"(?:x\{ *|N\{ *U\+)([\da-fA-F]+) *\}|x(?!\{)([\da-fA-F]{0,2})"):
            return int(found[1] or found[2] or "0", 16)
        if found := self._match(r"u([\da-fA-F]{4})|U([\da-fA-F]{8})"):
            return int(found[1] or found[2], 16)
        if found := self._match(r"o\{ *([0-7]+) *\}|([0-7]{1,3})"):
            return int(found[1] or found[2], 8)
        if found := self._match("c([ -~])"):
            return ord(found[1].upper()) ^ 0x40
        if found := self._match(r"N\{([^}]*)\}"):
            import unicodedata

            try:
                return ord(unicodedata.lookup(found[1].strip()))
            except (KeyError, TypeError, UnicodeError):  # TypeError: it names several characters.
                raise refuse("unknown character name") from None
        raise refuse(f"\\{self._text[self._at]} is not supported in this form")

    def _bracket(self) -> Bracket:
        """From just after a `[`. What stands inside is the sub-span "members"."""
        self._skip_in_bracket()
        negated = self._accept("^")
        self._skip_in_bracket()
        start, items = self._at, self._range()
        while not self._accept("]"):
            items += self._range()
        self._refuse_values_in_brackets(start)
        ranges = charset.from_ranges([each for item in items for each in item.ranges])
        classes = dict.fromkeys([name for item in items for name in item.classes])
        names = [named for item in items for named in item.all_sub_spans]
        inside = ("members", self._locate(start, self._at - 1))
        return Bracket(negated, ranges, tuple(classes)).written_at(None, *names, inside)

    def _skip_in_bracket(self) -> None:
        self._skip_quote_marks()
        if "xx" in self._flags:
            self._match(r"[ \t]+")

    def _range(self) -> list[Bracket]:
        items = [self._member()]
        if self._peek() == "-" and self._match(r"-(?!\])"):
            self._skip_in_bracket()
            low, high = items[0], self._member()
            if isinstance(low, int) and isinstance(high, int):
                if low > high:
                    raise refuse("bad character range")
                return [Bracket(ranges=((low, high),))]
            items += [ord("-"), high]  # Beside a class, a hyphen stands for itself.
        return [Bracket(ranges=((i, i),)) if isinstance(i, int) else i for i in items]

    def _member(self) -> int | Bracket:
        member: int | Bracket
        if self._peek() == "[" and (found := self._match(r"\[([:.=])(\^?)(\w+)\1\]")):
            if found[1] != ":":
                raise refuse(f"unknown class {found[0]}")
            read = self._class if found[3] in _ASCII_CLASSES else self._property  # `[:Greek:]`
            member = read(found.start(), found[3], bool(found[2]))
        else:
            member = ord("\b") if self._accept("\\b") else self._character()
        self._skip_in_bracket()
        return member
