"""Prove that the first match that a backtracking engine finds is the longest one.

POSIX wants the longest: `a|ab` must match all of `ab`. Where the proof fails, a slower engine runs.
"""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Anchor, Backref, Chars, Node, Repeat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.analysis.cost import Cost


def first_is_longest(root: Node, cost: Cost) -> bool:
    if cost.explosive:
        return False
    if facts.is_tied_to(root, tree.END):
        return True  # All matches end at one place.
    flat = all(map(_is_flat, tree.flatten(root)))
    if facts.has_backrefs(root):
        return flat and cost.deterministic
    if flat:
        # Of two ways to match, taking the later end of each step is a way too. So the
        # greediest way ends last.
        return True
    from gsed_py.pattern.analysis.automaton import preference_never_shortens

    return preference_never_shortens(root)


def _is_flat(step: Node) -> bool:
    if isinstance(step, Repeat):
        return isinstance(step.body, Chars | Backref)
    return isinstance(step, Chars | Anchor | Backref)
