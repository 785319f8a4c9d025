"""RE2: the longest match, in time linear in the subject."""

from __future__ import annotations

from gsed_py.pattern.engines.dialects import ASCII_WORD, Dialect
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Group, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping

    from gsed_py.pattern.analysis.resolve import Resolved

_MEMORY = 64 << 20  # The most that one pattern's automata may take.
_CONTINUATIONS = range(0x80, 0xC0)  # The bytes of a UTF-8 character after its first.
_UNSET = (-1, -1)


class UnavailableError(Exception):
    """RE2 cannot run the pattern. The message completes the sentence "RE2 ..."."""


class _Re2Dialect(Dialect):
    anchors: Mapping[str, str] = {**Dialect.anchors, "'": r"\z"}
    no_char = r"[^\s\S]"

    def text(self) -> str:
        root = self.pattern.tree
        return self.write(_as_word_edges(root, False, False) if self.pattern.word else root)

    def word_anchor(self, kind: str) -> str:
        if kind in "<>":
            raise UnavailableError(f"has no \\{kind}")
        # Its \B would match between the bytes of a character.
        splits_characters = kind == "B" and self.pattern.alphabet != charset.ASCII
        if self.pattern.word != ASCII_WORD or splits_characters:
            raise UnavailableError("knows the edges of words only in ASCII")
        return "\\" + kind

    def wide_char(self, code: int) -> str:
        return f"\\x{{{code:x}}}"


def _as_word_edges(node: Node, after_word: bool, before_word: bool) -> Node:
    """RE2 lacks `\\<` and `\\>`, but beside a word character they mean the same as `\\b`."""
    match node:
        case Anchor(kind) if (kind == "<" and before_word) or (kind == ">" and after_word):
            return tree.WORD_EDGE
        case Sequence(parts):
            ends = [after_word, *[_has_word_at(part, -1) for part in parts[:-1]]]
            starts = [*[_has_word_at(part, 0) for part in parts[1:]], before_word]
            return Sequence(tuple(map(_as_word_edges, parts, ends, starts)))
        case Choice(parts):
            return Choice(tuple([_as_word_edges(part, after_word, before_word) for part in parts]))
        case Group(body):
            return node.but(body=_as_word_edges(body, after_word, before_word))
        case Repeat(body):
            return node.but(body=_as_word_edges(body, False, False))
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


def compile_linear(pattern: Resolved) -> Linear:
    """Raises `UnavailableError`."""
    source = _Re2Dialect(pattern).text().encode()
    try:
        import re2

        # The binding beneath the package's `re`-like layer takes half the time for each match.
        compile_binding, anywhere = re2._re2.RE2, re2._re2.RE2.Anchor.UNANCHORED
    except (ImportError, AttributeError):
        raise UnavailableError("is not installed") from None
    options = re2.Options()
    options.longest_match = options.dot_nl = True
    options.never_capture = not pattern.source.needs_groups
    options.log_errors = False
    options.max_mem = _MEMORY
    compiled = compile_binding(source, options)
    if not compiled.ok():
        raise UnavailableError("finds the pattern or its counts too large")
    return Linear(compiled.Match, anywhere)


class _Match(list[tuple[int, int]]):
    """The span of each group."""

    __slots__ = ()

    def span(self, group: int = 0, /) -> tuple[int, int]:
        return self[group]


class Linear:
    """Runs RE2 on UTF-8, in which it accepts surrogates, and gives offsets in characters."""

    def __init__(self, find: Callable[..., list[tuple[int, int]]], anywhere: object) -> None:
        self._find = find
        self._anywhere = anywhere

    def search(self, subject: str, /) -> _Match | None:
        return next(self.finditer(subject), None)

    def finditer(self, subject: str, /) -> Iterator[_Match]:
        data = subject.encode("utf-8", "surrogatepass")
        matches = self._in_bytes(data)
        return matches if len(data) == len(subject) else _in_characters(matches, data)

    def _in_bytes(self, data: bytes) -> Iterator[_Match]:
        find, anywhere, at, size = self._find, self._anywhere, 0, len(data)
        while at <= size and (spans := find(anywhere, data, at, size))[0] != _UNSET:
            start, end = spans[0]
            at = end + (start == end)
            yield _Match(spans)


def _in_characters(matches: Iterator[_Match], data: bytes) -> Iterator[_Match]:
    known_bytes = known_chars = 0

    def in_chars(offset: int) -> int:
        return known_chars + len(data[known_bytes:offset].decode("utf-8", "surrogatepass"))

    for spans in matches:
        start = spans[0][0]
        if (
            start == len(data) or data[start] not in _CONTINUATIONS
        ):  # An empty match can fall there.
            known_bytes, known_chars = start, in_chars(start)
            yield _Match([s if s == _UNSET else (in_chars(s[0]), in_chars(s[1])) for s in spans])
