"""Basic and extended regular expressions to a tree, with the GNU C library's messages."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, LimitError, ScriptError
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Anchor, Bracket, Literal, Node, Pattern, Repeat
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.mode import Mode
    from gsed_py.text import Locale
    from gsed_py.value import Span

    Locator = Callable[[int, int], Span]  # From offsets in a pattern to its script.
    Noter = Callable[[str, int, int], None]  # It is told each use of what not every sed has.
    Member = tuple[int, int] | str  # Of brackets: a range, a class, or what the locale decides.

MAX_COUNT = 32767  # In \{m,n\}, as in GNU sed.
MAX_DEPTH = 120  # Groups and repeats inside one another; keeps every pass off Python's limit.
MAX_SIZE = 2_000_000  # Characters, with the counts written out.

_SPACE = Bracket(classes=("space",))
_GNU_ATOMS: dict[str, Node] = {
    **{kind: Anchor(kind) for kind in "`'bB<>"},
    "w": tree.WORD,
    "W": tree.WORD.but(negated=True, spans_lines=True),
    "s": _SPACE,
    "S": _SPACE.but(negated=True, spans_lines=True),
}
REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_END = "end"
_MAY_BE_SYNTAX = "\\.[^$*()|+?{}"
_UNMATCHED = "Unmatched [, [^, [:, [., or [="
_BAD_RANGE = "Invalid range end"
_LONGEST_NAME = 31  # Of a `[:class:]`, in the GNU C library.


def _refuse(message: str) -> ScriptError:
    return ScriptError(message, BAD_USAGE)


def too_big() -> ScriptError:
    return _refuse("Regular expression too big")


def too_big_for_limits() -> LimitError:
    """For a pattern on which some stage that cannot be stopped would take long."""
    return LimitError("the pattern is too big to run under a time limit")


def _size(node: Node, depth: int) -> int:
    if depth > MAX_DEPTH:
        raise too_big()
    if isinstance(node, tree.WITH_PARTS):
        return sum([1 if type(part) is Literal else _size(part, depth) for part in node.parts]) or 1
    if isinstance(node, Repeat):
        return _size(node.body, depth + 1) * (node.most or node.least or 1)
    return _size(node.body, depth + 1) + 1 if isinstance(node, tree.WITH_BODY) else 1


def checked_size(root: Node) -> int:
    """The number of characters, with the counts written out. Refuses a tree that is too big."""
    if (size := _size(root, 0)) > MAX_SIZE:
        raise too_big()
    return size


class PatternReader:
    """A place in a pattern, in any syntax. Errors have no position: the script's parser adds it."""

    def __init__(self, pattern: Pattern, locale: Locale, locate: Locator) -> None:
        self._pattern = pattern
        self._locale = locale
        self._locate = locate
        self._text = pattern.text
        self._at = 0
        self._values = {start: (end, value) for start, end, value in pattern.values}
        self._groups = 0
        self._closed: set[int] = set()  # The groups that a back-reference here may name.
        self._depth = 0

    def _since(self, start: int, node: Node) -> Node:
        return node.written_at(self._locate(start, self._at))

    def _joined(self, start: int, kind: Callable[..., Node], parts: list[Node]) -> Node:
        return parts[0] if len(parts) == 1 else self._since(start, kind(tuple(parts)))

    def _value(self, literal: Callable[[str], Node]) -> Node:
        """The text of the `${NAME}` that stands here, as one item."""
        start = self._at
        self._at, value = self._values[start]
        span = self._locate(start, self._at)
        node = tree.Sequence(tuple([literal(char).written_at(span) for char in value]))
        return node.written_at(span, ("value", span))

    def _group(self, read_body: Callable[[], Node]) -> Node:
        number = self._groups = self._groups + 1
        body = read_body()
        if number <= 9:  # In a tree, only these can be referred to.
            self._closed.add(number)
        return tree.Group(body, number)

    def _refuse_values_in_brackets(self, opening: int) -> None:
        for start, end, _ in self._pattern.values:
            if opening <= start < self._at:
                raise _refuse(f"{self._text[start:end]} cannot stand in brackets")


class RegexParser(PatternReader):
    """The basic and the extended syntax."""

    def parse(self, mode: Mode, note: Noter, *, extended: bool) -> Pattern:
        self._mode = mode
        self._note = note
        self._extended = extended
        self._bare = "*()|+?{}" if extended else "*"
        escaped = "(){}|+?" if mode.extra_operators else "(){}"
        self._escaped = "" if extended else escaped  # The operators that take a backslash.
        self._late_errors: list[str] = []  # GNU sed finds these last, and gives them status 4.
        self._literals: dict[str, Literal] = {}  # To copy one is quicker than to make one.
        root = self._choice()
        checked_size(root)
        if self._late_errors:
            raise ScriptError(self._late_errors[0])
        return self._pattern.but(tree=root, groups=self._groups)

    def _operator(self) -> str:
        """The operator that comes next, however this syntax spells it, or ""."""
        pair = self._text[self._at : self._at + 2]
        if not pair:
            return _END
        if pair[0] in self._bare:
            return pair[0]
        is_escape = len(pair) == 2 and pair[0] == "\\"
        return pair[1] if is_escape and pair[1] in self._escaped else ""

    def _take(self) -> str:
        """Consume a character, with the backslash before it if it has one."""
        start = self._at
        self._at += 2 if self._text[start] == "\\" else 1
        return self._text[start : self._at]

    def _take_operator(self) -> None:
        if (token := self._take()) in ("\\+", "\\?", "\\|"):
            self._note(f"pattern {token}", self._at - 2, self._at)

    def _choice(self) -> Node:
        start = self._at
        before, after = set(self._closed), set()
        parts = [self._sequence()]
        while self._operator() == "|":
            bar = self._at
            self._take_operator()
            after_bar = self._at
            after |= self._closed
            self._closed = set(before)
            parts.append(self._sequence())
            if bar == start or self._at == after_bar:
                self._note("empty alternative", bar, after_bar)
        self._closed |= after
        return self._joined(start, tree.Choice, parts)

    def _sequence(self) -> Node:
        start = self._at
        parts: list[Node] = []
        while (operator := self._operator()) not in (_END, "|"):
            if operator == ")" and self._depth:
                break
            if self._text[self._at] not in _MAY_BE_SYNTAX:
                # A quick way through ordinary characters. The last is left: it may be repeated.
                while self._text[self._at + 1 : self._at + 2] not in _MAY_BE_SYNTAX:
                    parts.append(self._ordinary())
            at = self._at
            atom = self._since(at, self._atom(operator, first=not parts))
            parts.append(atom if isinstance(atom, Anchor) else self._repeats(at, atom))
        return self._joined(start, tree.Sequence, parts)

    def _ordinary(self) -> Node:
        """Few runs ask for a literal's span, and making each would triple the time to parse."""
        at, char = self._at, self._text[self._at]
        self._at += 1
        if char not in self._literals:
            self._literals[char] = Literal(char)
        return self._literals[char].written_at(lambda: self._locate(at, at + 1))

    def _atom(self, operator: str, *, first: bool) -> Node:
        if self._at in self._values:
            return self._value(Literal)
        token = self._take()
        if operator == "(":
            return self._group(self._body)
        if operator == ")" and self._mode.strict_parentheses:
            raise _refuse("Unmatched ) or \\)")
        if operator == "{" or (self._extended and operator in REPEATS):
            raise _refuse("Invalid preceding regular expression")
        if operator:
            return Literal(operator)
        if token[0] == "\\":
            return self._escape(token[1:])
        if token == ".":
            return Bracket(negated=True)
        if token == "[":
            return self._bracket()
        if token == "^" and (self._extended or first):
            return tree.LINE_START
        if token == "$" and (self._extended or self._operator() in (_END, "|", ")")):
            return tree.LINE_END
        return Literal(token)

    def _body(self) -> Node:
        """What stands inside parentheses, with the closing one."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise too_big()
        body = self._choice()
        self._depth -= 1
        if self._operator() != ")":
            raise _refuse("Unmatched ( or \\(")
        self._take()
        return body

    def _escape(self, char: str) -> Node:
        if not char:
            raise _refuse("Trailing backslash")
        if char in "123456789":
            if int(char) not in self._closed:
                raise _refuse("Invalid back reference")
            if self._extended:
                self._note("extended back-reference", self._at - 2, self._at)
            return tree.Backref(int(char))
        if char in _GNU_ATOMS and self._mode.extra_operators:
            self._note(f"pattern \\{char}", self._at - 2, self._at)
            return _GNU_ATOMS[char]
        if self._pattern.ignore_case and "a" <= char <= "z":
            # GNU sed compares the upper-cased text with the letter as written: `echo q |
            # sed 's/\q/x/I'` matches nothing.
            return Bracket()
        return Literal(char)

    def _repeats(self, start: int, node: Node) -> Node:
        while (operator := self._operator()) in ("*", "+", "?", "{"):
            may_stack = self._extended or self._mode.extra_operators  # `a**`, as in GNU sed 4.10.
            if isinstance(node, Repeat) and not may_stack:
                raise _refuse("Invalid preceding regular expression")
            at = self._at
            self._take_operator()
            counts = self._interval(at) if operator == "{" else REPEATS[operator]
            if isinstance(node, Repeat):
                self._note("repeated repeat", at, self._at)
            node = self._since(start, Repeat(node, *counts))
        return node

    def _interval(self, start: int) -> tuple[int, int | None]:
        least, stop = self._count()
        most = least
        if stop == ",":
            most, stop = self._count()
            if least is None:
                least = 0
                self._note("extended {,n}" if self._extended else "basic {,n}", start, self._at)
        if stop != "}" or least is None or (most is not None and most < least):
            raise _refuse("Invalid content of \\{\\}")
        if (most or least) > MAX_COUNT:
            raise too_big()
        return least, most

    def _count(self) -> tuple[int | None, str]:
        """A number in an interval, if there is one, and the `,` or `}` after it."""
        number = ""
        while (operator := self._operator()) != _END:
            token = self._take()
            if token in ("\\,", "\\0"):
                self._late_errors.append("invalid content of \\{\\}")
                token = token[1]
            if operator == "}" or token == ",":
                if number.strip("0123456789"):
                    raise _refuse("Invalid content of \\{\\}")
                count = int(number.lstrip("0")[:6] or 0)  # Six digits are too many already.
                return (min(count, MAX_COUNT + 1) if number else None), token[-1]
            number += token
        raise _refuse("Unmatched \\{")

    def _bracket(self) -> Node:
        """From just after the `[` of `[^a-z[:digit:]]`."""
        opening = self._at - 1
        if self._mode.bsd_word_edges and self._text.startswith(("[[:<:]]", "[[:>:]]"), opening):
            self._at = opening + len("[[:<:]]")
            self._note("word edge of BSD", opening, self._at)
            return Anchor("<" if "<" in self._text[opening : self._at] else ">")
        negated = self._text.startswith("^", self._at)
        start = self._at = self._at + negated
        if start == len(self._text):
            raise _refuse("Invalid regular expression")
        written = [self._member(is_first=True)]
        while self._peek() != "]":
            written.append(self._member(is_first=False))
        inside = self._text[start : self._at]
        self._at += 1
        self._refuse_values_in_brackets(opening)
        looks_like_class = inside[0] == inside[-1] == ":" and inside.strip(":")
        has_only_characters = len(written) == len(inside)
        if self._mode.strict_classes and looks_like_class and has_only_characters:
            self._late_errors.append("character class syntax is [[:space:]], not [:space:]")
        members = [member for each in written for member in each]
        ranges = [member for member in members if isinstance(member, tuple)]
        names = [member for member in members if isinstance(member, str)]
        classes = [name for name in names if name in tree.ASCII_CLASSES]
        collated = [name for name in names if name not in tree.ASCII_CLASSES]
        return Bracket(negated, tuple(ranges), tuple(classes), tuple(collated))

    def _peek(self, ahead: int = 0) -> str:
        """A character inside brackets, where the pattern may not end."""
        if self._at + ahead >= len(self._text):
            raise _refuse(_UNMATCHED)
        return self._text[self._at + ahead]

    def _member(self, *, is_first: bool) -> list[Member]:
        if self._peek() == "-" and not (is_first or self._text.startswith("-]", self._at)):
            raise _refuse(_BAD_RANGE)
        kind, name = self._element()
        if kind == ":":
            if name not in tree.ASCII_CLASSES:
                raise _refuse("Invalid character class name")
            return ["alpha" if self._pattern.ignore_case and name in ("upper", "lower") else name]
        if kind != "=" and self._peek() == "-" and self._peek(1) != "]":
            self._at += 1
            return self._range(kind, name, *self._element())
        if self._locale.collates and (kind == "=" or len(name) != 1):
            return [self._collated(f"[{kind}{name}{kind}]")]
        if not kind and is_stray(name) and self._locale.multibyte:
            return []
        code = self._code(kind, name)
        return [(code, code)]

    def _element(self) -> tuple[str, str]:
        """One character, or the mark and the name of `[:name:]`, `[.name.]` or `[=name=]`."""
        kind, name = "", self._peek()
        self._at += 1
        if name == "[" and self._text.startswith((":", ".", "="), self._at):
            kind = self._text[self._at]
            end = self._text.find(kind + "]", self._at + 1)
            name = self._text[self._at + 1 : end]
            if end < 0 or len(name) > _LONGEST_NAME:
                raise _refuse(_UNMATCHED)
            self._at = end + 2
        if self._pattern.ignore_case and kind != ":":
            name = self._locale.upper(name)  # As in GNU sed, `[Z-a]` so becomes a bad range.
        return kind, name

    def _code(self, kind: str, name: str) -> int:
        if kind and len(self._locale.encode(name)) != 1:
            raise _refuse("Invalid collation character")
        return ord(name) & 0xFF if is_stray(name) and self._locale.multibyte else ord(name)

    def _range(self, low_kind: str, low: str, high_kind: str, high: str) -> list[Member]:
        if high_kind in (":", "="):
            raise _refuse(_BAD_RANGE)
        if self._locale.collates:
            return self._collated_range(low, high)
        first, last = self._code(low_kind, low), self._code(high_kind, high)
        if first > last:
            raise _refuse(_BAD_RANGE)
        return [(first, last)]

    def _collated_range(self, low: str, high: str) -> list[Member]:
        """Spell the range so that it can stand alone in brackets.

        `[.-.]` is a last resort: the GNU C library sorts it apart from `-`, and musl refuses it.
        """
        if low == high and low in ("^", "\0"):
            return [(ord(low), ord(high))]
        if high == "\0":
            raise _refuse(_BAD_RANGE)
        first = low if len(low) == 1 else f"[.{low}.]"
        last = high if len(high) == 1 and high != "]" else f"[.{high}.]"
        # A `^` at the front would negate, so another member of the range goes before it.
        member = self._collated(f"{last if low == '^' else ''}{first}-{last}")
        # NUL sorts first of all, but no C string can ask about it.
        return [(0, 0), member] if low == "\0" else [member]

    def _collated(self, member: str) -> str:
        member = member.replace("\0", "\1")  # C strings end at NUL; the two sort side by side.
        try:
            self._locale.bracket_test(member)
        except ValueError as error:
            raise _refuse(str(error)) from None
        return member
