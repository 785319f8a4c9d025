"""Basic and extended regular expressions to a tree, with the GNU C library's messages."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, LimitError, ScriptError
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Bracket,
    Choice,
    Group,
    Literal,
    Node,
    Repeat,
    Sequence,
)
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.mode import Mode
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale
    from gsed_py.value import Span

    Locator = Callable[[int, int], Span | None]  # From offsets in a pattern to its script.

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
_REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_REPEAT_OPERATORS = ("*", "+", "?", "{")
_END = "end"
_MAY_BE_SYNTAX = "\\.[^$*()|+?{}"
_UNMATCHED = "Unmatched [, [^, [:, [., or [="
_BAD_RANGE = "Invalid range end"
_BAD_COLLATION = "Invalid collation character"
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


def value_node(literals: list[Node], span: Span | None) -> Node:
    """The text of a `${NAME}` as one item."""
    node = Sequence(tuple([literal.written_at(span) for literal in literals]))
    return node.written_at(span, ("value", span)) if span else node


def refuse_values_in_brackets(pattern: Pattern, opening: int, closing: int) -> None:
    for start, end, _ in pattern.values:
        if opening <= start < closing:
            raise _refuse(f"{pattern.text[start:end]} cannot stand in brackets")


class RegexParser:
    """Parses one pattern. Its errors have no position: the script parser knows that."""

    def __init__(
        self,
        pattern: Pattern,
        mode: Mode,
        locale: Locale,
        locate: Locator,
        note: Callable[[str, int, int], None],
        *,
        extended: bool,
    ) -> None:
        """`note` is told the name, start and end of each use of what not every sed has."""
        self._pattern = pattern
        self._text = pattern.text
        self._values = {start: (end, value) for start, end, value in pattern.values}
        self._locate = locate
        self._note = note
        self._mode = mode
        self._locale = locale
        self._extended = extended
        self._ignore_case = pattern.ignore_case
        self._bare = "*()|+?{}" if extended else "*"
        escaped = "(){}|+?" if mode.extra_operators else "(){}"
        self._escaped = "" if extended else escaped  # The operators that take a backslash.
        self._at = 0
        self._depth = 0
        self._closed: set[int] = set()  # The groups that a back-reference here may name.
        self._late_errors: list[str] = []  # GNU sed finds these last, and gives them status 4.
        self._literals: dict[str, Literal] = {}
        self.groups = 0

    def parse(self) -> Node:
        node = self._choice()
        checked_size(node)
        if self._late_errors:
            raise ScriptError(self._late_errors[0])
        return node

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
        start = self._at
        if (token := self._take()) in ("\\+", "\\?", "\\|"):
            self._note(f"pattern {token}", start, self._at)

    def _since(self, start: int, node: Node) -> Node:
        return node.written_at(self._locate(start, self._at))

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
        return parts[0] if len(parts) == 1 else self._since(start, Choice(tuple(parts)))

    def _sequence(self) -> Node:
        start = self._at
        parts: list[Node] = []
        while (operator := self._operator()) not in (_END, "|"):
            if operator == ")" and self._depth:
                break
            if self._text[self._at] not in _MAY_BE_SYNTAX:
                self._add_literals(parts)
            at = self._at
            atom = self._since(at, self._atom(operator, first=not parts))
            parts.append(atom if isinstance(atom, Anchor) else self._repeats(at, atom))
        return parts[0] if len(parts) == 1 else self._since(start, Sequence(tuple(parts)))

    def _add_literals(self, parts: list[Node]) -> None:
        """A quick way through ordinary characters. It leaves the last, which may be repeated."""
        text, at, literals = self._text, self._at, self._literals
        while text[at + 1 : at + 2] not in _MAY_BE_SYNTAX:
            if (char := text[at]) not in literals:
                literals[char] = Literal(char)
            parts.append(literals[char].written_at(self._span_later(at)))
            at += 1
        self._at = at

    def _span_later(self, at: int) -> Callable[[], Span | None]:
        """Few runs ask for a literal's span, and making each would triple the time to parse."""
        return lambda: self._locate(at, at + 1)

    def _atom(self, operator: str, *, first: bool) -> Node:
        if (start := self._at) in self._values:
            self._at, value = self._values[start]
            return value_node(list(map(Literal, value)), self._locate(start, self._at))
        token = self._take()
        if operator == "(":
            return self._group()
        if operator == ")" and self._mode.strict_parentheses:
            raise _refuse("Unmatched ) or \\)")
        if operator == "{" or (self._extended and operator in _REPEATS):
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
        if token == "$" and (self._extended or self._at_branch_end()):
            return tree.LINE_END
        return Literal(token)

    def _at_branch_end(self) -> bool:
        return self._operator() in (_END, "|", ")")

    def _group(self) -> Node:
        self.groups += 1
        number = self.groups
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise too_big()
        body = self._choice()
        self._depth -= 1
        if self._operator() != ")":
            raise _refuse("Unmatched ( or \\(")
        self._take()
        if number <= 9:
            self._closed.add(number)
        return Group(body, number)

    def _escape(self, char: str) -> Node:
        if not char:
            raise _refuse("Trailing backslash")
        if char in "123456789":
            if int(char) not in self._closed:
                raise _refuse("Invalid back reference")
            if self._extended:
                self._note("extended back-reference", self._at - 2, self._at)
            return Backref(int(char))
        if char in _GNU_ATOMS and self._mode.extra_operators:
            self._note(f"pattern \\{char}", self._at - 2, self._at)
            return _GNU_ATOMS[char]
        if self._ignore_case and "a" <= char <= "z":
            # GNU sed compares the upper-cased text with the letter as written: `echo q |
            # sed 's/\q/x/I'` matches nothing.
            return Bracket()
        return Literal(char)

    def _bracket(self) -> Node:
        if self._mode.bsd_word_edges and self._text.startswith(("[:<:]]", "[:>:]]"), self._at):
            start, self._at = self._at - 1, self._at + len("[:<:]]")
            self._note("word edge of BSD", start, self._at)
            return Anchor("<" if "<" in self._text[start : self._at] else ">")
        parser = _BracketParser(self._text, self._at, self._locale, self._ignore_case)
        bracket = parser.parse()
        refuse_values_in_brackets(self._pattern, self._at, parser.at)
        if self._mode.strict_classes and parser.looks_like_class():
            self._late_errors.append("character class syntax is [[:space:]], not [:space:]")
        self._at = parser.at
        return bracket

    def _repeats(self, start: int, node: Node) -> Node:
        while (operator := self._operator()) in _REPEAT_OPERATORS:
            may_stack = self._extended or self._mode.extra_operators  # `a**`, as in GNU sed 4.10.
            if isinstance(node, Repeat) and not may_stack:
                raise _refuse("Invalid preceding regular expression")
            at = self._at
            self._take_operator()
            counts = self._interval(at) if operator == "{" else _REPEATS[operator]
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
        digits = []
        while (operator := self._operator()) != _END:
            token = self._take()
            if token in ("\\,", "\\0"):
                self._late_errors.append("invalid content of \\{\\}")
                token = token[1]
            if operator == "}" or token == ",":
                break
            digits.append(token)
        else:
            raise _refuse("Unmatched \\{")
        number = "".join(digits)
        if number.strip("0123456789"):
            raise _refuse("Invalid content of \\{\\}")
        if not number:
            return None, token[-1]
        count = int(number.lstrip("0")[:6] or 0)  # Six digits are too many already.
        return min(count, MAX_COUNT + 1), token[-1]


class _BracketParser:
    """Reads `[^a-z[:digit:]]` from just after the `[`, and leaves `at` just after the `]`."""

    def __init__(self, text: str, at: int, locale: Locale, ignore_case: bool) -> None:
        self._text = text
        self._locale = locale
        self._ignore_case = ignore_case
        self._negated = text.startswith("^", at)
        self._start = self.at = at + self._negated
        self._only_chars = True  # No range or class so far.
        self._ranges: list[tuple[int, int]] = []
        self._classes: list[str] = []
        self._collated: list[str] = []

    def parse(self) -> Bracket:
        if self.at == len(self._text):
            raise _refuse("Invalid regular expression")
        while True:
            self._member()
            if self._peek() == "]":
                self.at += 1
                ranges, classes = tuple(self._ranges), tuple(self._classes)
                return Bracket(self._negated, ranges, classes, tuple(self._collated))

    def looks_like_class(self) -> bool:
        """True for `[:space:]`, the usual slip for `[[:space:]]`."""
        inside = self._text[self._start : self.at - 1]
        return self._only_chars and inside[0] == inside[-1] == ":" and bool(inside.strip(":"))

    def _peek(self, ahead: int = 0) -> str:
        if self.at + ahead >= len(self._text):
            raise _refuse(_UNMATCHED)
        return self._text[self.at + ahead]

    def _member(self) -> None:
        is_first_or_last = self.at == self._start or self._text.startswith("]", self.at + 1)
        if self._peek() == "-" and not is_first_or_last:
            raise _refuse(_BAD_RANGE)
        kind, name = self._element()
        if kind == ":":
            self._add_class(name)
        elif kind != "=" and self._peek() == "-" and self._peek(1) != "]":
            self.at += 1
            self._add_range(kind, name, *self._element())
        elif self._locale.collates and (kind == "=" or len(name) != 1):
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
            raise _refuse(_UNMATCHED)
        self.at = end + 2
        self._only_chars = False
        return kind, name if kind == ":" else self._fold(name)

    def _fold(self, text: str) -> str:
        """The I flag upper-cases the pattern, so that `[Z-a]` becomes a bad range."""
        return self._locale.upper(text) if self._ignore_case else text

    def _code(self, kind: str, name: str) -> int:
        if kind and len(self._locale.encode(name)) != 1:
            raise _refuse(_BAD_COLLATION)
        return ord(name) & 0xFF if is_stray(name) and self._locale.multibyte else ord(name)

    def _add_class(self, name: str) -> None:
        if name not in tree.ASCII_CLASSES:
            raise _refuse("Invalid character class name")
        folds = self._ignore_case and name in ("upper", "lower")
        self._classes.append("alpha" if folds else name)

    def _add_range(self, low_kind: str, low: str, high_kind: str, high: str) -> None:
        self._only_chars = False
        if high_kind in (":", "="):
            raise _refuse(_BAD_RANGE)
        if self._locale.collates:
            self._add_collated_range(low, high)
            return
        first, last = self._code(low_kind, low), self._code(high_kind, high)
        if first > last:
            raise _refuse(_BAD_RANGE)
        self._ranges.append((first, last))

    def _add_collated_range(self, low: str, high: str) -> None:
        """Spell the range so that it can stand alone in brackets.

        `[.-.]` is a last resort: the GNU C library sorts it apart from `-`, and musl refuses it.
        """
        if low == high and low in ("^", "\0"):
            self._ranges.append((ord(low), ord(high)))
            return
        if low == "\0":  # It sorts first of all, but no C string can ask about it.
            self._ranges.append((0, 0))
        elif high == "\0":
            raise _refuse(_BAD_RANGE)
        first = low if len(low) == 1 else f"[.{low}.]"
        last = high if len(high) == 1 and high != "]" else f"[.{high}.]"
        # A `^` at the front would negate, so another member of the range goes before it.
        self._add_collated(f"{last if low == '^' else ''}{first}-{last}")

    def _add_collated(self, member: str) -> None:
        member = member.replace("\0", "\1")  # C strings end at NUL; the two sort side by side.
        try:
            self._locale.bracket_test(member)
        except ValueError as error:
            raise _refuse(str(error)) from None
        self._collated.append(member)
