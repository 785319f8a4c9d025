"""Find a pattern in subjects, whatever characters they hold."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.resolve import Alphabet, alphabet_of, depends_on_locale, resolve
from gsed_py.pattern.engines.selection import Engines
from gsed_py.pattern.syntax import charset

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.pattern.engines.selection import Backtracking, Match
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.text import Locale

# Our own automaton needs no copy of the subject, but reads one character in the time that it takes
# to copy so many. An attempt that reads far is left to a quicker engine.
_COPIES_PER_STEP = 512
_SHORT_ATTEMPT = 32  # Characters.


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
        self._fold = locale.upper if pattern.ignore_case and facts.has_backrefs(root) else None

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
