"""Find a pattern in subjects, whatever characters they hold. `selection.py` picks the engines."""

from __future__ import annotations

from gsed_py import stage_log
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.resolve import Alphabet, alphabet_of, depends_on_locale, resolve
from gsed_py.pattern.engines.selection import Engines
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.parser import too_big_for_limits
from gsed_py.pattern.syntax.tree import Bracket, Literal, Node, Pattern, Sequence
from gsed_py.text import CharTable, Locale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.selection import Backtracking, Match

# The passes over a tree do not look at the deadline. This much work takes them about a second.
_HEAVIEST_INTERRUPTIBLE = 400_000
# Our own automaton needs no copy of the subject, but reads one character in the time that it takes
# to copy so many. An attempt that reads far is left to a quicker engine.
_COPIES_PER_STEP = 512
_SHORT_ATTEMPT = 32  # Characters.
_AS_LINE_ANCHORS: dict[Node, Node] = {tree.START: tree.LINE_START, tree.END: tree.LINE_END}


def matcher_for(pattern: Pattern, locale: Locale, *, interruptible: bool = False) -> Matcher:
    """An interruptible matcher raises `LimitError` soon after the thread's deadline."""
    root = pattern.tree
    if root is None or (pattern.perl and interruptible):
        stage_log.log("engine", f"/{pattern.text}/: regex, as no other engine can run it here")
        return PerlMatcher(pattern, locale)
    if interruptible and facts.weight(root) > _HEAVIEST_INTERRUPTIBLE:
        raise too_big_for_limits()
    kind = StrayByteMatcher if locale.multibyte and facts.stray_bytes(pattern) else TreeMatcher
    matcher = kind(pattern, root, locale, interruptible)
    if not pattern.multiline or pattern.perl:
        return matcher
    if tested := tree_for_addresses(pattern, root, locale):
        return MultilineMatcher(matcher, kind(pattern, tested, locale, interruptible))
    return matcher if pattern.separator == "\n" else MultilineMatcher(matcher, None)


class Matcher:
    """What the commands need from a pattern. Safe to share between threads."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern

    def test(self, subject: str) -> bool:
        """Whether there is any match."""
        raise NotImplementedError

    def scan(self, subject: str) -> Iterator[Match]:
        """The matches in turn, with an empty one after a match included."""
        raise NotImplementedError

    def prepare(self, subject: str) -> str:
        """The same bytes as the subject, in the form to which the offsets of `scan` refer."""
        return subject

    def shortcut(self) -> Engines | None:
        """Engines that may be called directly on ASCII subjects, if there are such."""
        return None

    def backtracking_for(self, subject: str) -> Backtracking | None:
        """An engine made of `re`, if that finds the right matches in this subject, and quickly."""
        return None

    def prefix_end(self, subject: str, start: int) -> int | None:
        """Where in the subject the match at the very start of `subject[start:]` ends, if any.

        Not for a pattern with stray bytes, whose match may end inside a character.
        """
        match = next(self.scan(subject[start:]), None)
        return start + match.span()[1] if match and match.span()[0] == 0 else None


class TreeMatcher(Matcher):
    """Compiles the tree for ASCII, and for wider alphabets as subjects call for them."""

    def __init__(self, pattern: Pattern, root: Node, locale: Locale, interruptible: bool) -> None:
        super().__init__(pattern)
        self._interruptible = interruptible
        self._root = root
        self._ascii = alphabet_of(locale, charset.ASCII)
        self._grows: bool | None = None  # Found out when a subject first goes beyond ASCII.
        self._narrow: Engines | None = None
        self._wide: tuple[Alphabet, Engines] | None = None  # Replaced as one, for threads.
        # Back-references compare text, so for the I flag the text itself is upper-cased.
        self._fold = locale.upper if pattern.ignore_case and facts.references(root) else None

    def test(self, subject: str) -> bool:
        subject = self._fold(subject) if self._fold else subject
        return self._engines(subject).test(subject)

    def scan(self, subject: str) -> Iterator[Match]:
        subject = self._fold(subject) if self._fold else subject
        return self._engines(subject).for_spans(subject).finditer(subject)

    def shortcut(self) -> Engines | None:
        return None if self._fold or self._interruptible else self._engines("")

    def backtracking_for(self, subject: str) -> Backtracking | None:
        return self._engines(subject).backtracking_for(subject)

    def prefix_end(self, subject: str, start: int) -> int | None:
        """Takes time for the text that the attempt reads, not for the whole subject."""
        engines = self._engines("")
        if self.pattern.perl or engines.pattern.has_backrefs:
            return super().prefix_end(subject, start)
        if not subject.isascii() and self._wide:
            engines = self._wide[1]
        reach = start + _SHORT_ATTEMPT + (len(subject) - start) // _COPIES_PER_STEP
        while True:
            end, stop = engines.own().attempt(subject, start, reach)
            if stop == reach:
                return super().prefix_end(subject, start)
            read = "" if subject.isascii() else subject[start:stop]
            if read.isascii() or (needed := self._engines(read)) is engines:
                return end if end >= 0 else None
            engines = needed

    def _compile(self, alphabet: Alphabet) -> Engines:
        resolved = resolve(self.pattern, self._root, alphabet)
        return Engines(resolved, interruptible=self._interruptible)

    def _engines(self, subject: str) -> Engines:
        if subject.isascii():
            if self._narrow is None:
                self._narrow = self._compile(self._ascii)
            return self._narrow
        wide, locale = self._wide, self._ascii.locale
        if self._grows is None:
            self._grows = not locale.ascii_only and depends_on_locale(self.pattern, self._root)
        if self._grows:
            alphabet = (wide[0] if wide else self._ascii).covering(subject)
        else:
            alphabet = wide[0] if wide else alphabet_of(locale, charset.EVERYTHING)
        if wide is None or wide[0] is not alphabet:
            self._wide = wide = alphabet, self._compile(alphabet)
        return wide[1]


class StrayByteMatcher(TreeMatcher):
    """A pattern that spells part of a character: `\\xe2\\x80\\(\\x9c\\|\\x9d\\)`.

    Each character that holds one of the pattern's stray bytes is taken apart into its bytes.
    """

    def __init__(self, pattern: Pattern, root: Node, locale: Locale, interruptible: bool) -> None:
        self._locale = locale
        self._strays = facts.stray_bytes(pattern)
        self._parts = CharTable(self._apart)
        super().__init__(pattern, tree.map_leaves(root, self._leaf), locale, interruptible)

    def _leaf(self, node: Node) -> Node:
        if isinstance(node, Literal) and len(parts := self._apart(ord(node.char))) > 1:
            return Sequence(tuple(map(Literal, parts)))
        return node

    def _apart(self, code: int) -> str:
        parts = self._locale.encode(chr(code)).decode("ascii", "surrogateescape")
        return chr(code) if self._strays.isdisjoint(parts) else parts

    def prepare(self, subject: str) -> str:
        return subject if subject.isascii() else subject.translate(self._parts)

    def test(self, subject: str) -> bool:
        return super().test(self.prepare(subject))

    def backtracking_for(self, subject: str) -> Backtracking | None:
        return super().backtracking_for(subject) if self.prepare(subject) == subject else None


class PerlMatcher(Matcher):
    """A pattern in Perl's syntax that is left to the `regex` package."""

    def __init__(self, pattern: Pattern, locale: Locale) -> None:
        from gsed_py.pattern.engines.backtracking import compile_perl

        super().__init__(pattern)
        self._engine = compile_perl(pattern, locale)

    def test(self, subject: str) -> bool:
        return self._engine.test(subject)

    def scan(self, subject: str) -> Iterator[Match]:
        return self._engine.finditer(subject)


class MultilineMatcher(Matcher):
    """The M flag, where GNU sed does more than to move the anchors.

    Under -z it searches each record on its own. An address may be tested otherwise, by `tester`.
    """

    def __init__(self, inner: Matcher, tester: Matcher | None) -> None:
        super().__init__(inner.pattern)
        self._inner = inner
        self._tester = tester

    def _records(self, subject: str) -> list[str]:
        separator = self.pattern.separator
        return [subject] if separator == "\n" else subject.split(separator)

    def test(self, subject: str) -> bool:
        if self._tester:
            return self._tester.test(subject)
        return any(map(self._inner.test, self._records(subject)))

    def prepare(self, subject: str) -> str:
        return self._inner.prepare(subject)

    def scan(self, subject: str) -> Iterator[Match]:
        offset = 0
        for record in self._records(subject):
            for match in self._inner.scan(record):
                yield _Shifted(match, offset)
            offset += len(record) + 1


class _Shifted:
    """A match in a part of the subject that starts at `offset`."""

    def __init__(self, match: Match, offset: int) -> None:
        self._match = match
        self._offset = offset

    def span(self, group: int = 0, /) -> tuple[int, int]:
        start, end = self._match.span(group)
        return (start, end) if start < 0 else (start + self._offset, end + self._offset)


def tree_for_addresses(pattern: Pattern, root: Node, locale: Locale) -> Node | None:
    r"""The tree as GNU sed tests it in an address under M, if it does so otherwise than in `s`.

    It asks a quick automaton, which takes \` and \' for ^ and $ (`N;/c\'/Mp`), and under -z reads
    across records (`N;/a.b/Mp`). What that cannot run goes to the full engine, as `s` does.
    """
    nodes = list(tree.walk(root))
    differs = pattern.separator != "\n" or not _AS_LINE_ANCHORS.keys().isdisjoint(nodes)
    if not differs or facts.references(root):
        return None
    if locale.multibyte and any(map(_needs_full_engine, nodes)):
        return None
    return tree.map_leaves(root, lambda leaf: _AS_LINE_ANCHORS.get(leaf, leaf))


def _needs_full_engine(node: Node) -> bool:
    """In a multibyte locale, the automaton takes no set but `.`, digits, and a list of members."""
    if not isinstance(node, Bracket) or node == Bracket(negated=True):
        return facts.is_word_anchor(node)
    digits = range(ord("0"), ord("9") + 1)
    is_list = all(low == high or (low in digits and high in digits) for low, high in node.ranges)
    return bool(node.negated or node.collated or set(node.classes) - {"digit"} or not is_list)
