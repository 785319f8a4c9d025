"""Pick the kind of matcher that a pattern needs. `engines/selection.py` picks its engines."""

from __future__ import annotations

from gsed_py import stage_log
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.engines.matcher import Matcher, TreeMatcher
from gsed_py.pattern.syntax.parser import too_big_for_limits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.text import Locale

# The passes over a tree do not look at the deadline. This much work takes them about a second.
_HEAVIEST_INTERRUPTIBLE = 400_000


def matcher_for(pattern: Pattern, locale: Locale, *, interruptible: bool = False) -> Matcher:
    """An interruptible matcher raises `LimitError` soon after the thread's deadline."""
    root = pattern.tree
    if root is None or (pattern.perl and interruptible):
        from gsed_py.pattern.engines.special import PerlMatcher

        stage_log.log("engine", f"/{pattern.text}/: regex, as no other engine can run it here")
        return PerlMatcher(pattern, locale)
    if interruptible and facts.weight(root) > _HEAVIEST_INTERRUPTIBLE:
        raise too_big_for_limits()
    matcher = _for_tree(pattern, root, locale, interruptible)
    if not pattern.multiline or pattern.perl:
        return matcher
    from gsed_py.pattern.engines.special import AddressMatcher, RecordMatcher, tree_for_addresses

    if pattern.separator != "\n":
        matcher = RecordMatcher(matcher)
    if tested := tree_for_addresses(pattern, root, locale):
        return AddressMatcher(matcher, _for_tree(pattern, tested, locale, interruptible))
    return matcher


def _for_tree(pattern: Pattern, root: Node, locale: Locale, interruptible: bool) -> Matcher:
    if locale.multibyte and facts.stray_bytes(pattern):
        from gsed_py.pattern.engines.special import StrayByteMatcher

        return StrayByteMatcher(pattern, root, locale, interruptible)
    return TreeMatcher(pattern, root, locale, interruptible)
