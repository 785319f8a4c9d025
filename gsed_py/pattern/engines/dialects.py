"""Write a resolved tree in the syntax of an engine. Users' characters never appear as syntax."""

from __future__ import annotations

from gsed_py.pattern.analysis.facts import unknown_node
from gsed_py.pattern.syntax import charset
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Chars,
    Choice,
    Group,
    Lazy,
    Look,
    Node,
    Repeat,
    Sequence,
    flatten,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset

ASCII_WORD = ((48, 57), (65, 90), (95, 95), (97, 122))
_RECORD_ANCHORS = {"^": r"(?<![^\x00])", "$": r"(?![^\x00])"}  # For M under -z.
_WORD_STARTS, _WORD_ENDS = (Anchor("b"), Anchor("<")), (Anchor("b"), Anchor(">"))
_WORD_ANCHORS = {"b": r"\b", "B": r"(?!\b)", "<": r"\b(?=\w)", ">": r"\b(?<=\w)"}
_WIDE_WORD_ANCHORS = {
    "b": "(?:(?<={0})(?!{0})|(?<!{0})(?={0}))",
    "B": "(?:(?<={0})(?={0})|(?<!{0})(?!{0}))",
    "<": "(?<!{0})(?={0})",
    ">": "(?<={0})(?!{0})",
}


class Dialect:
    """The syntax of `re` and `regex`, under the flags DOTALL and ASCII."""

    anchors: Mapping[str, str] = {"`": r"\A", "'": r"\Z", "^": "(?m:^)", "$": "(?m:$)"}
    no_char = "(?:(?!).)"  # After a repeated empty set, `[^\s\S]{2}`, PCRE2's JIT misses matches.

    def __init__(self, pattern: Resolved) -> None:
        self.pattern = pattern
        self._spellings: dict[Charset, str] = {}

    def text(self) -> str:
        return self.write(self.pattern.tree)

    def write(self, node: Node) -> str:
        match node:
            case Chars(members):
                if members not in self._spellings:
                    self._spellings[members] = self.chars(members)
                return self._spellings[members]
            case Sequence(parts):
                if self.pattern.word not in ((), ASCII_WORD):
                    parts = tuple([self._shortened(parts, index) for index in range(len(parts))])
                return "".join([self.write(part) for part in parts])
            case Choice():
                return f"(?:{self._bare(node)})"
            case Group(body, number):
                return self.group(self._bare(body), number)
            case Repeat(body, least, most):
                return f"{self.repeated(body)}{{{least},{'' if most is None else most}}}"
            case Lazy(body):
                return self.write(body) + "?"
            case Look(body, behind, negated):
                return f"(?{'<' * behind}{'!' if negated else '='}{self._bare(body)})"
            case Anchor("^" | "$" as kind) if self.pattern.line_end == "\0":
                return _RECORD_ANCHORS[kind]
            case Anchor(kind):
                return self.anchors.get(kind) or self.word_anchor(kind)
            case Backref(number):
                return self.backref(number)
            case _:
                raise unknown_node(node)

    def _shortened(self, parts: tuple[Node, ...], index: int) -> Node:
        """Beside a word character, an edge needs one look, not four, at the large set of those."""
        part, word = parts[index], Chars(self.pattern.word)
        if part in _WORD_STARTS and index + 1 < len(parts) and self._is_word(parts[index + 1], 0):
            return Look(word, behind=True, negated=True)
        if part in _WORD_ENDS and index > 0 and self._is_word(parts[index - 1], -1):
            return Look(word, negated=True)
        return part

    def _is_word(self, node: Node, end: int) -> bool:
        """True only if every match has a word character at that end: 0 or -1."""
        outer = (flatten(node) or [node])[end]
        if isinstance(outer, Repeat) and outer.least:
            outer = outer.body
        return isinstance(outer, Chars) and not charset.difference(outer.charset, self.pattern.word)

    def _bare(self, node: Node) -> str:
        parts = node.parts if isinstance(node, Choice) else (node,)
        return "|".join([self.write(part) for part in parts])

    def repeated(self, body: Node) -> str:
        return self.write(body) if isinstance(body, Chars | Group) else f"(?:{self.write(body)})"

    def group(self, body: str, number: int) -> str:
        return f"({body})"

    def backref(self, number: int) -> str:
        return f"(?:\\{number})"

    def word_anchor(self, kind: str) -> str:
        if self.pattern.word == ASCII_WORD:
            return _WORD_ANCHORS[kind]
        return _WIDE_WORD_ANCHORS[kind].format(self.chars(self.pattern.word))

    def chars(self, members: Charset) -> str:
        """The shortest spelling that is right within the alphabet."""
        others = charset.difference(self.pattern.alphabet, members)
        if not members:
            return self.no_char
        if not others:
            return "."
        if len(members) == 1 and members[0][0] == members[0][1]:
            return self.char(members[0][0])
        return self.none_of(others) if len(others) < len(members) else f"[{self.ranges(members)}]"

    def none_of(self, others: Charset) -> str:
        return f"[^{self.ranges(others)}]"

    def ranges(self, members: Charset) -> str:
        spell = self.char
        return "".join([spell(a) if a == b else f"{spell(a)}-{spell(b)}" for a, b in members])

    def char(self, code: int) -> str:
        if code < 128 and chr(code).isalnum():
            return chr(code)
        return f"\\x{code:02x}" if code < 256 else chr(code)
