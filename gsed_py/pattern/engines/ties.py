"""Of two ways to match the same text, GNU sed prefers one that does not end on an anchor.

`echo a, | sed -E 's/(.*)(,|$)/\\1/'` prints `a`, though the `.*` could have taken the comma.
"""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import Cost
from gsed_py.pattern.analysis.resolve import Alphabet, resolve
from gsed_py.pattern.engines.matcher import Matcher
from gsed_py.pattern.syntax import charset
from gsed_py.pattern.syntax.tree import Anchor, Bracket, Choice, Group, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.selection import Match
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale

_NOTHING = Bracket()


def tie_breaker(pattern: Pattern, locale: Locale) -> Node | None:
    """The pattern without the ways that end on an anchor, if both kinds can match one text."""
    root = pattern.tree
    if not root or not facts.has_optional_end_anchor(pattern):
        return None
    # With something to follow it, a pattern is deterministic only if it has one way to match.
    loose = pattern.but(loose_anchors="^$")  # Lest a `$` hide what follows it.
    followed = resolve(loose, Sequence((root, _NOTHING)), Alphabet(locale, charset.ASCII))
    breaker = _without_final_anchors(root, not pattern.multiline, is_last=True)
    return None if breaker == root or Cost(followed).deterministic else breaker


def _without_final_anchors(node: Node, dollar_is_final: bool, *, is_last: bool) -> Node:
    match node:
        case Anchor(kind) if kind not in "^`":
            is_final = is_last or kind == "'" or (kind == "$" and dollar_is_final)
            return _NOTHING if is_final else node
        case Sequence(parts) | Choice(parts):
            last = len(parts) - 1 if isinstance(node, Sequence) else 0
            changed = [
                _without_final_anchors(part, dollar_is_final, is_last=is_last and index >= last)
                for index, part in enumerate(parts)
            ]
            return node.but(parts=tuple(changed))
        case Group(body) | Repeat(body):
            is_last &= not isinstance(node, Repeat) or node.most == 1
            return node.but(body=_without_final_anchors(body, dollar_is_final, is_last=is_last))
        case _:
            return node


class TieMatcher(Matcher):
    """Takes the groups from a match of the tie breaker, where that has the same span."""

    def __init__(self, inner: Matcher, breaker: Matcher) -> None:
        super().__init__(inner.pattern)
        self._inner = inner
        self._breaker = breaker

    def test(self, subject: str) -> bool:
        return self._inner.test(subject)

    def prefix_end(self, subject: str, start: int) -> int | None:
        return self._inner.prefix_end(subject, start)

    def scan(self, subject: str) -> Iterator[Match]:
        others = self._breaker.scan(subject)
        other = next(others, None)
        for match in self._inner.scan(subject):
            while other and other.span()[0] < match.span()[0]:
                other = next(others, None)
            yield other if other and other.span() == match.span() else match
