"""Run a pattern over a whole block of lines with PCRE2's JIT."""

from __future__ import annotations

from itertools import accumulate, chain, repeat

from gsed_py.blocks import DeclinedError
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import UNLIMITED
from gsed_py.pattern.analysis.resolve import Alphabet, depends_on_locale, resolve
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.engines.selection import Engines
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Bracket,
    Chars,
    Lazy,
    Literal,
    Repeat,
    Sequence,
)
from gsed_py.system.workers import check_spare_memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.text import Locale

_BYTES: Charset = ((0, 255),)
# The JIT counts its own backtracking and gives up at the limit, so it may try longer lines.
_SHORT_LINE = 1000
_MATCH_LIMIT = 100_000
# Long, because `split` strides over text by the length of what it seeks. It cannot overlap itself.
_MARK = b"\x01\x02\x03\x04\x05\x06\x07\x08\x0e\x0f\x10\x11"
_SMALL_RESULT = 1 << 17  # Bytes. Reading the block has just taken and freed more than this.
_SPARE_MEMORY = 1 << 21  # What the C library may add to a request.


class BlockDialect(Dialect):
    """No match crosses the end of a line, and the ends of each line are the ends of a subject."""

    anchors: Mapping[str, str] = {"`": "^", "'": "$"}

    def __init__(self, pattern: Resolved, separator: str, groups_before: int = 0) -> None:
        super().__init__(pattern)
        self._separator = separator
        self._groups_before = groups_before
        self.line_end = self.char(ord(separator))

    def after_groups(self, count: int) -> BlockDialect:
        """For a copy of the pattern that stands after so many groups."""
        return BlockDialect(self.pattern, self._separator, count)

    def write(self, node: Node) -> str:
        """The JIT misses matches of `(WARN|INFO)[0-9]{0,2}`, so no set gets a count from 0."""
        match node:
            case Repeat(Chars(), 0, int(most)) if most > 1:
                return f"(?:{self.write(node.but(least=1))})?"
            case Lazy(Repeat(Chars(), 0, int(most)) as counted) if most > 1:
                return f"(?:{self.write(counted.but(least=1))}?)??"
        return super().write(node)

    def word_anchor(self, kind: str) -> str:
        if kind not in "^$":
            return super().word_anchor(kind)
        if self._separator != "\n":
            raise DeclinedError("an anchor could match beside a newline within a line")
        return kind

    def backref(self, number: int) -> str:
        return f"\\g{{{number + self._groups_before}}}"

    def none_of(self, others: Charset) -> str:
        return f"[^{self.ranges(others)}{self.line_end}]"

    def wide_char(self, code: int) -> str:
        return chr(code)


class JitPattern:
    """A pattern compiled for one alphabet."""

    def __init__(self, source: str, longest_line: int, separator: bytes, *, utf8: bool) -> None:
        import pcre2

        newline = "(*LF)" if separator == b"\n" else "(*NUL)"
        limit = f"(*LIMIT_MATCH={_MATCH_LIMIT})" if longest_line < _SHORT_LINE else ""
        flags = pcre2.MULTILINE | pcre2.ASCII | (pcre2.UNICODE if utf8 else 0)
        self._compiled = _call(pcre2.compile, (newline + limit + source).encode(), flags)
        self._longest_line = max(longest_line, _SHORT_LINE)
        self._separator = separator
        self.utf8 = utf8

    def replace(self, template: bytes, block: bytes) -> tuple[bytes, int]:
        self._check_lines(block, 0, len(block))
        # pcre2 crashes if `malloc` fails, so make sure that the largest result would have room.
        # No byte of a template adds more than two for each of the block.
        largest = (len(block) + 1) * (2 * len(template) + 2)
        if largest > _SMALL_RESULT:
            check_spare_memory(largest + _SPARE_MEMORY)
        return _call(self._compiled.subn, template, block)  # type: ignore[no-any-return]

    def find(self, block: bytes, start: int, end: int) -> int | None:
        """Where the first match starts."""
        self._check_lines(block, start, end)
        match = _call(self._compiled.search, block, start, end)
        return match.start() if match else None

    def _check_lines(self, block: bytes, at: int, end: int) -> None:
        """On a long line, backtracking could take quadratic time."""
        reach = self._longest_line + 1
        while end - at > reach:
            if not (at := block.rfind(self._separator, at, at + reach) + 1):
                raise DeclinedError("a line is too long for a pattern that backtracks")


def _call(function: Any, *arguments: object) -> Any:
    from pcre2 import LibraryError

    try:
        return function(*arguments)
    except LibraryError as error:  # Invalid UTF-8, a full stack, the match limit, or no JIT.
        raise DeclinedError(f"PCRE2 says: {error}") from None


class BlockPattern:
    """A pattern for blocks of any text. A subclass says what to make of it, in `source`."""

    needs_longest = False
    asks_locale = False  # Even if the pattern does not, so `alphabet` must cover each block.

    def __init__(self, pattern: Pattern, locale: Locale, separator: str) -> None:
        root = pattern.tree
        if root is None:
            raise DeclinedError("a -P pattern uses syntax that only its own engine knows")
        if pattern.multiline and pattern.separator != separator:
            raise DeclinedError("a pattern with the M flag could meet several lines")
        if pattern.ignore_case and facts.has_backrefs(root):
            raise DeclinedError("a back-reference ignores case")
        self.pattern = pattern
        self.locale = locale
        self.separator = separator.encode()
        self._root = root
        self._grows = self.asks_locale or depends_on_locale(pattern, root)
        self.alphabet = Alphabet(locale, charset.ASCII)
        self._strangers: JitPattern | None = None
        self._wide: JitPattern | None = None
        self._bytewise = locale.ascii_only
        if locale.codec == "utf-8" and not self._grows and (in_bytes := _in_bytes(root, locale)):
            self._root, self._bytewise = in_bytes, True
        self._narrow = self._compile(Alphabet(locale, _BYTES) if self._bytewise else self.alphabet)

    def source(self, dialect: BlockDialect) -> str:
        return dialect.text()

    def variant(self, block: bytes) -> JitPattern:
        if self._bytewise or block.isascii():
            return self._narrow
        if self.locale.codec != "utf-8":
            raise DeclinedError("the text is neither ASCII nor UTF-8")
        if facts.stray_bytes(self.pattern):
            raise DeclinedError("a pattern could match a part of a character")
        if not self._grows:
            everything = Alphabet(self.locale, charset.EVERYTHING)
            self._wide = self._wide or self._compile(everything, utf8=True)
        elif not self._strangers or self._strangers.find(block, 0, len(block)) is not None:
            self._grow(self.locale.decode(block))
        assert self._wide
        return self._wide

    def _grow(self, text: str) -> None:
        self._strangers = None
        self.alphabet = self.alphabet.covering(text)
        self._wide = self._compile(self.alphabet, utf8=True)
        known = charset.difference(self.alphabet.chars, charset.SURROGATES)
        ranges = "".join(f"{chr(low)}-{chr(high)}" for low, high in known)
        self._strangers = JitPattern(f"[^{ranges}]", UNLIMITED, self.separator, utf8=True)

    def _compile(self, alphabet: Alphabet, *, utf8: bool = False) -> JitPattern:
        separator = self.separator.decode()
        absent = charset.union(charset.single(separator), charset.SURROGATES)
        engines = Engines(resolve(self.pattern, self._root, alphabet, absent))
        longest_line = engines.span_limit if self.needs_longest else engines.test_limit
        if self.pattern.perl and not engines.pattern.has_backrefs:
            longest_line = min(longest_line, engines.cheap_limit)  # The script may skip that line.
        if longest_line < 0:
            raise DeclinedError("backtracking could be slow, or miss a pattern's longest match")
        source = self.source(BlockDialect(engines.pattern, separator))
        return JitPattern(source, longest_line, self.separator, utf8=utf8)


def _in_bytes(root: Node, locale: Locale) -> Node | None:
    """The pattern with a literal for each byte of UTF-8, if that is sure to match the same."""
    leaves: list[Node] = []

    def spell(leaf: Node) -> Node:
        leaves.append(leaf)
        if isinstance(leaf, Literal) and not leaf.char.isascii():
            return Sequence(tuple([Literal(chr(byte)) for byte in locale.encode(leaf.char)]))
        return leaf

    spelled = tree.map_leaves(root, spell)
    for leaf in leaves:
        is_ascii_set = (
            isinstance(leaf, Bracket)
            and not leaf.negated
            and all(chr(high).isascii() for _, high in leaf.ranges)
        )
        if not (is_ascii_set or isinstance(leaf, Literal | Anchor | Backref)):
            return None
    # An empty match could fall inside a character.
    tied = facts.is_tied_to(root, tree.LINE_START) or facts.is_tied_to(root, tree.LINE_END)
    return spelled if tied or not facts.can_be_empty(root) else None


class Selection(BlockPattern):
    """Finds the lines of a block that a pattern matches."""

    def source(self, dialect: BlockDialect) -> str:
        return f"({dialect.after_groups(1).text()}.*+){dialect.line_end}"

    def first_line(self, block: bytes, start: int, end: int) -> int:
        """Where the first matching line starts, or `end`. The bounds are starts of lines."""
        found = self.variant(block).find(block, start, end)
        return end if found is None else block.rfind(self.separator, start, found) + 1 or start

    def partition(self, block: bytes) -> list[bytes]:
        """For each matching line, three items: the lines before it that do not match, in two
        parts, and the line without its separator. The lines after the last come last."""
        *pieces, rest = self._cut(block)
        return [*chain.from_iterable(map(bytes.rpartition, pieces, repeat(self.separator))), rest]

    def line_ends(self, block: bytes) -> list[int]:
        """Where the line after each matching line starts."""
        return list(accumulate([len(piece) + 1 for piece in self._cut(block)[:-1]]))

    def _cut(self, block: bytes) -> list[bytes]:
        """The block, split at the separator of each matching line."""
        marked, count = self.variant(block).replace(b"${1}" + _MARK, block)
        pieces = marked.split(_MARK) if count else [block]
        if len(pieces) != count + 1:
            raise DeclinedError("the text holds the bytes that mark a match")
        return pieces
