"""RE2: the longest match, in time linear in the subject."""

from __future__ import annotations

from gsed_py.pattern.engines.dialects import ASCII_WORD, Dialect
from gsed_py.pattern.engines.spans import UNSET, Spans
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Group, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping
    from typing import Any

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.engines.selection import Match

_MEMORY = 64 << 20  # The most that one pattern's automata may take.
_CONTINUATIONS = {bytes([byte]) for byte in range(0x80, 0xC0)}


class _InexpressibleError(Exception):
    pass


class _Re2Dialect(Dialect):
    anchors: Mapping[str, str] = {**Dialect.anchors, "'": r"\z"}

    def text(self) -> str:
        return self.write(_plain_edges(self.pattern.tree, False, False))

    def word_anchor(self, kind: str) -> str:
        if self.pattern.word != ASCII_WORD or kind in "<>":
            raise _InexpressibleError
        if kind == "B" and self.pattern.alphabet != charset.ASCII:
            raise _InexpressibleError  # It would match between the bytes of a character.
        return "\\" + kind

    def wide_char(self, code: int) -> str:
        return f"\\x{{{code:x}}}"


def _plain_edges(node: Node, after_word: bool, before_word: bool) -> Node:
    """RE2 lacks `\\<` and `\\>`, but beside a word character they mean the same as `\\b`."""
    match node:
        case Anchor(kind) if (kind == "<" and before_word) or (kind == ">" and after_word):
            return tree.WORD_EDGE
        case Sequence(parts):
            ends = [after_word, *[_has_word_at(part, -1) for part in parts[:-1]]]
            starts = [*[_has_word_at(part, 0) for part in parts[1:]], before_word]
            return Sequence(tuple(map(_plain_edges, parts, ends, starts)))
        case Choice(parts):
            return Choice(tuple([_plain_edges(part, after_word, before_word) for part in parts]))
        case Group(body):
            return node.but(body=_plain_edges(body, after_word, before_word))
        case Repeat(body):
            return node.but(body=_plain_edges(body, False, False))
        case _:
            return node


def _has_word_at(node: Node, end: int) -> bool:
    """True only if every match has a word character at that end: 0 or -1."""
    match node:
        case Chars(members):
            return not charset.difference(members, ASCII_WORD)
        case Sequence(parts):
            return bool(parts) and _has_word_at(parts[end], end)
        case Choice(parts):
            return all(_has_word_at(part, end) for part in parts)
        case Group(body):
            return _has_word_at(body, end)
        case Repeat(body, least):
            return least > 0 and _has_word_at(body, end)
        case _:
            return False


def compile_linear(pattern: Resolved) -> Linear | None:
    """None if RE2 is not installed, or cannot express the pattern."""
    try:
        import re2
    except ImportError:
        return None
    options = re2.Options()
    options.longest_match = options.dot_nl = True
    options.log_errors = False
    options.max_mem = _MEMORY
    try:
        return Linear(re2.compile(_Re2Dialect(pattern).text().encode(), options))
    except (_InexpressibleError, re2.error):
        return None


class Linear:
    """Runs RE2 on UTF-8, in which it accepts surrogates, and gives offsets in characters."""

    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled
        self._groups = range(compiled.groups + 1)

    def search(self, subject: str, /) -> Match | None:
        return next(self.finditer(subject), None)

    def finditer(self, subject: str, /) -> Iterator[Match]:
        data = subject.encode("utf-8", "surrogatepass")
        matches: Iterator[Match] = self._compiled.finditer(data)
        return matches if len(data) == len(subject) else self._in_characters(matches, data)

    def _in_characters(self, matches: Iterator[Match], data: bytes) -> Iterator[Spans]:
        known_bytes = known_chars = 0

        def in_chars(offset: int) -> int:
            return known_chars + len(data[known_bytes:offset].decode("utf-8", "surrogatepass"))

        for match in matches:
            spans = list(map(match.span, self._groups))
            start = spans[0][0]
            if data[start : start + 1] not in _CONTINUATIONS:  # An empty match can fall there.
                known_bytes, known_chars = start, in_chars(start)
                yield Spans([s if s == UNSET else (in_chars(s[0]), in_chars(s[1])) for s in spans])
