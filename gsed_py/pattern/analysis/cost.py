"""How much a backtracking engine may have to do, in the worst case, to run a pattern; and whether
its first match is the longest.

The pattern is walked from its end, knowing what can follow each place. A choice costs nothing
when the next character settles it, or when whatever follows is sure to match.
"""

from __future__ import annotations

import sys
from functools import cached_property

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Chars,
    Choice,
    Group,
    Lazy,
    Look,
    Node,
    Repeat,
    Sequence,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset

NEVER, UNLIMITED = -1, sys.maxsize  # As limits on the length of a subject.
_TRIES_PER_CHAR = 2000  # The worst case that we accept.
_LONGEST_WITH_STACK = 100_000  # Each turn of a repeated group is saved on a stack.
_MOST_COMPARED = 200  # Alternatives are compared in pairs.
_LONGEST_PART = 8
RARE = 0.025  # What starts at a smaller share of all places is missing from many lines.
# About how much of a text each character makes up: a blank, a small letter, and any other.
_SHARES = [(charset.single(" "), 0.12), (charset.from_pairs("az"), 0.03), (charset.ASCII, 0.001)]


class Cost:
    """A subject of n characters takes about `factor * n ** degree` tries, unless `explosive`."""

    def __init__(self, pattern: Resolved, *, is_rewritten: bool = False) -> None:
        self._pattern = pattern
        self._alphabet = pattern.alphabet
        self._loops = 0  # Unbounded repeats whose every length may have to be tried.
        self._rescans = False  # After the last of those, a repeat may run on and be wasted.
        self.repeats_a_group = False
        self._inside_repeat = 0
        self.factor = 1
        self.explosive = False
        self.is_long_list = False  # An automaton is far quicker on very many alternatives.
        root = with_first_of_references(pattern) if pattern.has_backrefs else pattern.tree
        self._walk(root, (), True)
        self.explosive |= self.is_long_list or self.factor > _TRIES_PER_CHAR
        anchored = facts.is_tied_to(pattern.tree, tree.START)
        self.degree = (not anchored) + self._loops + self._rescans
        self.has_one_way = not self.explosive and not self._loops and self.factor == 1
        if is_rewritten and not self.is_long_list and (self.explosive or self.degree > 2):
            # In a tree from `automaton.unambiguous`, a text reaches each leaf in at most one way,
            # and the leaves that it reaches are copies of one move of the automaton.
            leaves = [node.charset for node in tree.walk(pattern.tree) if isinstance(node, Chars)]
            self.factor = max(map(leaves.count, set(leaves)))
            self.explosive, self.degree = False, 1 + (not anchored)

    @cached_property
    def first_is_longest(self) -> bool:
        """True only if backtracking is not explosive, and always finds the longest match."""
        if self.explosive:
            return False
        root = self._pattern.tree
        if facts.is_tied_to(root, tree.END):
            return True  # All matches end at one place.
        items = tree.flatten(root)
        if self._pattern.has_backrefs:
            if items[-1] == Repeat(Chars(self._alphabet), 0, None):
                return True  # All matches run on to the end.
            choices = [node for node in tree.walk(root) if isinstance(node, Choice)]
            may_stop_early = any(facts.can_be_empty(p) for c in choices for p in c.parts[:-1])
            return not may_stop_early and cost_of_every_way(self._pattern).has_one_way
        if all(map(_is_flat, items)):
            # Of two ways to match, taking the later end of each item is a way too. So the
            # greediest way ends last.
            return True
        from gsed_py.pattern.analysis.automaton import preference_never_shortens

        return preference_never_shortens(root)

    def longest_subject(self, rival_degree: int = 1) -> int:
        """The length up to which it beats an engine of ours, whose time has that degree."""
        if self.explosive:
            return NEVER
        if self.degree <= rival_degree:
            return _LONGEST_WITH_STACK if self.repeats_a_group else UNLIMITED
        budget = _TRIES_PER_CHAR / self.factor
        for ordering in range(2, min(self.degree, 20) + 1):  # The repeats end in order.
            budget *= ordering
        return int(budget ** (1 / (self.degree - rival_degree)))

    def longest_run(self) -> int:
        """The same for a subject of any length: how much of it one repeat may be able to take."""
        if self.degree <= 1:
            return _LONGEST_WITH_STACK
        return int((_TRIES_PER_CHAR / self.factor) ** (1 / (self.degree - 1)))

    def longest_for_steps(self, steps: int) -> int:
        """If not explosive: the longest subject for so many steps. A try may read all of it."""
        return int((steps / self.factor) ** (1 / (max(self.degree, 1) + 1)))

    def _walk(self, node: Node, follow: Charset, sure: bool) -> tuple[Charset, bool]:
        """What can come first, and whether a match is sure, from the node to the end."""
        match node:
            case Chars(members):
                return members, False
            case Sequence(parts):
                for part in reversed(self._without_tail(parts, sure)):
                    follow, sure = self._walk(part, follow, sure)
                return follow, sure
            case Choice(parts):
                return self._choice(parts, follow, sure)
            case Group(body) | Lazy(body):
                return self._walk(body, follow, sure)
            case Look(body):
                self._walk(body, (), False)
                return follow, False
            case Repeat():
                return self._repeat(node, follow, sure)
            case Anchor():
                return (() if node == tree.END else follow), False
            case Backref():  # Comparing the text counts as one try: no engine can do without it.
                return self._alphabet, False
            case _:
                raise facts.unknown_node(node)

    def _without_tail(self, parts: tuple[Node, ...], sure: bool) -> tuple[Node, ...]:
        """Drop the `$` of a final `.*$`, which cannot fail."""
        if sure and len(parts) > 1 and parts[-1] == tree.END:
            anything = Repeat(Chars(self._alphabet), 0, None)
            if tree.flatten(parts[-2])[-1:] == [anything]:
                return parts[:-1]
        return parts

    def _choice(self, parts: tuple[Node, ...], follow: Charset, sure: bool) -> tuple[Charset, bool]:
        if len(parts) > _MOST_COMPARED:
            self.is_long_list = True
            return self._alphabet, False
        firsts, sures = zip(*[self._walk(part, follow, sure) for part in parts], strict=True)
        everything = charset.from_ranges([pair for first in firsts for pair in first])
        overlap = sum(map(_count, firsts)) > _count(everything)
        several_empty = sum(map(facts.can_be_empty, parts)) > 1
        if not sure and (overlap or several_empty) and not _exclude_each_other(parts):
            self._branch(len(parts))
        return everything, any(sures)

    def _repeat(self, node: Repeat, follow: Charset, sure: bool) -> tuple[Charset, bool]:
        first = _first(node.body, self._alphabet)
        repeated = node.most is None or node.most > 1
        if not isinstance(node.body, Chars):
            self.repeats_a_group |= repeated
            self.explosive |= repeated and may_idle(node)
            self._inside_repeat += repeated
            after = charset.union(first, follow) if repeated else follow
            self._walk(node.body, after, sure and node.least <= 1)
            self._inside_repeat -= repeated
        if not sure and node.most != node.least:
            if not charset.intersection(first, follow) and not facts.can_be_empty(node.body):
                self._rescans |= node.most is None and not self._loops
            elif node.most is None:
                self._loops += 1
                self.explosive |= self._inside_repeat > 0
            else:
                self._branch(node.most - node.least + 1)
        if node.least and not facts.can_be_empty(node.body):
            return first, False
        return charset.union(first, follow), sure and not node.least

    def _branch(self, ways: int) -> None:
        self.factor = min(self.factor * ways, _TRIES_PER_CHAR + 1)
        self.explosive |= self._inside_repeat > 0


def may_idle(loop: Repeat) -> bool:
    r"""Whether turns that take nothing can mix with others. Those of `\1+` are all alike."""
    is_reference = loop.most is None and isinstance(loop.body, Backref)
    return facts.can_be_empty(loop.body) and not is_reference


def has_tie_at_end(pattern: Resolved) -> bool:
    """Whether the first way to match a text may end on an anchor, though another way does not."""
    may_tie = facts.has_optional_end_anchor(pattern.source)
    return may_tie and not cost_of_every_way(pattern).has_one_way


def never_last(leaf: Node) -> Node:
    """For each leaf, to settle such a tie in a match of just that text: no anchor may end it."""
    return Sequence((leaf, Look(tree.END, negated=True))) if isinstance(leaf, Anchor) else leaf


def has_tie_of_turns(pattern: Resolved) -> bool:
    """Whether a group with a count may take a text in more turns than the first way does."""
    if pattern.source.perl or not pattern.source.needs_groups:
        return False
    groups = [node for node in facts.repeats_of(pattern.tree) if not isinstance(node.body, Chars)]
    counted = [node for node in groups if node.most and node.most > node.least + 1]
    return not all(cost_of_every_way(pattern.but(tree=node)).has_one_way for node in counted)


def cost_of_every_way(pattern: Resolved) -> Cost:
    """The cost of going on after each match from one start, in search of a longer one.

    It `has_one_way` only if no text can be matched, or begun, in two ways.
    """
    # `Cost` passes over the choices after which a match is sure, and those before the end.
    unhidden = tree.map_leaves(pattern.tree, lambda n: tree.LINE_END if n == tree.END else n)
    return Cost(pattern.but(tree=Sequence((tree.START, unhidden, Chars(())))))


def with_first_of_references(pattern: Resolved) -> Node:
    """For analysis alone: a reference that cannot be empty starts as its group does."""
    groups = facts.groups_of(pattern.tree)

    def with_first(leaf: Node) -> Node:
        group = groups.get(leaf.number) if isinstance(leaf, Backref) else None
        if group and not facts.can_be_empty(group):
            return Sequence((Chars(_first(group, pattern.alphabet)), leaf))
        return leaf

    return tree.map_leaves(pattern.tree, with_first)


def rarest_part(node: Node) -> tuple[float, Node]:
    """A part of every match that has no repeat, and a guess at how often text starts with it."""
    parts: list[tuple[float, Node]] = [(1, Sequence(()))]
    chance, run = 1.0, tuple[Node, ...]()
    for item in tree.flatten(node):
        if isinstance(item, Chars) and len(run) < _LONGEST_PART:
            chance, run = chance * _share_of_text(item.charset), (*run, item)
            parts.append((chance, Sequence(run)))
        else:
            chance, run = 1.0, ()
        if isinstance(item, Repeat) and item.least:
            parts.append(rarest_part(item.body))
        elif isinstance(item, Choice):
            chances, alternatives = zip(*map(rarest_part, item.parts), strict=True)
            parts.append((sum(chances), Choice(alternatives)))
    return min(parts, key=lambda part: part[0])


def _share_of_text(members: Charset) -> float:
    return sum(_count(charset.intersection(members, some)) * each for some, each in _SHARES)


def _is_flat(item: Node) -> bool:
    if isinstance(item, Repeat):
        return isinstance(item.body, Chars)
    return isinstance(item, Chars | Anchor)


def _count(members: Charset) -> int:
    return sum(high - low + 1 for low, high in members)


def _first(node: Node, alphabet: Charset) -> Charset:
    """The characters with which a match of the node can start."""
    match node:
        case Chars(members):
            return members
        case Sequence(parts) | Choice(parts):
            first: Charset = ()
            for part in parts:
                first = charset.union(first, _first(part, alphabet))
                if isinstance(node, Sequence) and not facts.can_be_empty(part):
                    break
            return first
        case Group(body) | Repeat(body) | Lazy(body):
            return _first(body, alphabet)
        case _:
            return () if isinstance(node, Anchor | Look) else alphabet


def _exclude_each_other(parts: tuple[Node, ...]) -> bool:
    """True only if no two alternatives can match at one place, as in `POST|PUT`."""
    prefixes = [_fixed_prefix(part) for part in parts]
    return all(
        any(not charset.intersection(a, b) for a, b in zip(left, right, strict=False))
        for i, left in enumerate(prefixes)
        for right in prefixes[:i]
    )


def _fixed_prefix(node: Node) -> list[Charset]:
    prefix = []
    for item in tree.flatten(node):
        if isinstance(item, Chars):
            prefix.append(item.charset)
        elif not isinstance(item, Anchor):
            break
    return prefix
