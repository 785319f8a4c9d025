"""Pick the kind of matcher that a pattern needs."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.engines.matcher import Matcher, TreeMatcher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale


def matcher_for(pattern: Pattern, locale: Locale, *, interruptible: bool = False) -> Matcher:
    matcher: Matcher
    if pattern.tree is None:
        from gsed_py.pattern.engines.perl import PerlMatcher

        matcher = PerlMatcher(pattern, locale)
    elif locale.multibyte and (strays := facts.stray_bytes(pattern)):
        from gsed_py.pattern.engines.special import StrayByteMatcher

        matcher = StrayByteMatcher(pattern, pattern.tree, locale, strays)
    else:
        matcher = TreeMatcher(pattern, pattern.tree, locale)
        if facts.has_optional_end_anchor(pattern):
            from gsed_py.pattern.engines.ties import TieMatcher, tie_breaker

            if breaker := tie_breaker(pattern, locale):
                matcher = TieMatcher(matcher, breaker, locale)
    if pattern.multiline and pattern.separator != "\n":
        from gsed_py.pattern.engines.special import RecordMatcher

        return RecordMatcher(matcher)
    return matcher
