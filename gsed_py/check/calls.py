"""Lint one call, parts of which may be unknown.

The linter reads only plain words. So each expansion is filled with a value that lets the script
parse, and then with other likely values. A finding stands only if none of them cures it.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import islice

from gsed_py.arguments.scanner import CommandLine
from gsed_py.check.systems import Host, Systems
from gsed_py.check.words import ANY_UNKNOWN, UNKNOWN, UNKNOWN_WORDS, Excerpt
from gsed_py.diagnostics.lint.calls import has_unclear_script, lint_call
from gsed_py.value import Value

_PLAIN = "VALUE"  # A message that quotes the script shows this for an expansion.
# Text, an address, a command, flags, nothing, a group, or the line that `a\` wants.
_IN_SCRIPT = (_PLAIN, "1", "p", "", "p;", ";", "g", "/x/", r"\(x\)", "(x)", "\nx", "\\\nx")
_IN_OPTION = (_PLAIN, "1", "n", "E", "")
_NO_WORD, _TWO_WORDS = "\0", "\0\0"  # No real word has a NUL.
_NOT_ONE_WORD = {_NO_WORD: [], _TWO_WORDS: [".bak", "p"]}
_AS_OPTIONS = (_NO_WORD, "-E", "-n")
_MOST_TRIES = 100
_lint_words = lru_cache(1024)(lint_call)  # A project makes the same call in many places.
_SURELY_SCRIPT = re.compile(r"(?s)\W*[sy]([^\w\s.-]).*\1.*\1|[/\d$].*[/\d$]!? ?[dpq]$|.*[;{\\^]")


class SedCall(Value):
    place: int
    words: list[Excerpt]  # Those after the program's name.
    host: Host

    @property
    def line(self) -> CommandLine:
        return CommandLine([word.text for word in self.words], permute=True)


class Unread(Value):
    """A call whose script could not be checked."""

    place: int
    reason: str


class Mistake(Value):
    place: int
    name: str
    message: str


Found = SedCall | Unread
_Filling = tuple[str, ...]  # A value for each hole.


class _Hole(Value):
    """An expansion, and the values to try for it."""

    word: int
    place: int
    values: tuple[str, ...]


def check_call(call: SedCall, asked: Systems) -> Iterator[Mistake | Unread]:
    template = _Template(call, call.host.targets(asked))
    tries = islice(template.fillings(template.first_filling), _MOST_TRIES)
    filling = next((tried for tried in tries if not template.error(tried)), None)
    if filling is not None:
        yield from template.incurable(filling)
        if template.has_unknown_script:
            yield Unread(call.place, "the script is an expansion")
        elif has_unclear_script([ANY_UNKNOWN.sub("1", word.text) for word in call.words]):
            yield Unread(call.place, "the seds differ on which word is the script")
    elif (error := template.error(template.first_filling)) and template.is_certain(error):
        yield from template.mistakes(template.first_filling)
    else:
        yield Unread(call.place, "the script depends too much on its expansions")


class _Template:
    """A call with holes."""

    def __init__(self, call: SedCall, targets: Systems) -> None:
        self._call = call
        self._targets = targets
        self._line = call.line
        self._texts = self._line.words
        self._scripts = self._script_words()
        self._holes = [
            _Hole(index, call.words[index].places[found.start()], self._values_for(index))
            for index, text in enumerate(self._texts)
            for found in ANY_UNKNOWN.finditer(text)
        ]
        self.mistakes = cache(self._lint)
        self.first_filling = tuple(hole.values[0] for hole in self._holes)
        self.has_unknown_script = any(map(self._is_unknown, self._scripts))

    def _is_unknown(self, index: int) -> bool:
        return bool(re.fullmatch(f"{ANY_UNKNOWN.pattern}+", self._texts[index]))

    def _script_words(self) -> list[int]:
        if self._line.scripts():
            given = [given for given in self._line.given if given.option.key == "expression"]
            return [each.word if each.is_attached else each.word + 1 for each in given]
        operands = [index for index in self._line.operand_words if not self._is_suffix(index)]
        # In `sed $flags s/a/b/`, the expansion is not the script.
        known = [index for index in operands if not self._is_unknown(index)]
        if known and _SURELY_SCRIPT.match(self._texts[known[0]]):
            return known[:1]
        return operands[:1]

    def _is_suffix(self, index: int) -> bool:
        """As in `-i ''` and `-i .bak`."""
        return self._follows_i(index) and bool(re.fullmatch(r"(\.\w+|~)?", self._texts[index]))

    def _follows_i(self, index: int) -> bool:
        return index > 0 and bool(re.fullmatch("-[A-Za-z]*i", self._texts[index - 1]))

    def _values_for(self, index: int) -> tuple[str, ...]:
        text = self._texts[index]
        if index in self._scripts:
            # Both `-i $a` and `-i "$a" "$b" file` may have a suffix before the script.
            is_pair = index + 2 < len(self._texts) and self._is_unknown(index + 1)
            may_be_two = text == UNKNOWN_WORDS or (text == UNKNOWN and is_pair)
            return ("p", _TWO_WORDS) if may_be_two else _IN_SCRIPT
        if index not in self._line.operand_words:
            return _IN_OPTION
        last_option = max([*self._scripts, *(given.word for given in self._line.given)], default=-1)
        is_early = index < (last_option if self._line.scripts() else min(self._scripts, default=0))
        if len(text) == 1 and is_early:
            suffix = [""] if self._follows_i(index) else []
            script = ["-ep"] if self._line.scripts() else []
            return (*_AS_OPTIONS, *suffix, *script)
        if text == UNKNOWN_WORDS and index < len(self._texts) - 1:
            return _AS_OPTIONS
        return (_PLAIN,)

    def _lint(self, filling: _Filling) -> list[Mistake]:
        words: list[Excerpt] = []
        values = iter(filling)
        for word in self._call.words:
            filled = word.replace(ANY_UNKNOWN, lambda _: next(values))
            texts = _NOT_ONE_WORD.get(filled.text)
            words += [filled] if texts is None else [Excerpt.at(word.place, text) for text in texts]
        return [
            Mistake(words[found.word].places[found.offset], found.name, found.message)
            for found in _lint_words(tuple(word.text for word in words), self._targets)
        ]

    def error(self, filling: _Filling) -> Mistake | None:
        return next((each for each in self.mistakes(filling) if each.name == "syntax"), None)

    def fillings(self, filling: _Filling, first_free: int = 0) -> Iterator[_Filling]:
        """This one, and then others that change a hole before its error, to get past that."""
        yield filling
        if not (error := self.error(filling)):
            return
        free = range(first_free, len(self._holes))
        suspects = [n for n in free if self._holes[n].place <= error.place] or free
        for number in reversed(suspects):
            for other in self._others(filling, number):
                later = self.error(other)
                if not later or later.place > error.place:
                    yield from self.fillings(other, number + 1)

    def _others(self, filling: _Filling, number: int) -> Iterator[_Filling]:
        for value in self._holes[number].values:
            if value != filling[number]:
                yield (*filling[:number], value, *filling[number + 1 :])

    def incurable(self, filling: _Filling) -> list[Mistake]:
        """The mistakes of a filling that parses, less those in a value or cured by another."""
        in_values = {hole.place for hole in self._holes}
        mistakes = [each for each in self.mistakes(filling) if each.place not in in_values]
        return [each for each in mistakes if not self._has_cure(each, filling)]

    def _has_cure(self, mistake: Mistake, filling: _Filling) -> bool:
        if mistake.name == "unused-label" and any(h.word in self._scripts for h in self._holes):
            return True  # Any of them may hold the jump.
        for number, hole in enumerate(self._holes):
            is_text = hole.word in self._scripts and filling[number] == _PLAIN
            if is_text and not self._share_command(hole, mistake):
                continue
            for other in self._others(filling, number):
                left = {(each.place, each.name) for each in self.mistakes(other)}
                if not self.error(other) and (mistake.place, mistake.name) not in left:
                    return True
        return False

    def _share_command(self, hole: _Hole, mistake: Mistake) -> bool:
        """Whether they stand in one word, with no `;` between them."""
        word = self._call.words[hole.word]
        if mistake.place not in word.places:
            return False
        start, end = sorted(map(word.places.index, (hole.place, mistake.place)))
        return ";" not in word.text[start:end]

    def is_certain(self, error: Mistake) -> bool:
        """Whether a syntax error is out of the reach of every expansion."""
        holes = [hole for hole in self._holes if len(hole.values) > 1]
        if holes and re.search("[{}]|label", error.message):
            return False  # Any part of the script could hold the missing one.
        # A hole in the script reaches only to the end of its own piece.
        earlier = [n for n in self._scripts if self._call.words[n].places[-1] < error.place]
        return all(hole.place > error.place or hole.word in earlier for hole in holes)
