"""For the block path: whether GNU sed may fill a pattern's groups otherwise than the JIT."""

from __future__ import annotations

from gsed_py.pattern.analysis.resolve import alphabet_of, resolve
from gsed_py.pattern.engines.selection import has_tie_at_end
from gsed_py.pattern.syntax.charset import ASCII

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.text import Locale


def tie_breaker(pattern: Pattern, locale: Locale) -> bool:
    root = pattern.tree
    return root is not None and has_tie_at_end(resolve(pattern, root, alphabet_of(locale, ASCII)))
