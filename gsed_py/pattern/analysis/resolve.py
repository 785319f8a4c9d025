"""Apply the flags and the locale to a tree, so that no engine needs to know of either."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.alphabet import ASCII_ONLY_CLASSES
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import (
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
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.analysis.alphabet import Alphabet
    from gsed_py.pattern.syntax.charset import Charset
    from gsed_py.text import Locale

_NEWLINE = charset.single("\n")
_MANY_SETS = 100  # Resolving more takes long enough to look at the deadline.
_MOST_SORTED = 200  # Alternatives. No backtracking engine runs a longer list.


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
    def needs_only_a_character(self) -> bool:
        """Whether it matches just those subjects that are not empty, as `.` does."""
        return self.tree == Chars(self.alphabet)


def depends_on_locale(pattern: Pattern, root: Node) -> bool:
    """False if resolving the pattern asks the locale nothing about characters beyond ASCII."""
    return pattern.ignore_case or any(
        facts.is_word_anchor(node)
        or (
            isinstance(node, Bracket)
            and (node.collated or set(node.classes).difference(ASCII_ONLY_CLASSES))
        )
        for node in tree.walk(root)
    )


def resolve(pattern: Pattern, root: Node, alphabet: Alphabet, absent: Charset = ()) -> Resolved:
    """`absent` names characters of the alphabet that the subjects are known to lack."""
    resolver = _Resolver(pattern, alphabet, charset.difference(alphabet.chars, absent))
    resolved = resolver.resolve(root)
    has_line_anchors = not resolver.anchors.isdisjoint("^$")
    if has_line_anchors and not (pattern.multiline and pattern.separator == "\n"):
        resolved = _confine_anchors(resolved, pattern.loose_anchors, False, False)
    if not pattern.perl:
        resolved = _longest_first(resolved)
    word = () if resolver.anchors.isdisjoint("bB<>") else resolver.word()
    once = False
    if not (pattern.perl and facts.may_prefer_empty(resolved)):
        once = facts.is_tied_to(resolved, tree.START) or facts.is_tied_to(resolved, tree.END)
        if not resolver.has_backrefs and _starts_with_anything(resolved, resolver.chars):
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
        self._known: dict[str | Bracket, Chars] = {}
        self.anchors: set[str] = set()  # The kinds met so far.
        self.has_backrefs = False

    def resolve(self, node: Node) -> Node:
        if isinstance(node, Literal):
            return self._known.get(node.char) or self._learn(node.char)
        if isinstance(node, Bracket):
            return self._known.get(node) or self._learn(node)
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
        self.has_backrefs |= isinstance(node, Backref)
        return node

    def _learn(self, leaf: str | Bracket) -> Chars:
        if len(self._known) > _MANY_SETS:
            from gsed_py import deadline

            deadline.check()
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
            return self._bracket(named_class("word", ascii_only=ascii_only).bracket())
        word = self._bracket(tree.WORD)
        if strays := charset.difference(self.chars, self._valid):
            # Beside a word anchor, GNU sed reads an invalid byte as its Latin-1 character.
            letters = filter(self._alphabet.locale.class_test("alnum"), range(0x80, 0x100))
            as_strays = charset.from_codes(0xDC00 + code for code in letters)
            word = charset.union(word, charset.intersection(as_strays, strays))
        return word

    def _bracket(self, bracket: Bracket) -> Charset:
        members = charset.from_ranges(bracket.ranges)
        alphabet = (
            self._alphabet.with_upper_cases() if self._pattern.ignore_case else self._alphabet
        )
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


def _unset_groups(node: Repeat) -> Node:
    """For `(...){0}`, after which PCRE2 misses matches: as many groups, which never match."""
    numbers = sorted([part.number for part in tree.walk(node) if isinstance(part, Group)])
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
            return Choice(
                tuple([_confine_anchors(p, loose, after_text, before_text) for p in parts])
            )
        case Group(body) | Repeat(body):
            return node.but(body=_confine_anchors(body, loose, after_text, before_text))
        case _:
            return node


def _longest_first(node: Node) -> Node:
    """Sort a final list of words, so that backtracking finds the longest: `(an|and)\\b`."""
    match node:
        case Group(body):
            return node.but(body=_longest_first(body))
        case Sequence(parts):
            solid = [index for index, part in enumerate(parts) if not isinstance(part, Anchor)]
            return Sequence(
                tuple([_longest_first(p) if [i] == solid[-1:] else p for i, p in enumerate(parts)])
            )
        case Choice(parts) if len(parts) <= _MOST_SORTED and all(
            isinstance(n, Chars | Sequence) for p in parts for n in tree.walk(p)
        ):
            return Choice(tuple(sorted(parts, key=lambda part: -len(tree.flatten(part)))))
        case _:
            return node


def _starts_with_anything(node: Node, chars: Charset) -> bool:
    return tree.flatten(node)[:1] == [Repeat(Chars(chars), 0, None)]
