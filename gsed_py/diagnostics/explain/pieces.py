"""A pattern or a replacement, piece by piece."""

from __future__ import annotations

import re
from itertools import groupby, pairwise

from gsed_py.diagnostics.explain.sentences import listed, quoted, the_text
from gsed_py.pattern.engines.special import tree_for_addresses
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Bracket,
    Choice,
    Group,
    Lazy,
    Literal,
    Look,
    Repeat,
    Sequence,
)
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.diagnostics.source import Source
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.script.program import Part, Substitute
    from gsed_py.value import Span, Spanned

CLASSES = {
    "alnum": "a letter or digit",
    "alpha": "a letter",
    "ascii": "an ASCII character",
    "blank": "a space or tab",
    "cased": "a letter that has a case",
    "cntrl": "a control character",
    "digit": "a digit",
    "graph": "a visible character",
    "lower": "a lower-case letter",
    "print": "a printable character",
    "punct": "a punctuation mark",
    "space": "white space",
    "upper": "an upper-case letter",
    "vertical": "a line break",
    "word": "a letter, digit or _",
    "xdigit": "a hexadecimal digit",
}
_ALL_BUT = "any character but "
ANCHORS = {
    "^": "at the start",
    "$": "at the end",
    "`": "at the very start",
    "'": "at the very end",
    "b": "at the edge of a word",
    "B": "not at the edge of a word",
    "<": "at the start of a word",
    ">": "at the end of a word",
}
_AS_LINE_ANCHOR = {"`": "^", "'": "$"}
_COUNTS = {(0, None): "any number of times", (1, None): "once or more", (0, 1): "optional"}
_CASES = {
    "U": "in upper case from here",
    "L": "in lower case from here",
    "E": "in its own case from here",
    "u": "the next character in upper case",
    "l": "the next character in lower case",
}


class Row(Value):
    depth: int
    typed: str
    meaning: str
    line: int = 0  # The number of the script's line, where that is to be shown.


def of_pattern(source: Source, pattern: Pattern, *, is_address: bool) -> list[Row]:
    if not pattern.tree:
        return [Row(0, source.typed(pattern), "a pattern in Perl's syntax")]
    return list(_PatternRows(source, pattern, is_address).of(pattern.tree, 0))


class _PatternRows:
    def __init__(self, source: Source, pattern: Pattern, is_address: bool) -> None:
        self._source = source
        self._is_address = is_address
        self._pattern = pattern

    def of(self, node: Node, depth: int) -> Iterator[Row]:
        typed = self._source.typed(node)
        match node:
            case Sequence() if node.sub_spans("value"):
                yield Row(depth, typed, _value_of(self._source, node))
            case Sequence(()):
                yield Row(depth, typed, "nothing")
            case Sequence(parts) | Choice(parts) if self._has_parentheses(node, parts):
                yield from self._enclosed(node, node.written_at(_extent(parts)), depth, "a part")
            case Sequence(parts):
                yield from self._sequence(parts, depth)
            case Choice(parts):
                yield from self.of(parts[0], depth)
                for before, part in pairwise(parts):
                    yield Row(depth, self._between(before, part), "or else")
                    yield from self.of(part, depth)
            case Group(body, number):
                yield from self._enclosed(node, body, depth, f"group {number}")
            case Repeat(body, least, most):
                yield from self._suffixed(node, body, depth, _times(least, most))
            case Lazy(body):
                yield from self._suffixed(node, body, depth, "as few as possible")
            case Look(body, behind, negated):
                must = "must not" if negated else "must"
                name = f"what {must} come {'before' if behind else 'next'}"
                yield from self._enclosed(node, body, depth, name)
            case _:
                yield Row(depth, typed, self._leaf(node))

    def _has_parentheses(self, node: Node, parts: tuple[Node, ...]) -> bool:
        """Perl's `(?:...)` has no node of its own. `(?i)` and `(?#...)` enclose nothing."""
        opening, _ = self._around(node, node.written_at(_extent(parts)))
        return bool(re.match(r"\((?!\?#|\?[a-z^-]*\))", opening))

    def _sequence(self, parts: tuple[Node, ...], depth: int) -> Iterator[Row]:
        for is_text, run in groupby(parts, lambda part: isinstance(part, Literal)):
            nodes = list(run)
            if is_text:
                text = "".join([node.char for node in nodes if isinstance(node, Literal)])
                typed = "".join(map(self._source.typed, nodes))
                yield Row(depth, typed, the_text(text, self._source))
            else:
                yield from (row for node in nodes for row in self.of(node, depth))

    def _enclosed(self, node: Node, body: Node, depth: int, name: str) -> Iterator[Row]:
        opening, closing = self._around(node, body)
        yield Row(depth, opening, f"start of {name}")
        yield from self.of(body, depth + 1)
        yield Row(depth, closing, f"end of {name}")

    def _suffixed(self, node: Node, body: Node, depth: int, meaning: str) -> Iterator[Row]:
        """An operator joins the last row of what it follows."""
        rows, (before, after) = list(self.of(body, depth)), self._around(node, body)
        rows[0] = rows[0].but(typed=before + rows[0].typed)
        rows[-1] = Row(depth, rows[-1].typed + after, f"{rows[-1].meaning}, {meaning}")
        yield from rows

    def _around(self, node: Node, body: Node) -> tuple[str, str]:
        outer, inner = _span(node), _span(body)
        before, after = outer.but(end=inner.start), outer.but(start=inner.end)
        return self._source.text(before), self._source.text(after)

    def _between(self, one: Node, other: Node) -> str:
        return self._source.text(_span(one).but(start=_span(one).end, end=_span(other).start))

    def _leaf(self, node: Node) -> str:
        match node:
            case Literal(char):
                return the_text(char, self._source)
            case Anchor(kind):
                return self._anchor(kind)
            case Backref(number):
                return f"what group {number} matched, again"
            case Bracket():
                has_case = any(chr(high).isalpha() for _, high in node.ranges) or node.collated
                members = self._bracket(node)
                return (
                    f"{members} (in any case)"
                    if has_case and self._pattern.ignore_case
                    else members
                )
        raise NotImplementedError(node)

    def _anchor(self, kind: str) -> str:
        pattern = self._pattern
        if not pattern.multiline:
            is_perl_end = pattern.perl and kind == "$"
            return (
                f"{ANCHORS[kind]}, or before a newline at the end" if is_perl_end else ANCHORS[kind]
            )
        if kind in _AS_LINE_ANCHOR and self._takes_lines_for_the_buffer():
            kind = _AS_LINE_ANCHOR[kind]
        return f"{ANCHORS[kind]} of any line" if kind in "^$" else ANCHORS[kind]

    def _takes_lines_for_the_buffer(self) -> bool:
        """Under M, GNU sed's two anchors for the very ends match at each line in these cases."""
        pattern = self._pattern
        if pattern.perl or not pattern.tree:
            return False
        if pattern.separator != "\n":
            return True
        as_tested = tree_for_addresses(pattern, pattern.tree, self._source.locale)
        return self._is_address and as_tested is not None

    def _bracket(self, node: Bracket) -> str:
        if self._pattern.perl and (members := self._perl_members(node)):
            return (_ALL_BUT if node.negated else "") + listed(members, "or")
        if (node.ranges, node.classes) == (tree.WORD.ranges, tree.WORD.classes):
            members = [CLASSES["word"]]
        else:
            members = [CLASSES[name] for name in node.classes]
            members += [self._range(*ends) for ends in node.ranges]
            members += [
                f"{self._source.printable(each)} as the locale sorts" for each in node.collated
            ]
        if not node.negated:
            return listed(members, "or") or "no character at all"
        if self._pattern.multiline and not node.spans_lines:
            members += [quoted(end, self._source) for end in "\n" + self._pattern.separator]
        members = list(dict.fromkeys(members))
        return _ALL_BUT + listed(members, "or") if members else "any character"

    def _perl_members(self, node: Bracket) -> list[str]:
        """Perl's tree has a class as its many ranges, so the names come from its sub-spans."""
        classes = [(role, span) for role, span in node.all_sub_spans if role != "members"]
        members = [_perl_class(role) for role, _ in classes]
        for inside in node.sub_spans("members") if classes else ():
            starts = [inside.start, *[span.end for _, span in classes]]
            ends = [*[span.start for _, span in classes], inside.end]
            gaps = [inside.but(start=a, end=b) for a, b in zip(starts, ends, strict=True)]
            if others := "".join(map(self._source.text, gaps)):
                members.append(f"one of [{self._source.printable(others)}]")
        return sorted(members, key=lambda member: member.startswith(_ALL_BUT))

    def _range(self, low: int, high: int) -> str:
        if (chr(low), chr(high)) == ("0", "9"):
            return CLASSES["digit"]
        first, last = (self._source.printable(chr(code)) for code in (low, high))
        return quoted(chr(low), self._source) if low == high else f"{first} to {last}"


def _perl_class(name: str) -> str:
    if name.startswith("not "):
        return _ALL_BUT + _perl_class(name.removeprefix("not "))
    return CLASSES.get(name, f"a character with the {name}")


def _value_of(source: Source, value: Spanned) -> str:
    name = source.text(value.sub_spans("value")[0])[2:-1]
    return f"the value of {name}, as literal text"


def _span(node: Node) -> Span:
    assert node.span
    return node.span


def _extent(parts: tuple[Node, ...]) -> Span:
    return _span(parts[0]).but(end=_span(parts[-1]).end)


def _times(least: int, most: int | None) -> str:
    if (least, most) in _COUNTS:
        return _COUNTS[least, most]
    if least == most:
        return "once" if least == 1 else f"{least} times"
    return f"{least} times or more" if most is None else f"{least} to {most} times"


def of_replacement(source: Source, command: Substitute) -> list[Row]:
    rows = []
    typed = text = ""  # Of the parts since the last row: a quoted character ends a part, too.
    for part in command.replacement:
        if part.sub_spans("value"):
            rows += [Row(0, typed, the_text(text, source))] if typed else []
            rows.append(Row(0, source.typed(part), _value_of(source, part)))
            typed = text = ""
            continue
        typed += source.typed(part)
        text += part.text
        ending = _ending(source, part)
        if typed and (ending or part is command.replacement[-1]):
            rows.append(Row(0, typed, the_text(text, source)))
            typed = text = ""
        rows += ending
    return rows


def _ending(source: Source, part: Part) -> list[Row]:
    """The row for the group or the change of case after a part's text, if there is one."""
    group = f"what group {part.group} matched" if part.group else "the whole match"
    rows = [Row(0, source.text(span), group) for span in part.sub_spans("group")]
    cases = map(source.text, part.sub_spans("case"))
    return rows + [Row(0, typed, _CASES[typed[-1]]) for typed in cases]
