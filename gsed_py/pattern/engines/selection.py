"""Choose the engine for a pattern and a subject."""

from __future__ import annotations

import re

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import UNLIMITED, Cost
from gsed_py.pattern.analysis.longest import first_is_longest
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.syntax.tree import Chars, Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from gsed_py.pattern.analysis.resolve import Resolved

    class Match(Protocol):
        def span(self, group: int = 0, /) -> tuple[int, int]: ...

    class Engine(Protocol):
        def search(self, subject: str, /) -> Match | None: ...
        def finditer(self, subject: str, /) -> Iterator[Match]: ...


class _Unpruned(Dialect):
    """`regex` never tries a repeat twice at one place, unless it sees a reference follow it.

    It overlooks those beyond an enclosing repeat, and so misses `(.{2,})*\\1` at the start of
    `abcdcd`. A test of group 1 that always passes, at the end of each repeated group, stops that.
    """

    def repeated(self, body: Node) -> str:
        atom = super().repeated(body)
        return atom if isinstance(body, Chars) else rf"(?:{atom}(?(1)\b{{0}}|(?=.|\Z)))"


class Engines:
    """The engines for one resolved pattern. Each is compiled when it is first needed.

    `re` is the quickest, but it backtracks: it gets subjects up to `test_limit` characters when
    any match will do, and up to `span_limit` when the match must be the longest.
    """

    def __init__(self, pattern: Resolved) -> None:
        self.pattern = pattern
        self._cost = Cost(pattern)
        self._backrefs = facts.has_backrefs(pattern.tree)
        self._backtracking: re.Pattern[str] | None = None
        self._longest: Engine | None = None
        self._span_limit: int | None = None
        # No automaton can run back-references, so nothing would be quicker on a long subject.
        hopeless = self._backrefs and not self._cost.explosive
        self.test_limit = UNLIMITED if hopeless else self._cost.longest_subject()

    @property
    def span_limit(self) -> int:
        if self._span_limit is None:
            exact = first_is_longest(self.pattern.tree, self._cost)
            self._span_limit = self.test_limit if exact else -1
        return self._span_limit

    def for_test(self, subject: str) -> Engine:
        return self.backtracking() if len(subject) <= self.test_limit else self.longest()

    def for_spans(self, subject: str) -> Engine:
        return self.backtracking() if len(subject) <= self.span_limit else self.longest()

    def backtracking(self) -> re.Pattern[str]:
        if self._backtracking is None:
            self._backtracking = re.compile(Dialect(self.pattern).text(), re.DOTALL | re.ASCII)
        return self._backtracking

    def longest(self) -> Engine:
        """An engine that always finds the longest match: in linear time, where it can."""
        if self._longest is None:
            from gsed_py.pattern.engines.linear import compile_linear

            linear = None if self._backrefs else compile_linear(self.pattern)
            self._longest = linear or self._exhaustive()
        return self._longest

    def _exhaustive(self) -> Engine:
        if self.span_limit >= 0:
            return self.backtracking()
        import regex

        dialect = _Unpruned(self.pattern) if self._backrefs else Dialect(self.pattern)
        return regex.compile(dialect.text(), regex.DOTALL | regex.ASCII | regex.POSIX)
