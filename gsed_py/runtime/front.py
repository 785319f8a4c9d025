"""Match a pattern near the front of a long text, without copying the text."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher

_FIRST_LOOK = 256  # Characters.
_GROWTH = 8  # Of each further look.


class Front:
    """The subject of each method is `text[start:]`."""

    def __init__(self, matcher: Matcher) -> None:
        pattern = matcher.pattern
        self._matcher = matcher
        self._has_no_stray_bytes = not facts.stray_bytes(pattern)
        self._ignores_context = self._has_no_stray_bytes and facts.ignores_context(pattern)
        self.is_anchored = self._has_no_stray_bytes and facts.starts_at_start(pattern)
        self.end = matcher.prefix_end

    def test(self, text: str, start: int) -> bool:
        if self.is_anchored:
            return self.end(text, start) is not None
        size = _FIRST_LOOK if self._ignores_context else len(text)
        while not self._matcher.test(text[start : start + size]):
            if start + size >= len(text):
                return False
            size *= _GROWTH
        return True
