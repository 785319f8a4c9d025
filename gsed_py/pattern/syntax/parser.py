"""Basic and extended regular expressions to a tree, with the GNU C library's messages."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, ScriptError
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

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.mode import Mode
    from gsed_py.text import Locale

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


def _refuse(message: str) -> ScriptError:
    return ScriptError(message, BAD_USAGE)


def _too_big() -> ScriptError:
    return _refuse("Regular expression too big")


def _size(node: Node, depth: int = 0) -> int:
    if depth > MAX_DEPTH:
        raise _too_big()
    if isinstance(node, Sequence | Choice):
        return sum([_size(part, depth) for part in node.parts])
    if isinstance(node, Group):
        return _size(node.body, depth + 1) + 1
    if isinstance(node, Repeat):
        return _size(node.body, depth + 1) * (node.most or node.least or 1)
    return 1


class RegexParser:
    """Parses one pattern. Its errors have no position: the script parser knows that."""

    def __init__(
        self, text: str, mode: Mode, locale: Locale, *, extended: bool, ignore_case: bool
    ) -> None:
        self._text = text
        self._mode = mode
        self._locale = locale
        self._extended = extended
        self._ignore_case = ignore_case
        self._bare = "*()|+?{}" if extended else "*"
        self._escaped = "" if extended else "(){}|+?" if mode.extra_operators else "(){}"
        self._at = 0
        self._depth = 0
        self._closed: set[int] = set()  # The groups that a back-reference here may name.
        self._late_errors: list[str] = []  # GNU sed finds these last, and gives them status 4.
        self.groups = 0

    def parse(self) -> Node:
        node = self._choice()
        if _size(node) > MAX_SIZE:
            raise _too_big()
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
        return pair[1] if len(pair) == 2 and pair[0] == "\\" and pair[1] in self._escaped else ""

    def _take(self) -> str:
        """Consume a character, with the backslash before it if it has one."""
        start = self._at
        self._at += 2 if self._text[start] == "\\" else 1
        return self._text[start : self._at]

    def _choice(self) -> Node:
        before, after = set(self._closed), set()
        parts = [self._sequence()]
        while self._operator() == "|":
            self._take()
            after |= self._closed
            self._closed = set(before)
            parts.append(self._sequence())
        self._closed |= after
        return parts[0] if len(parts) == 1 else Choice(tuple(parts))

    def _sequence(self) -> Node:
        parts: list[Node] = []
        while (operator := self._operator()) not in (_END, "|"):
            if operator == ")" and self._depth:
                break
            atom = self._atom(operator, first=not parts)
            parts.append(atom if isinstance(atom, Anchor) else self._repeats(atom))
        return parts[0] if len(parts) == 1 else Sequence(tuple(parts))

    def _atom(self, operator: str, *, first: bool) -> Node:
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
            raise _too_big()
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
            return Backref(int(char))
        if char in _GNU_ATOMS and self._mode.extra_operators:
            return _GNU_ATOMS[char]
        if self._ignore_case and "a" <= char <= "z":
            # GNU sed compares the upper-cased text with the letter as written: `echo q |
            # sed 's/\q/x/I'` matches nothing.
            return Bracket()
        return Literal(char)

    def _bracket(self) -> Node:
        from gsed_py.pattern.syntax.brackets import BracketParser

        parser = BracketParser(self._text, self._at, self._locale, self._ignore_case)
        bracket = parser.parse()
        if self._mode.strict_classes and parser.looks_like_class():
            self._late_errors.append("character class syntax is [[:space:]], not [:space:]")
        self._at = parser.at
        return bracket

    def _repeats(self, node: Node) -> Node:
        while (operator := self._operator()) in _REPEAT_OPERATORS:
            if isinstance(node, Repeat) and not self._extended and operator in "*{":
                raise _refuse("Invalid preceding regular expression")
            self._take()
            node = Repeat(node, *(self._interval() if operator == "{" else _REPEATS[operator]))
        return node

    def _interval(self) -> tuple[int, int | None]:
        least, stop = self._count()
        most = least
        if stop == ",":
            least = least or 0
            most, stop = self._count()
        if stop != "}" or least is None or (most is not None and most < least):
            raise _refuse("Invalid content of \\{\\}")
        if (most or least) > MAX_COUNT:
            raise _too_big()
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
        count = min(int(number.lstrip("0")[:6] or 0), MAX_COUNT + 1) if number else None
        return count, token[-1]
