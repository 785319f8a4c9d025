"""Choose the engine for a pattern and a subject, and say why.

Python's `re` is the quickest, but it backtracks: it may miss the longest match, or take very long.
So it gets subjects only up to some length (`limit_for_re`), and `other_engine` gets the rest.
"""

from __future__ import annotations

import re

from gsed_py import stage_log
from gsed_py.pattern.analysis.cost import UNLIMITED, Cost
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.syntax import charset
from gsed_py.pattern.syntax.tree import END, START, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.engines.simulation import Simulation
    from gsed_py.pattern.engines.two_passes import TwoPasses

    Backtracking = re.Pattern[str] | TwoPasses

    class Match(Protocol):
        def span(self, group: int = 0, /) -> tuple[int, int]: ...

    class Engine(Protocol):
        def search(self, subject: str, /) -> Match | None: ...
        def finditer(self, subject: str, /) -> Iterator[Match]: ...


NEVER = -1  # As a limit on the length of a subject.
_SLOWNESS_OF_OWN_ENGINE = 50  # Against RE2. Backtracking may cost so much more before we prefer it.
# Under a time limit `re` gets only so much, which takes it some hundredths of a second.
_STEPS_WITHOUT_DEADLINE = 2_000_000
_LONGEST_WITHOUT_DEADLINE = 200  # Characters in the pattern.


def limit_for_re(pattern: Resolved, cost: Cost | None, *, spans: bool) -> tuple[int, str]:
    """The longest subject for `re`, and the reason. Without `spans`, any match will do."""
    source = pattern.source
    is_unicode = pattern.alphabet[-1][1] > 127 and not pattern.locale.ascii_only
    if cost is None:
        return NEVER, "it cannot be stopped at a time limit"
    if cost.explosive:
        return NEVER, "backtracking could take exponential time, or try very many alternatives"
    if source.perl and source.ignore_case and is_unicode:
        return NEVER, "it lacks Perl's rules of case"
    if spans and not source.perl and not cost.first_is_longest:
        return NEVER, "its first match may not be the longest"
    if pattern.has_backrefs or (source.perl and cost.degree <= 3):
        return UNLIMITED, "the other engine would backtrack too"
    return cost.longest_subject(), f"its worst time grows as length ** {max(cost.degree, 1)}"


def other_engine(pattern: Resolved, *, interruptible: bool) -> tuple[Engine | None, str]:
    """An engine that is right on every subject, and the reason. None stands for our own."""
    if pattern.source.perl or pattern.has_backrefs:
        from gsed_py.pattern.engines.backtracking import compile_longest, compile_perl

        if pattern.source.perl:
            return compile_perl(pattern.source, pattern.locale), "regex, as the pattern is Perl's"
        return compile_longest(pattern), "regex, as no automaton can run a back-reference"
    if interruptible:
        return None, "our own automaton, as RE2 cannot be stopped at a time limit"
    from gsed_py.pattern.engines.linear import UnavailableError, compile_linear

    try:
        return compile_linear(pattern), "RE2"
    except UnavailableError as error:
        return None, f"our own automaton, as RE2 {error}"


class Engines:
    """The engines for one resolved pattern. Each is compiled when it is first needed.

    `re` gets subjects up to `test_limit` characters when any match will do, and up to
    `span_limit` when it must be the right one. `pattern` may be a rewritten form of the one given.
    """

    def __init__(self, pattern: Resolved, *, interruptible: bool = False) -> None:
        cost = None if interruptible and not _is_quick_to_compile(pattern) else Cost(pattern)
        if cost and not (pattern.source.needs_groups or pattern.source.perl):
            pattern, cost = _made_for_backtracking(pattern, cost)
        self.pattern = pattern
        self._cost = cost
        self._interruptible = interruptible
        self._backtracking: re.Pattern[str] | None = None
        self._other: Engine | None = None
        self._own: Simulation | None = None
        self._span_limit: int | None = None
        self._quickest: tuple[Backtracking | None, int] | None = None
        self.test_limit = self._limit(spans=False)

    @property
    def span_limit(self) -> int:
        if self._span_limit is None:
            self._span_limit = self._limit(spans=True)
        return self._span_limit

    @property
    def cheap_limit(self) -> int:
        """The longest subject for backtracking, when there is a way round it."""
        cost = self._cost
        return cost.longest_subject() if cost and not cost.explosive else NEVER

    def for_test(self, subject: str) -> Engine:
        return self._engine(len(subject), self.test_limit)

    def for_spans(self, subject: str) -> Engine:
        engine, limit = self.quickest()
        if engine and len(subject) <= limit:
            return engine
        return self._engine(len(subject), self.span_limit)

    def quickest(self) -> tuple[Backtracking | None, int]:
        """A way to find the right matches with `re`, if any, and the longest subject for it."""
        if self._quickest is None:
            if self.span_limit != NEVER:
                self._quickest = self.backtracking(), self.span_limit
            else:
                self._quickest = self._in_two_passes() or (None, NEVER)
        return self._quickest

    def _in_two_passes(self) -> tuple[TwoPasses, int] | None:
        pattern, cost = self.pattern, self._cost
        if not (cost and pattern.source.needs_groups) or pattern.source.perl:
            return None
        rewritten, span_cost = _made_for_backtracking(pattern, cost)
        if rewritten is pattern:
            return None
        from gsed_py.pattern.engines.two_passes import TwoPasses, without_anchors

        inner = without_anchors(pattern.tree)
        group_cost = Cost(pattern.but(tree=Sequence((START, inner, END))))
        if group_cost.explosive:
            return None
        limit = min(self._capped(each.longest_subject(), each) for each in (span_cost, group_cost))
        self._log(f"to replace, re in two passes up to {limit} characters")
        return TwoPasses(_for_re(rewritten), _for_re(pattern.but(tree=inner))), limit

    def backtracking(self) -> re.Pattern[str]:
        if self._backtracking is None:
            self._backtracking = _for_re(self.pattern)
        return self._backtracking

    def own(self) -> Simulation:
        """Our own engine. Not for back-references, nor for Perl's patterns."""
        if self._own is None:
            from gsed_py.pattern.engines.simulation import Simulation

            self._own = Simulation(self.pattern)
        return self._own

    def _engine(self, length: int, limit: int) -> Engine:
        if length <= limit:
            return self.backtracking()
        if self._other is None:
            other, reason = other_engine(self.pattern, interruptible=self._interruptible)
            self._log(f"in place of re, {reason}")
            self._other = other or self.own()
        may_stretch = self._other is self._own and limit != NEVER and not self._interruptible
        if (
            may_stretch
            and self._cost
            and length <= self._cost.longest_subject(_SLOWNESS_OF_OWN_ENGINE)
        ):
            return self.backtracking()
        return self._other

    def _limit(self, *, spans: bool) -> int:
        limit, reason = limit_for_re(self.pattern, self._cost, spans=spans)
        limit = self._capped(limit, self._cost)
        if stage_log.is_on():
            choice = {NEVER: "not re", UNLIMITED: "re"}.get(limit, f"re up to {limit} characters")
            self._log(f"to {'replace' if spans else 'test'}, {choice}, as {reason}")
        return limit

    def _capped(self, limit: int, cost: Cost | None) -> int:
        if self._interruptible and cost:
            return min(limit, cost.longest_for_steps(_STEPS_WITHOUT_DEADLINE))
        return limit

    def _log(self, decision: str) -> None:
        text = "ASCII" if self.pattern.alphabet == charset.ASCII else "other"
        stage_log.log("engine", f"/{self.pattern.source.text}/ on {text} text: {decision}")


def _is_quick_to_compile(pattern: Resolved) -> bool:
    """Whether `re` may be considered under a time limit, though nothing can stop it."""
    is_short = len(pattern.source.text) <= _LONGEST_WITHOUT_DEADLINE
    return is_short and pattern.alphabet == charset.ASCII and not pattern.has_backrefs


def _for_re(pattern: Resolved) -> re.Pattern[str]:
    return re.compile(Dialect(pattern).text(), re.DOTALL | re.ASCII)


def _made_for_backtracking(pattern: Resolved, cost: Cost) -> tuple[Resolved, Cost]:
    """A form of an ambiguous pattern that backtracking gets right, if one can be found."""
    if pattern.has_backrefs or cost.is_long_list or cost.first_is_longest:
        return pattern, cost
    from gsed_py.pattern.analysis.longest import unambiguous

    if root := unambiguous(pattern.tree, pattern.source.groups):
        rewritten = pattern.but(tree=root)
        if (new_cost := Cost(rewritten, is_rewritten=True)).first_is_longest:
            return rewritten, new_cost
    return pattern, cost
