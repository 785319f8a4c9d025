"""Matchers for the patterns that `TreeMatcher` cannot run by itself."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.engines.matcher import Matcher, TreeMatcher
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Bracket, Literal, Node, Pattern, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.pattern.engines.selection import Backtracking, Match
    from gsed_py.text import Locale

_AS_LINE_ANCHORS: dict[Node, Node] = {tree.START: tree.LINE_START, tree.END: tree.LINE_END}


class PerlMatcher(Matcher):
    """A pattern in Perl's syntax that is left to the `regex` package."""

    def __init__(self, pattern: Pattern, locale: Locale) -> None:
        from gsed_py.pattern.engines.backtracking import compile_perl

        super().__init__(pattern)
        self._engine = compile_perl(pattern, locale)

    def test(self, subject: str) -> bool:
        return self._engine.test(subject)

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


def tree_for_addresses(pattern: Pattern, root: Node, locale: Locale) -> Node | None:
    r"""The tree as GNU sed tests it in an address under M, if it does so otherwise than in `s`.

    It asks a quick automaton, which takes \` and \' for ^ and $ (`N;/c\'/Mp`), and under -z reads
    across records (`N;/a.b/Mp`). What that cannot run goes to the full engine, as `s` does.
    """
    nodes = list(tree.walk(root))
    differs = pattern.separator != "\n" or not _AS_LINE_ANCHORS.keys().isdisjoint(nodes)
    if not differs or facts.has_backrefs(root):
        return None
    if locale.multibyte and any(map(_needs_full_engine, nodes)):
        return None
    return tree.map_leaves(root, lambda leaf: _AS_LINE_ANCHORS.get(leaf, leaf))


def _needs_full_engine(node: Node) -> bool:
    """In a multibyte locale, the automaton takes no set but `.`, digits, and a list of members."""
    if not isinstance(node, Bracket) or node == Bracket(negated=True):
        return facts.is_word_anchor(node)
    digits = range(ord("0"), ord("9") + 1)
    is_list = all(low == high or (low in digits and high in digits) for low, high in node.ranges)
    return bool(node.negated or node.collated or set(node.classes) - {"digit"} or not is_list)


class AddressMatcher(Matcher):
    """Tests with one matcher, and finds the matches for `s` with another."""

    def __init__(self, inner: Matcher, tester: Matcher) -> None:
        super().__init__(inner.pattern)
        self._inner = inner
        self._tester = tester

    def test(self, subject: str) -> bool:
        return self._tester.test(subject)

    def prepare(self, subject: str) -> str:
        return self._inner.prepare(subject)

    def scan(self, subject: str) -> Iterator[Match]:
        return self._inner.scan(subject)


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
