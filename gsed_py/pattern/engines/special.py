"""Matchers for the patterns that cannot simply be searched for in the subject."""

from __future__ import annotations

from gsed_py.pattern.engines.matcher import Matcher, TreeMatcher
from gsed_py.pattern.engines.spans import UNSET, Spans
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Literal, Node, Pattern, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.selection import Match
    from gsed_py.text import Locale


class RecordMatcher(Matcher):
    """The M flag under -z: GNU sed searches each NUL-separated record on its own."""

    def __init__(self, inner: Matcher) -> None:
        super().__init__(inner.pattern)
        self._inner = inner

    def test(self, subject: str) -> bool:
        return any(map(self._inner.test, subject.split(self.pattern.separator)))

    def prepare(self, subject: str) -> str:
        return self._inner.prepare(subject)

    def scan(self, subject: str) -> Iterator[Match]:
        offset = 0
        for record in subject.split(self.pattern.separator):
            for match in self._inner.scan(record):
                spans = map(match.span, range(self.pattern.groups + 1))
                yield Spans([s if s == UNSET else (s[0] + offset, s[1] + offset) for s in spans])
            offset += len(record) + 1


class StrayByteMatcher(TreeMatcher):
    """A pattern that spells part of a character: `\\xe2\\x80\\(\\x9c\\|\\x9d\\)`.

    Each character that holds one of the pattern's stray bytes is taken apart into its bytes.
    """

    def __init__(self, pattern: Pattern, root: Node, locale: Locale, strays: set[str]) -> None:
        self._locale = locale
        self._strays = strays
        super().__init__(pattern, tree.map_leaves(root, self._leaf), locale)

    def _leaf(self, node: Node) -> Node:
        if isinstance(node, Literal) and len(parts := self._apart(node.char)) > 1:
            return Sequence(tuple(map(Literal, parts)))
        return node

    def _apart(self, char: str) -> str:
        parts = self._locale.encode(char).decode("ascii", "surrogateescape")
        return char if self._strays.isdisjoint(parts) else parts

    def prepare(self, subject: str) -> str:
        return subject if subject.isascii() else "".join(map(self._apart, subject))

    def test(self, subject: str) -> bool:
        return super().test(self.prepare(subject))

    def shortcut(self) -> None:
        return None
