"""Run a pattern over a whole block of lines with PCRE2's JIT."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.alphabet import Alphabet
from gsed_py.pattern.analysis.cost import UNLIMITED
from gsed_py.pattern.analysis.resolve import depends_on_locale, resolve
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.engines.selection import Engines
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Bracket, Literal

try:
    import pcre2
except ImportError:
    pcre2 = None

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

    def word_anchor(self, kind: str) -> str:
        if kind not in "^$":
            return super().word_anchor(kind)
        if self._separator != "\n":  # It would have to match beside a newline too.
            raise DeclinedError
        return kind

    def backref(self, number: int) -> str:
        return f"\\g{{{number + self._groups_before}}}"

    def none_of(self, others: Charset) -> str:
        return f"[^{self.ranges(others)}{self.line_end}]"

    def wide_char(self, code: int) -> str:
        return chr(code)


class Variant:
    """A pattern compiled for one alphabet."""

    def __init__(self, source: str, longest_line: int, separator: bytes, *, utf8: bool) -> None:
        newline = "(*LF)" if separator == b"\n" else "(*NUL)"
        limit = f"(*LIMIT_MATCH={_MATCH_LIMIT})" if longest_line < _SHORT_LINE else ""
        flags = pcre2.MULTILINE | pcre2.ASCII | (pcre2.UNICODE if utf8 else 0)
        self._compiled = _call(pcre2.compile, (newline + limit + source).encode(), flags)
        self._longest_line = max(longest_line, _SHORT_LINE)
        self._separator = separator
        self.utf8 = utf8

    def replace(self, template: bytes, block: bytes) -> tuple[bytes, int]:
        self._check_lines(block, 0, len(block))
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
                raise DeclinedError


def _call(function: Any, *arguments: object) -> Any:
    try:
        return function(*arguments)
    except pcre2.LibraryError:  # Invalid UTF-8, a full stack, the match limit, or no JIT here.
        raise DeclinedError from None


class BlockPattern:
    """A pattern for blocks of any text. A subclass says what to make of it, in `source`."""

    needs_longest = False
    asks_locale = False  # Even if the pattern does not, so `alphabet` must cover each block.

    def __init__(self, pattern: Pattern, locale: Locale, separator: str) -> None:
        root = pattern.tree
        if pcre2 is None or root is None or facts.stray_bytes(pattern):
            raise DeclinedError
        if pattern.separator != separator or (pattern.ignore_case and facts.has_backrefs(root)):
            raise DeclinedError
        self.pattern = pattern
        self.locale = locale
        self.separator = separator.encode()
        self._root = root
        self._grows = self.asks_locale or depends_on_locale(pattern, root)
        self.alphabet = Alphabet(locale, charset.ASCII)
        self._strangers: Variant | None = None
        self._wide: Variant | None = None
        self._bytewise = locale.ascii_only or (
            locale.codec == "utf-8" and not self._grows and _is_blind_to_utf8(root)
        )
        self._narrow = self._compile(Alphabet(locale, _BYTES) if self._bytewise else self.alphabet)

    def source(self, dialect: BlockDialect) -> str:
        return dialect.text()

    def variant(self, block: bytes) -> Variant:
        if self._bytewise or block.isascii():
            return self._narrow
        if self.locale.codec != "utf-8":
            raise DeclinedError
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
        self._strangers = Variant(f"[^{ranges}]", UNLIMITED, self.separator, utf8=True)

    def _compile(self, alphabet: Alphabet, *, utf8: bool = False) -> Variant:
        separator = self.separator.decode()
        absent = charset.union(charset.single(separator), charset.SURROGATES)
        engines = Engines(resolve(self.pattern, self._root, alphabet, absent))
        longest_line = engines.span_limit if self.needs_longest else engines.test_limit
        if longest_line < 0:
            raise DeclinedError
        source = self.source(BlockDialect(engines.pattern, separator))
        return Variant(source, longest_line, self.separator, utf8=utf8)


def _is_blind_to_utf8(root: Node) -> bool:
    """True if all matches are ASCII and none can start inside a character, so bytes will do."""
    for node in tree.walk(root):
        if isinstance(node, Literal) and not node.char.isascii():
            return False
        if isinstance(node, Bracket) and (node.negated or any(h > 127 for _, h in node.ranges)):
            return False
    tied = facts.is_tied_to(root, tree.LINE_START) or facts.is_tied_to(root, tree.LINE_END)
    return tied or not facts.can_be_empty(root)
