"""Run an ambiguous pattern on `re`, though its groups are needed.

The rewritten pattern (`longest.unambiguous`) finds each span. The original then has to match just
that text, so the first way that it finds is the preferred one among the longest.
"""

from __future__ import annotations

from gsed_py.pattern.syntax import tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    import re
    from collections.abc import Callable, Iterator
    from typing import Any

    Match = re.Match[str]


def without_anchors(root: tree.Node) -> tree.Node:
    """A pattern that can be rewritten has anchors only at its ends. The first pass tests them."""
    nothing = tree.Sequence(())
    return tree.map_leaves(root, lambda leaf: nothing if isinstance(leaf, tree.Anchor) else leaf)


class TwoPasses:
    """Has those methods of `re.Pattern` that `s` calls."""

    def __init__(self, for_spans: re.Pattern[str], for_groups: re.Pattern[str]) -> None:
        self._spans = for_spans
        self._fullmatch = for_groups.fullmatch

    def _with_groups(self, span: Match) -> Match:
        match = self._fullmatch(span.string, span.start(), span.end())
        assert match
        return match

    def search(self, subject: str, /) -> Match | None:
        span = self._spans.search(subject)
        return span and self._with_groups(span)

    def finditer(self, subject: str, /) -> Iterator[Match]:
        return map(self._with_groups, self._spans.finditer(subject))

    def subn(self, template: str | Callable[[Match], str], subject: str, /) -> tuple[str, int]:
        if isinstance(template, str):  # It is literal text.
            return self._spans.subn(template, subject)
        fullmatch: Callable[[str], Any] = self._fullmatch
        return self._spans.subn(lambda span: template(fullmatch(span[0])), subject)
