"""Choose the engine for a pattern and a subject, and say why.

Python's `re` is the quickest, but it backtracks: it may miss the longest match, or take very long.
So it gets subjects only up to some length (`limit_for_re`), and another engine gets the rest.
"""

from __future__ import annotations

import re
from functools import cached_property

from gsed_py import stage_log
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import (
    NEVER,
    RARE,
    UNLIMITED,
    Cost,
    has_tie_at_end,
    has_tie_of_turns,
    never_last,
    rarest_part,
)
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import END, START, Anchor, Chars, Node, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Protocol, TypeAlias

    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.engines.simulation import Simulation

    Backtracking: TypeAlias = "re.Pattern[str] | TwoPasses"
    Template = str | Callable[[re.Match[str]], str]

    class Match(Protocol):
        def span(self, group: int = 0, /) -> tuple[int, int]: ...

    class Engine(Protocol):
        def test(self, subject: str, /) -> bool: ...
        def finditer(self, subject: str, /) -> Iterator[Match]: ...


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
    if spans and (has_tie_at_end(pattern) or has_tie_of_turns(pattern)):
        return NEVER, "it may fill the groups otherwise than GNU sed"
    if source.perl and (pattern.has_backrefs or cost.degree <= 3):
        return UNLIMITED, "the other engine would backtrack too"
    if pattern.has_backrefs and cost.degree <= 2:
        return UNLIMITED, "with a back-reference, no engine is sure to be quicker"
    return cost.longest_subject(), f"its worst time grows as length ** {max(cost.degree, 1)}"


class Engines:
    """The engines for one resolved pattern. Each is compiled when it is first needed.

    `re` gets subjects up to `test_limit` characters when any match will do, and up to
    `span_limit` when it must be the right one. `pattern` may be a rewritten form of the one given.
    """

    def __init__(self, pattern: Resolved, *, interruptible: bool = False) -> None:
        # Under a time limit, `re` may get only what it compiles quickly: nothing can stop it.
        is_short = len(pattern.source.text) <= _LONGEST_WITHOUT_DEADLINE
        is_quick = is_short and pattern.alphabet == charset.ASCII
        cost = Cost(pattern) if is_quick or not interruptible else None
        self._as_given = pattern  # A rewritten form has the same matches, but not all its groups.
        if cost and not pattern.source.perl:
            pattern, cost = _tamed(pattern, cost)
        self.pattern = pattern
        self._cost = cost
        self._interruptible = interruptible
        self._other: Engine | None = None
        self._own: Simulation | None = None
        self.test_limit = self._limit(spans=False)

    @cached_property
    def span_limit(self) -> int:
        has_lost_groups = self.pattern is not self._as_given and self.pattern.source.needs_groups
        return NEVER if has_lost_groups else self._limit(spans=True)

    def sign(self) -> re.Pattern[str] | None:
        """For a pattern that is slow to try: finds a part of each match, which most lines lack."""
        pattern, cost = self.pattern, self._cost
        is_slow = cost and not cost.is_long_list and (cost.explosive or cost.repeats_a_group)
        if pattern.source.perl or not is_slow:
            return None
        chance, part = rarest_part(pattern.tree)
        return _for_re(pattern.but(tree=part)) if chance < RARE else None

    @property
    def cheap_limit(self) -> int:
        """The longest subject for backtracking, when there is a way round it."""
        return self._cost.longest_subject() if self._cost else NEVER

    def test(self, subject: str) -> bool:
        if len(subject) <= self.test_limit or self._has_short_runs(subject):
            return self.backtracking.search(subject) is not None
        return self.other().test(subject)

    def backtracking_for(self, subject: str) -> Backtracking | None:
        engine, limit = self.quickest
        if len(subject) <= limit or (self.span_limit != NEVER and self._has_short_runs(subject)):
            return engine
        return None

    def for_spans(self, subject: str) -> Backtracking | Engine:
        return self.backtracking_for(subject) or self.other()

    def _has_short_runs(self, subject: str) -> bool:
        """Whether a long subject suits `re` all the same, as no repeat can take much of it."""
        return self._long_run is not None and self._long_run.search(subject) is None

    @cached_property
    def _long_run(self) -> re.Pattern[str] | None:
        pattern, cost = self.pattern, self._cost
        if not cost or self.test_limit == NEVER or self._interruptible or pattern.has_backrefs:
            return None
        if facts.is_tied_to(pattern.tree, START):
            return None  # Our automaton reads no further than the one attempt does.
        loops = [node for node in facts.repeats_of(pattern.tree) if node.most is None]
        sets = set(map(facts.chars_of, loops))
        spelled = [Dialect(pattern).write(Chars(members)) for members in sets]
        runs = [f"{one}(?<!{one}{one}){one}{{{cost.longest_run()}}}" for one in spelled]
        return re.compile("|".join(runs), re.DOTALL)

    @cached_property
    def quickest(self) -> tuple[Backtracking | None, int]:
        """A way to find the right matches with `re`, if any, and the longest subject for it."""
        if self.span_limit != NEVER:
            return self.backtracking, self.span_limit
        return self._in_two_passes() or (None, NEVER)

    def _in_two_passes(self) -> tuple[TwoPasses, int] | None:
        pattern, cost = self.pattern, self._cost
        if not cost or pattern.source.perl or not pattern.source.needs_groups:
            return None
        if pattern is not self._as_given or has_tie_of_turns(pattern):
            return None
        rewritten, span_cost = _unambiguous(pattern, cost)
        if not span_cost.first_is_longest:
            return None
        # If it needed no rewriting, then it is a tie at the end that kept it from `re`.
        inner = tree.map_leaves(pattern.tree, never_last if rewritten is pattern else _untested)
        group_cost = Cost(pattern.but(tree=Sequence((START, inner, END))))
        if group_cost.explosive:
            return None
        limit = min(self._capped(each.longest_subject(), each) for each in (span_cost, group_cost))
        self._log(f"to replace, re in two passes up to {limit} characters")
        return TwoPasses(_for_re(rewritten), _for_re(pattern.but(tree=inner))), limit

    @cached_property
    def backtracking(self) -> re.Pattern[str]:
        return _for_re(self.pattern)

    def own(self) -> Simulation:
        """Our own engine. Not for back-references, nor for Perl's patterns."""
        if self._own is None:
            from gsed_py.pattern.engines.simulation import Simulation

            self._own = Simulation(self.pattern)
        return self._own

    def other(self) -> Engine:
        """The engine that is right on every subject."""
        if self._other is None:
            self._other, reason = self._choose_other()
            self._log(f"in place of re, {reason}")
        return self._other

    def _choose_other(self) -> tuple[Engine, str]:
        pattern, cost = self.pattern, self._cost
        if not (pattern.source.perl or pattern.has_backrefs):
            from gsed_py.pattern.engines.bounded import EachEnd, greatest_length

            if self.test_limit == UNLIMITED and (longest := greatest_length(pattern)):
                return EachEnd(self.backtracking, longest), "re at each end that a match can have"
            return self.own(), "our own automaton"
        from gsed_py.pattern.engines import backtracking

        if pattern.source.perl:
            perl = backtracking.compile_perl(pattern.source, pattern.locale)
            return perl, "regex, as the pattern is Perl's"
        ours = backtracking.ReferenceSearch(self._as_given)
        if cost and (limit := backtracking.limit_for_regex(pattern, cost)) != NEVER:
            first = None if self._interruptible else self.backtracking.search
            engine = backtracking.LongestByRegex(pattern, first, ours, limit)
            return engine, f"regex up to {limit} characters, and else our own search"
        return ours, "our own search with back-references"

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


class TwoPasses:
    """Runs a pattern on `re`, though the first way that it finds could fill the groups wrongly.

    One form of the pattern finds each span. Another then has to match just that text, and gives
    the groups if it does. This has those methods of `re.Pattern` that `s` calls.
    """

    def __init__(self, for_spans: re.Pattern[str], for_groups: re.Pattern[str]) -> None:
        self._spans = for_spans
        self._fullmatch = for_groups.fullmatch

    def _with_groups(self, span: re.Match[str]) -> re.Match[str]:
        return self._fullmatch(span.string, span.start(), span.end()) or span

    def search(self, subject: str, /) -> re.Match[str] | None:
        span = self._spans.search(subject)
        return span and self._with_groups(span)

    def finditer(self, subject: str, /) -> Iterator[re.Match[str]]:
        return map(self._with_groups, self._spans.finditer(subject))

    def subn(self, template: Template, subject: str, /) -> tuple[str, int]:
        if isinstance(template, str):  # It is literal text.
            return self._spans.subn(template, subject)
        whole = self._fullmatch  # As `_with_groups`, with a call less for each match.
        return self._spans.subn(lambda m: template(whole(subject, *m.span()) or m), subject)


def _untested(leaf: Node) -> Node:
    """For the groups of a rewritten pattern: its anchors are at the ends, and have been tested."""
    return Sequence(()) if isinstance(leaf, Anchor) else leaf


def _for_re(pattern: Resolved) -> re.Pattern[str]:
    return re.compile(Dialect(pattern).text(), re.DOTALL | re.ASCII)


def _tamed(pattern: Resolved, cost: Cost) -> tuple[Resolved, Cost]:
    """A form of the pattern that suits backtracking better, if there is need and one is found."""
    if not pattern.has_backrefs:
        return (pattern, cost) if pattern.source.needs_groups else _unambiguous(pattern, cost)
    if cost.explosive and not cost.is_long_list:
        from gsed_py.pattern.analysis.automaton import with_unambiguous_loops

        root = with_unambiguous_loops(pattern.tree, facts.references(pattern.tree))
        if not (new_cost := Cost(rewritten := pattern.but(tree=root))).explosive:
            return rewritten, new_cost
    return pattern, cost


def _unambiguous(pattern: Resolved, cost: Cost) -> tuple[Resolved, Cost]:
    """A form, with no use for its groups, whose first match is the longest, if one is found."""
    if pattern.has_backrefs or cost.is_long_list or cost.first_is_longest:
        return pattern, cost
    from gsed_py.pattern.analysis.automaton import unambiguous

    if root := unambiguous(pattern.tree):
        rewritten = pattern.but(tree=root)
        if (new_cost := Cost(rewritten, is_rewritten=True)).first_is_longest:
            return rewritten, new_cost
    return pattern, cost
