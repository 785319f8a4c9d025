"""Long lists of like commands, of which few apply to any one line. An index finds those few.

Only a script of many commands loads this.
"""

from __future__ import annotations

import sys
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain

from gsed_py.compiler.context import Context
from gsed_py.pattern.analysis import facts
from gsed_py.runtime.substitution import Replacer
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Command, Line, Selector
from gsed_py.text import Locale

Interval = tuple[int, int]  # The first and the last line that a command may select.
Write = Callable[[Context, int], int]  # Writes one command, and returns the index after it.

_FEWEST_NUMBERED = 8  # Commands. Fewer are as quick to test one by one.
_FEWEST_WORDS = 150  # Likewise.
_MOST_SHORT_KEYS = 0.1  # As a share of a word list. Most lines hold such a key.
_EVERY_LINE = Selector()
_FRAGMENT = 3  # Characters.
_LONGEST_SPLIT = 2000  # Characters. A longer subject would be split anew after each replacement.
_MOST_REMEMBERED = 1 << 15  # Words of the input,
_LONGEST_REMEMBERED = 60  # and the characters in each.


def write_list(context: Context, index: int, end: int, write: Write) -> int | None:
    """If a long list starts at `index`, write it and return the index after it."""
    return _write_numbered(context, index, end, write) or _write_words(context, index, end, write)


# Commands with numbered addresses, such as `12d;40,44d;97d;...`


def _write_numbered(context: Context, index: int, end: int, write: Write) -> int | None:
    members = []
    while index < end and index not in context.layout.flat_braces:
        interval = _interval_of(context.program.commands[index])
        if interval is None:
            break
        members.append((index, interval))
        index = context.facts.flow.after_skipping(index)
    if len(members) < _FEWEST_NUMBERED:
        return None
    _write_under_one_test(context, members, write)
    return index


def _interval_of(command: Command) -> Interval | None:
    first, last = command.selector.first, command.selector.last or command.selector.first
    if command.selector.negated or not (isinstance(first, Line) and isinstance(last, Line)):
        return None
    return first.number, max(first.number, last.number)


def _write_under_one_test(
    context: Context, members: list[tuple[int, Interval]], write: Write
) -> None:
    """The list stands under one test of the line number, and so does each long part of it."""
    code = context.code
    if len(members) < _FEWEST_NUMBERED:
        for index, _ in members:
            write(context, index)
        return
    due = context.variable(f"due_{members[0][0]}_{len(members)}", "0")
    next_due = code.constant("next_due", _next_due([interval for _, interval in members]))
    with code.indented(f"if ln >= {due}:"):
        code.line(f"{due} = {next_due}(ln)")
        size = (len(members) - 1) // _FEWEST_NUMBERED + 1
        for start in range(0, len(members), size):
            _write_under_one_test(context, members[start : start + size], write)


def _next_due(intervals: list[Interval]) -> Callable[[int], int]:
    """Gives for a line number the first line of the intervals that have not yet passed.

    So the commands also see the first line after an interval, which closes a range whose last
    line went by unseen.
    """
    intervals = sorted(intervals, key=lambda interval: interval[1])
    lasts = [last for _, last in intervals]
    firsts = [sys.maxsize, *[first for first, _ in reversed(intervals)]]
    earliest_from = list(accumulate(firsts, min))[::-1]
    return lambda line: earliest_from[bisect_left(lasts, line)]


# Word lists, such as `s/\bcolour\b/color/g;s/\bgrey\b/gray/g;...`


def _write_words(context: Context, first: int, end: int, write: Write) -> int | None:
    if context.follows_endings or context.keeps_last_pattern or context.needs(table.RUNS_SHELL):
        return None  # Each `s` has bookkeeping of its own.
    edits, after = [], first
    while after < end and (edit := _listed_edit(context, after)):
        edits.append(edit)
        after += 1
    if len(edits) >= _FEWEST_WORDS and (index := _WordIndex(edits, context.locale)).is_selective:
        words = context.code.constant("words", _WordList(context, first, edits, index))
        context.cut()
        with context.code.indented(f"if (result := {words}.apply(ps, unmet)) is not None:"):
            context.code.line("ps = result")
            context.set_flag(True)
            context.limit_queue()
    else:
        for at in range(first, after):
            write(context, at)
    return after if edits else None


def _listed_edit(context: Context, index: int) -> SimpleSubstitute | None:
    command, effects = context.program.commands[index], context.facts.effects_at[index]
    is_bare = command.selector == _EVERY_LINE and effects <= table.ONLY_EDITS
    return SimpleSubstitute.of(command) if is_bare else None


class _WordList:
    """Runs `s` commands in turn. A pattern is compiled only when a line holds its literal."""

    def __init__(
        self, context: Context, first: int, edits: list[SimpleSubstitute], index: _WordIndex
    ) -> None:
        self._context = context
        self._first = first  # The index of the first command. The edits are numbered from 0.
        self._edits = edits
        self._candidates = index.candidates
        self._replacers: dict[int, Callable[[str], str | None]] = {}

    def apply(self, subject: str, unmet: set[int]) -> str | None:
        """The new pattern space, or None if nothing was replaced."""
        result, start = None, 0
        while True:
            for number in self._candidates(subject, start):
                replace = self._replacers.get(number) or self._make_replacer(number)
                if (replaced := replace(subject)) is not None:
                    break  # The new text may hold other literals.
            else:
                return result
            unmet.discard(self._first + number)
            result = subject = replaced
            start = number + 1

    def _make_replacer(self, number: int) -> Callable[[str], str | None]:
        context, edit = self._context, self._edits[number]
        literal, locale = facts.literal_text(edit.pattern), context.locale
        is_anywhere = literal and not (literal.at_start or literal.at_end)
        if literal and is_anywhere and edit.is_literal and not edit.skipped:
            old, count = literal.text, -1 if edit.everywhere else 1

            def replace(subject: str) -> str | None:
                if old not in subject:
                    return None
                return locale.rejoin(subject.replace(old, edit.text, count))

            self._replacers[number] = replace
        else:
            matcher = context.matcher(edit.pattern, needs_groups=edit.highest_group > 0)
            replacer = Replacer(edit, locale, None)
            self._replacers[number] = partial(replacer.substitute, matcher)
        return self._replacers[number]


class _WordIndex(dict[str, tuple[int, ...]]):
    """For a word of the input, the numbers of the edits whose key lies in it.

    Each match of an edit holds one of its *literals*, and a *key* is the longest word of a literal.
    If any pattern has the I flag, all is compared in upper case.
    """

    def __init__(self, edits: list[SimpleSubstitute], locale: Locale) -> None:
        patterns = [edit.pattern for edit in edits]
        self._fold: Callable[[str], str] = str
        if any(pattern.ignore_case for pattern in patterns):
            self._fold = locale.upper
            self._literals = [facts.required_uppers(pattern, locale) for pattern in patterns]
        else:
            self._literals = list(map(facts.required_texts, patterns))
        keys = [
            (max(literal.split(), key=len, default=""), number)
            for number, literals in enumerate(self._literals)
            for literal in literals
        ]
        short = {number for key, number in keys if len(locale.encode(key)) < _FRAGMENT}
        self.is_selective = len(short) < _MOST_SHORT_KEYS * len(edits)
        self._keyless = {number for key, number in keys if not key}
        # Each key is filed under one fragment of it: the one that has the fewest so far.
        self._filed: dict[str, list[tuple[str, int]]] = {}
        for key, number in keys:
            if key:
                fragments = _fragments(key, min(len(key), _FRAGMENT))
                rarest = min(fragments, key=lambda fragment: len(self._filed.get(fragment, ())))
                self._filed.setdefault(rarest, []).append((key, number))
        self._sizes = set(map(len, self._filed))

    def candidates(self, subject: str, start: int) -> Iterator[int]:
        """The edits from `start` on that the subject holds a literal of, in order."""
        numbers: Sequence[int] = range(len(self._literals))
        if len(subject) <= _LONGEST_SPLIT:
            numbers = sorted(self._keyless.union(*map(self.__getitem__, subject.split())))
        if numbers := numbers[bisect_left(numbers, start) :]:
            is_held = self._fold(subject).__contains__
            for number in numbers:
                if any(map(is_held, self._literals[number])):
                    yield number

    def __missing__(self, word: str) -> tuple[int, ...]:
        folded = self._fold(word)
        fragments = {fragment for size in self._sizes for fragment in _fragments(folded, size)}
        filed = chain(*[self._filed[fragment] for fragment in fragments if fragment in self._filed])
        numbers = tuple([number for key, number in filed if key in folded])
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        if len(word) <= _LONGEST_REMEMBERED:
            self[word] = numbers
        return numbers


def _fragments(text: str, size: int) -> list[str]:
    return [text[at : at + size] for at in range(len(text) - size + 1)]
