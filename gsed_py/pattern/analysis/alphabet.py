"""The characters for which a pattern is compiled.

Asking the locale about all of Unicode takes a third of a second for each class. So a pattern is
first compiled for ASCII, and again for a larger alphabet whenever a subject needs one.
"""

from __future__ import annotations

import re

from gsed_py.pattern.syntax import charset
from gsed_py.pattern.syntax.charset import ASCII, EVERYTHING, Charset
from gsed_py.pattern.syntax.tree import ASCII_CLASSES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.text import Locale

ASCII_ONLY_CLASSES = ("digit", "xdigit")
# An alphabet grows by pages, which get larger, so that no input makes it grow often.
_PAGE_SIZES = (256,) * 4 + (4096,) * 12


def ascii_class(name: str) -> Charset:
    return charset.from_pairs(ASCII_CLASSES[name])


def _perl_class_test(spelled: str) -> Callable[[int], object]:
    import regex

    match = regex.compile(spelled, regex.VERSION1).match
    return lambda code: match(chr(code))


def _each_code(chars: Charset) -> Iterator[int]:
    """Asking about many characters takes long, so this looks at the deadline between pages."""
    for code in charset.codes(chars):
        if code and not code % _PAGE_SIZES[0]:
            from gsed_py import deadline

            deadline.check()
        yield code


class Alphabet:
    """A set of characters, and what the locale says about them. It never changes."""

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
        self._with_uppers: Alphabet | None = None
        self._find_others: Callable[[str], list[str]] | None = None

    def covering(self, text: str) -> Alphabet:
        """This alphabet if it has all the characters of `text`, or else a larger one."""
        if self._find_others is None:
            known = "".join(f"\\U{low:08x}-\\U{high:08x}" for low, high in self.chars)
            self._find_others = re.compile(f"[^{known}]").findall
        if self.chars == EVERYTHING or not (others := self._find_others(text)):
            return self
        if self._growths == len(_PAGE_SIZES):
            return Alphabet(self.locale, EVERYTHING, self)
        last = _PAGE_SIZES[self._growths] - 1
        pages = {(ord(char) & ~last, ord(char) | last) for char in set(others)}
        return Alphabet(self.locale, charset.from_ranges([*self.chars, *pages]), self)

    def in_class(self, name: str) -> Charset:
        """The members of `[:name:]`."""
        if name not in ASCII_CLASSES:  # It is Perl's: see `perl_chars.Members`.
            is_listed = self.chars == ASCII and name.startswith("[")
            return () if is_listed else self._select(name, _perl_class_test)
        if self.chars == ASCII or self.locale.ascii_only or name in ASCII_ONLY_CLASSES:
            return ascii_class(name)
        return charset.union(ascii_class(name), self._select(name, self.locale.class_test))

    def in_collated(self, member: str) -> Charset:
        """The members of a range or an equivalence class."""
        return self._select(member, self.locale.bracket_test)

    def _select(self, name: str, test_for: Callable[[str], Callable[[int], object]]) -> Charset:
        if name not in self._members:
            added = charset.from_codes(filter(test_for(name), _each_code(self._added)))
            known = self._smaller._select(name, test_for) if self._smaller else ()
            self._members[name] = charset.union(known, added)
        return self._members[name]

    def with_upper_cases(self) -> Alphabet:
        """The upper case of a character may lie far from it: that of ÿ is on another page."""
        if self._with_uppers is None:
            uppers = charset.from_codes(self.upper_cases().values())
            self._with_uppers = Alphabet(self.locale, charset.union(self.chars, uppers), self)
        return self._with_uppers

    def upper_cases(self) -> dict[int, int]:
        """Each character that has another upper case, with that."""
        if self._cases is None:
            upper = self.locale.upper_code
            added = {code: upper(code) for code in _each_code(self._added) if upper(code) != code}
            self._cases = self._smaller.upper_cases() | added if self._smaller else added
        return self._cases
