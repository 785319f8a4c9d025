r"""Under M, GNU sed's addresses mostly take \` and \' for ^ and $: `N;/c\'/Mp`.

It asks a quick automaton that knows no better. `s`, and any pattern that the automaton cannot run,
go to its full engine, for which they are the ends of the pattern space.
"""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.engines.matcher import Matcher
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Bracket, Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.selection import Match
    from gsed_py.text import Locale

_AS_LINE_ANCHORS: dict[Node, Node] = {tree.START: tree.LINE_START, tree.END: tree.LINE_END}


def tree_for_addresses(root: Node, locale: Locale) -> Node | None:
    """The tree as GNU sed tests it under M, if that is another."""
    nodes = list(tree.walk(root))
    if facts.has_backrefs(root) or _AS_LINE_ANCHORS.keys().isdisjoint(nodes):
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
