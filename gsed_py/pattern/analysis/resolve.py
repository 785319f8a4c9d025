"""Apply the flags and the locale to a tree, so that no engine needs to know of either.

Asking the locale about all of Unicode takes a third of a second for each class. So a pattern is
resolved for an alphabet: first for ASCII, and again whenever a subject needs a larger one.
"""

from __future__ import annotations

import re
from functools import cached_property, lru_cache

from gsed_py import deadline
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.charset import ASCII, EVERYTHING, Charset
from gsed_py.pattern.syntax.tree import (
    ASCII_CLASSES,
    Anchor,
    Backref,
    Bracket,
    Chars,
    Choice,
    Group,
    Literal,
    Look,
    Node,
    Pattern,
    Repeat,
    Sequence,
)
from gsed_py.text import Locale, regex_class_test
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_ASCII_ONLY_CLASSES = {"digit", "xdigit"}
# An alphabet grows by pages, which get larger, so that no input makes it grow often.
_PAGE_SIZES = (256,) * 4 + (4096,) * 12
_NEWLINE = charset.single("\n")
_MANY_SETS = 100  # Resolving more takes long enough to look at the deadline.
_MOST_SETS = 2000  # That an alphabet remembers for each setting.
_MOST_SORTED = 200  # Alternatives. No backtracking engine runs a longer list.


class Alphabet:
    """A set of characters, and what the locale says about them."""

    def __init__(self, locale: Locale, chars: Charset, smaller: Alphabet | None = None) -> None:
        self.locale = locale
        self.chars = chars
        self._smaller = smaller
        self._growths: int = smaller._growths + 1 if smaller else 0
        self._added = charset.difference(chars, smaller.chars) if smaller else chars
        if locale.ascii_only:
            self._added = charset.intersection(self._added, ASCII)
        self._members: dict[str, Charset] = {}
        self._cases: dict[int, int] | None = None
        # What resolvers have found, by their settings. Patterns have many sets in common.
        self.resolved_sets: dict[object, dict[str | Bracket, Chars]] = {}
        self._find_others: Callable[[str], list[str]] | None = None

    def covering(self, text: str) -> Alphabet:
        """This alphabet if it has all the characters of `text`, or else a larger one."""
        if self._find_others is None:
            known = "".join(f"\\U{low:08x}-\\U{high:08x}" for low, high in self.chars)
            self._find_others = re.compile(f"[^{known}]").findall
        if self.chars == EVERYTHING or not (others := self._find_others(text)):
            return self
        if self._growths == len(_PAGE_SIZES):
            return alphabet_of(self.locale, EVERYTHING, self)
        last = _PAGE_SIZES[self._growths] - 1
        pages = {(ord(char) & ~last, ord(char) | last) for char in set(others)}
        return alphabet_of(self.locale, charset.from_ranges([*self.chars, *pages]), self)

    def in_class(self, name: str) -> Charset:
        """The members of `[:name:]`."""
        if name not in ASCII_CLASSES:  # It is Perl's: see `perl_chars.named_class`.
            is_listed = self.chars == ASCII and name.startswith("[")
            return () if is_listed else self._select(name, regex_class_test)
        members = charset.from_pairs(ASCII_CLASSES[name])
        if self.chars == ASCII or self.locale.ascii_only or name in _ASCII_ONLY_CLASSES:
            return members
        beyond = charset.difference(self._select(name, self.locale.class_test), ASCII)
        return charset.union(members, beyond)

    def in_collated(self, member: str) -> Charset:
        """The members of a range or an equivalence class."""
        return self._select(member, self.locale.bracket_test)

    def _select(self, name: str, test_for: Callable[[str], Callable[[int], object]]) -> Charset:
        if name not in self._members:
            added = charset.from_codes(filter(test_for(name), _each_code(self._added)))
            known = self._smaller._select(name, test_for) if self._smaller else ()
            self._members[name] = charset.union(known, added)
        return self._members[name]

    @cached_property
    def with_upper_cases(self) -> Alphabet:
        """The upper case of a character may lie far from it: that of ÿ is on another page."""
        uppers = charset.from_codes(self.upper_cases().values())
        return Alphabet(self.locale, charset.union(self.chars, uppers), self)

    def upper_cases(self) -> dict[int, int]:
        """Each character that has another upper case, with that."""
        if self._cases is None:
            upper = self.locale.upper_code
            added = {code: upper(code) for code in _each_code(self._added) if upper(code) != code}
            self._cases = self._smaller.upper_cases() | added if self._smaller else added
        return self._cases


@lru_cache(maxsize=32)
def alphabet_of(locale: Locale, chars: Charset, smaller: Alphabet | None = None) -> Alphabet:
    """An alphabet that patterns share, so that the locale is asked once for all of them."""
    return Alphabet(locale, chars, smaller)


def _each_code(chars: Charset) -> Iterator[int]:
    """Asking about many characters takes long, so this looks at the deadline between pages."""
    for code in charset.codes(chars):
        if code and not code % _PAGE_SIZES[0]:
            deadline.check()
        yield code


class Resolved(Value):
    """A pattern that is right for subjects made of `alphabet`, and says nothing of others."""

    tree: Node
    alphabet: Charset
    word: Charset  # What the word anchors count as a word.
    matches_once: bool  # It is tied to an end, so that the g flag adds nothing.
    has_backrefs: bool
    source: Pattern
    locale: Locale

    @property
    def line_end(self) -> str:
        """The character beside which the anchors `^` and `$` of the tree match."""
        return self.source.separator if self.source.multiline else "\n"

    @property
    def needs_only_a_character(self) -> bool:
        """Whether it matches just those subjects that are not empty, as `.` does."""
        return self.tree == Chars(self.alphabet)


def depends_on_locale(pattern: Pattern, root: Node) -> bool:
    """False if resolving the pattern asks the locale nothing about characters beyond ASCII."""
    brackets = [node for node in tree.walk(root) if isinstance(node, Bracket)]
    if any(each.collated or set(each.classes) - _ASCII_ONLY_CLASSES for each in brackets):
        return True
    return pattern.ignore_case or any(map(facts.is_word_anchor, tree.walk(root)))


def resolve(pattern: Pattern, root: Node, alphabet: Alphabet, absent: Charset = ()) -> Resolved:
    """`absent` names characters of the alphabet that the subjects are known to lack."""
    resolver = _Resolver(pattern, alphabet, charset.difference(alphabet.chars, absent))
    resolved = resolver.resolve(root)
    has_line_anchors = not resolver.anchors.isdisjoint("^$")
    sees_lines = pattern.multiline and charset.contains(resolver.chars, ord(pattern.separator))
    if has_line_anchors and not sees_lines:
        resolved = _confine_anchors(resolved, pattern.loose_anchors, False, False)
    if not pattern.perl:
        resolved = _longest_first(resolved)
    word = () if resolver.anchors.isdisjoint("bB<>") else resolver.word()
    once = False
    if not (pattern.perl and facts.may_prefer_empty(resolved)):
        once = facts.is_tied_to(resolved, tree.START) or facts.is_tied_to(resolved, tree.END)
        anything = Repeat(Chars(resolver.chars), 0, None)
        if not resolver.has_backrefs and tree.flatten(resolved)[:1] == [anything]:
            resolved = Sequence((tree.START, resolved))  # It matches from the start or not at all.
    backrefs = resolver.has_backrefs
    return Resolved(resolved, resolver.chars, word, once, backrefs, pattern, alphabet.locale)


class _Resolver:
    def __init__(self, pattern: Pattern, alphabet: Alphabet, chars: Charset) -> None:
        self._pattern = pattern
        self._alphabet = alphabet
        self.chars = chars
        # In sed's own syntaxes, no set matches a byte that is no character.
        invalid = charset.SURROGATES if alphabet.locale.multibyte and not pattern.perl else ()
        self._valid = charset.difference(chars, invalid)
        flags = pattern.ignore_case, pattern.multiline, pattern.perl
        self._known = alphabet.resolved_sets.setdefault((chars, flags), {})
        self.anchors: set[str] = set()  # The kinds met so far.
        self.has_backrefs = False

    def resolve(self, node: Node) -> Node:
        if isinstance(node, Literal):
            return self._known.get(node.char) or self._learn(node.char)
        if isinstance(node, Bracket):
            return self._known.get(node) or self._learn(node)
        if isinstance(node, Choice) and _is_nothing(node.parts[0]) and not self._pattern.perl:
            # GNU sed tries an empty first alternative second: `s,^(|http:)(.*),\2,` strips `http:`.
            first, second, *rest = node.parts
            node = node.but(parts=(second, first, *rest))
        if isinstance(node, tree.WITH_PARTS):
            return node.but(parts=tuple(map(self.resolve, node.parts)))
        if isinstance(node, Repeat) and node.most == 0:
            return _unset_groups(node)
        if isinstance(node, tree.WITH_BODY):
            return node.but(body=self.resolve(node.body))
        if isinstance(node, Anchor):
            if self._pattern.perl and node.kind in "^$":
                return self._perl_anchor(node)
            self.anchors.add(node.kind)
        elif isinstance(node, Backref):
            self.has_backrefs = True
        else:
            raise facts.unknown_node(node)
        return node

    def _learn(self, leaf: str | Bracket) -> Chars:
        if len(self._known) > _MANY_SETS:
            deadline.check()
        if len(self._known) > _MOST_SETS:
            self._known.clear()
        members = self._literal(leaf) if isinstance(leaf, str) else self._bracket(leaf)
        self._known[leaf] = chars = Chars(members)
        return chars

    def _literal(self, char: str) -> Charset:
        members = charset.single(char)
        if self._pattern.ignore_case:
            members = self._fold(charset.single(self._alphabet.locale.upper(char)))
        return charset.intersection(members, self.chars)

    def _perl_anchor(self, anchor: Anchor) -> Node:
        """Perl's `$` also matches before a final newline, and its `^` never after one."""
        newline = Chars(charset.intersection(_NEWLINE, self.chars))
        multiline = self._pattern.multiline and newline.charset
        if anchor == tree.LINE_START:
            inner = Sequence((Look(newline, behind=True), Look(tree.END, negated=True)))
            return Choice((tree.START, inner)) if multiline else tree.START
        if multiline:
            return Look(Choice((newline, tree.END)))
        return Look(Sequence((Repeat(newline, 0, 1), tree.END))) if newline.charset else tree.END

    def word(self) -> Charset:
        if self._pattern.perl:
            from gsed_py.pattern.syntax.perl_chars import named_class

            ascii_only = self._alphabet.locale.ascii_only
            return self._bracket(named_class("word", ascii_only=ascii_only))
        word = (self._known.get(tree.WORD) or self._learn(tree.WORD)).charset
        if strays := charset.difference(self.chars, self._valid):
            # Beside a word anchor, GNU sed reads an invalid byte as its Latin-1 character.
            letters = filter(self._alphabet.locale.class_test("alnum"), range(0x80, 0x100))
            as_strays = charset.from_codes(0xDC00 + code for code in letters)
            word = charset.union(word, charset.intersection(as_strays, strays))
        return word

    def _bracket(self, bracket: Bracket) -> Charset:
        members = charset.from_ranges(bracket.ranges)
        alphabet = self._alphabet.with_upper_cases if self._pattern.ignore_case else self._alphabet
        for name in bracket.classes:
            members = charset.union(members, alphabet.in_class(name))
        for member in bracket.collated:
            members = charset.union(members, alphabet.in_collated(member))
        if self._pattern.ignore_case:
            if self._pattern.perl:  # The other parser has already put brackets in upper case.
                cases = self._alphabet.upper_cases().items()
                uppers = [upper for code, upper in cases if charset.contains(members, code)]
                members = charset.union(members, charset.from_codes(uppers))
            members = self._fold(members)
        if bracket.without:
            members = charset.difference(members, charset.single(bracket.without))
        if not bracket.negated:
            return charset.intersection(self._valid, members)
        if self._pattern.multiline and not bracket.spans_lines:
            members = charset.union(members, _NEWLINE)
        return charset.difference(self._valid, members)

    def _fold(self, members: Charset) -> Charset:
        """The characters whose upper case is among `members`: that is what the I flag means."""
        cases = self._alphabet.upper_cases()
        if len(members) == 1 and members[0][0] == members[0][1]:
            only = members[0][0]
            return charset.from_codes([only, *[c for c, upper in cases.items() if upper == only]])
        uppers = charset.intersection(charset.from_codes(cases.values()), members)
        found = set(charset.codes(uppers))
        lowers = charset.from_codes(code for code, upper in cases.items() if upper in found)
        return charset.union(charset.difference(members, charset.from_codes(cases)), lowers)


def _is_nothing(node: Node) -> bool:
    if isinstance(node, Repeat):
        return node.most == 0 or _is_nothing(node.body)
    return isinstance(node, Sequence) and all(map(_is_nothing, node.parts))


def _unset_groups(node: Repeat) -> Node:
    """For `(...){0}`, after which PCRE2 misses matches: as many groups, which never match."""
    numbers = sorted(facts.groups_of(node))
    return Sequence(tuple([Repeat(Group(Chars(()), number), 0, 1) for number in numbers]))


def _confine_anchors(node: Node, loose: str, after_text: bool, before_text: bool) -> Node:
    """Make `^` and `$` match only at the ends of the subject.

    Those in `loose` still match beside a newline that the pattern itself consumes.
    """
    match node:
        case Anchor("^") if "^" not in loose or not after_text:
            return tree.START
        case Anchor("$") if "$" not in loose or not before_text:
            return tree.END
        case Sequence(parts):
            solid = [i for i, part in enumerate(parts) if not facts.can_be_empty(part)]
            first, last = (solid[0], solid[-1]) if solid else (len(parts), -1)
            confined = [
                _confine_anchors(part, loose, after_text or i > first, before_text or i < last)
                for i, part in enumerate(parts)
            ]
            return Sequence(tuple(confined))
        case Choice(parts):
            confined = [_confine_anchors(part, loose, after_text, before_text) for part in parts]
            return Choice(tuple(confined))
        case Group(body) | Repeat(body):
            return node.but(body=_confine_anchors(body, loose, after_text, before_text))
        case _:
            return node


def _longest_first(node: Node) -> Node:
    """Sort a final list of words, so that backtracking finds the longest: `(an|and)\\b`."""
    match node:
        case Group(body):
            return node.but(body=_longest_first(body))
        case Sequence(parts) if solid := [part for part in parts if not isinstance(part, Anchor)]:
            return Sequence(tuple([_longest_first(p) if p is solid[-1] else p for p in parts]))
        case Choice(parts) if len(parts) <= _MOST_SORTED:
            if all(isinstance(n, Chars | Sequence) for part in parts for n in tree.walk(part)):
                return Choice(tuple(sorted(parts, key=lambda part: -len(tree.flatten(part)))))
    return node
