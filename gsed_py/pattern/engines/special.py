"""Matchers for the patterns that `TreeMatcher` cannot run by itself."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.engines.matcher import Matcher, TreeMatcher
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Literal, Node, Pattern, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.pattern.engines.selection import Backtracking, Match
    from gsed_py.text import Locale


class PerlMatcher(Matcher):
    """A pattern in Perl's syntax that is left to the `regex` package."""

    def __init__(self, pattern: Pattern, locale: Locale) -> None:
        from gsed_py.pattern.engines.backtracking import compile_perl

        super().__init__(pattern)
        self._engine = compile_perl(pattern, locale)

    def test(self, subject: str) -> bool:
        return self._engine.search(subject) is not None

    def scan(self, subject: str) -> Iterator[Match]:
        return self._engine.finditer(subject)


class _Shifted:
    """A match in a part of the subject that starts at `offset`."""

    def __init__(self, match: Match, offset: int) -> None:
        self._match = match
        self._offset = offset

    def span(self, group: int = 0, /) -> tuple[int, int]:
        start, end = self._match.span(group)
        return (start, end) if start < 0 else (start + self._offset, end + self._offset)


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
                yield _Shifted(match, offset)
            offset += len(record) + 1


class _Parts(dict[int, str]):
    """A table for `str.translate` that asks about each character once."""

    def __init__(self, apart: Callable[[str], str]) -> None:
        self._apart = apart

    def __missing__(self, code: int) -> str:
        self[code] = parts = self._apart(chr(code))
        return parts


class StrayByteMatcher(TreeMatcher):
    """A pattern that spells part of a character: `\\xe2\\x80\\(\\x9c\\|\\x9d\\)`.

    Each character that holds one of the pattern's stray bytes is taken apart into its bytes.
    """

    def __init__(self, pattern: Pattern, root: Node, locale: Locale, interruptible: bool) -> None:
        self._locale = locale
        self._strays = facts.stray_bytes(pattern)
        self._parts = _Parts(self._apart)
        super().__init__(pattern, tree.map_leaves(root, self._leaf), locale, interruptible)

    def _leaf(self, node: Node) -> Node:
        if isinstance(node, Literal) and len(parts := self._apart(node.char)) > 1:
            return Sequence(tuple(map(Literal, parts)))
        return node

    def _apart(self, char: str) -> str:
        parts = self._locale.encode(char).decode("ascii", "surrogateescape")
        return char if self._strays.isdisjoint(parts) else parts

    def prepare(self, subject: str) -> str:
        return subject if subject.isascii() else subject.translate(self._parts)

    def test(self, subject: str) -> bool:
        return super().test(self.prepare(subject))

    def backtracking_for(self, subject: str) -> Backtracking | None:
        return super().backtracking_for(subject) if self.prepare(subject) == subject else None
