"""A script in plain words, for --explain: its commands, and its patterns piece by piece."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, pairwise, zip_longest

from gsed_py.arguments.scanner import CommandLine, Given
from gsed_py.diagnostics.listing import describe, modifiers
from gsed_py.diagnostics.sentences import Sentences, listed, quoted, separator_name
from gsed_py.diagnostics.source import Source, order, readable, span_of
from gsed_py.pattern.engines.matcher import tree_for_addresses
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Bracket, Node, Pattern
from gsed_py.script import commands as table
from gsed_py.script.program import Command, Substitute, patterns_of
from gsed_py.text.printable import WIDTH, cut, escaped, printable, width, wrap
from gsed_py.value import Span, Value

_WIDEST_CODE = 28  # Columns. Longer code has a row to itself, above its meaning.
_NARROWEST_CODE = 4  # So that a meaning is indented further than the long code above it.
_DEEPEST = 8  # Levels of indentation.
_LONG = 8  # Commands. From here on, a reader would lose the way between two sections.
_DIVERTS = {table.JUMPS, table.ENDS_CYCLE, table.QUITS, table.READS_INPUT}
_NOT_SHOWN = ("explain", "expression", "file", "replace")
_SEPARATE_FILES = ("separate", "in_place", "diff", "recursive")
_FOR_LATER_SCRIPT = ("regexp_extended", "regexp_perl")
_GIVE_VALUES = {
    "arg": "{} stands for the value that is given here, as literal text.",
    "arg_env": "{} stands for this environment variable, as literal text.",
    "arg_file": "{} stands for the text in this file, without its last newline.",
}
# Runs of commands that make sense only together, as --debug lists them, with `;` after each.
_IDIOMS = {
    r":(\w+);(?:\$! )?N;\$! b \1;|:(\w+);\$! \{;N;b \2;\};": (
        "gather all the remaining lines in the pattern space, joined by {newline}s"
    ),
    r"(?:H;1 h|1 h;1! H);\$! d;[xg];": (
        "gather all the lines in the hold space, and at the last one move them to the pattern space"
    ),
    r":(\w+);s/[^;]*;t \1;": "repeat the replacement until it finds nothing more",
}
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
_ANCHORS = {
    "^": "at the start",
    "$": "at the end",
    "`": "at the very start",
    "'": "at the very end",
    "b": "at the edge of a word",
    "B": "not at the edge of a word",
    "<": "at the start of a word",
    ">": "at the end of a word",
}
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


def explanation(source: Source, line: CommandLine) -> str:
    quiet = source.program.quiet or line.has("quiet")
    is_long = len(source.commands) >= _LONG
    script = list(_script(source, line.separator, quiet=quiet, is_long=is_long))
    parts = [] if is_long else [part for c in source.commands for part in _parts(source, c)]
    options = [Row(0, "#n", "Print only what the script asks for.")] if source.program.quiet else []
    options += [_option(used, line) for used in line.given if used.option.key not in _NOT_SHOWN]
    sections = {
        "Script": _table(script, numbered=is_long),
        # What is written twice, with the same meaning, is explained once.
        "Patterns and replacements": _table([row for rows in dict.fromkeys(parts) for row in rows]),
        "How it runs": [*_cycle(source, line, quiet), *_table(list(dict.fromkeys(options)))],
    }
    blocks = ["\n".join([title, *rows]) for title, rows in sections.items() if rows]
    return "\n\n".join(blocks) + "\n"


def _table(rows: list[Row], *, numbered: bool = False) -> list[str]:
    """Code on the left, and its meaning on the right. Line numbers may go before both."""
    digits = len(str(max([row.line for row in rows]))) + 2 if numbered else 0
    widths = [max(map(width, _code(row))) for row in rows if row.meaning]
    column = max([w for w in widths if w <= _WIDEST_CODE], default=_NARROWEST_CODE) + 2
    lines = []
    for row in rows:
        number = str(row.line) if numbered and row.line else ""
        for line in _side_by_side(row, column, WIDTH - digits):
            lines.append((number.rjust(digits) + line).rstrip())
            number = ""
    return lines


def _code(row: Row) -> list[str]:
    margin = "  " * (1 + min(row.depth, _DEEPEST))
    return [margin + printable(line) for line in row.typed.split("\n")]


def _side_by_side(row: Row, column: int, columns: int) -> Iterator[str]:
    """The meaning starts at `column`. Code that is too wide for that goes above it."""
    code = _code(row)
    meaning = wrap(row.meaning, columns - column) if row.meaning else []
    if not meaning or max(map(width, code)) > column - 2:
        for line in code:
            text = line.lstrip(" ")
            margin = min(len(line) - len(text), columns // 2)
            yield from (" " * margin + part for part in cut(text, columns - margin))
        code = []
    for left, right in zip_longest(code, meaning, fillvalue=""):
        yield left + " " * (column - width(left)) + right


def _script(source: Source, separator: str, *, quiet: bool, is_long: bool) -> Iterator[Row]:
    """In a long script, each command is followed by its patterns and its replacement."""
    sentences = Sentences(source, quiet=quiet, separator=separator)
    remarks = list(reversed(source.program.remarks))
    idioms = dict(_idioms(source))
    depth, all_lines_come = 0, True  # Whether no command so far can send a line elsewhere.
    for index, command in enumerate(source.commands):
        while remarks and command.span and order(remarks[-1]) < order(command.span):
            yield _remark(source, remarks.pop(), depth)
        all_lines_come &= command.name != ":"
        meaning = sentences.about(command, "on every line" if all_lines_come and not depth else "")
        if command.name == "}":
            depth, meaning = depth - 1, ""
        if command.span:
            lines = map(source.text, [command.span, *command.sub_spans("continuation")])
            typed = readable("\n".join(lines), source.locale)
            yield Row(depth, typed, meaning, source.line_in_script(command.span))
        else:
            yield Row(depth, "--replace", meaning)
        for rows in _parts(source, command) if is_long else ():
            yield from (row.but(depth=depth + 1 + row.depth) for row in rows)
        if index in idioms:
            yield Row(depth, "", idioms[index].format(newline=separator_name(separator)))
        if command.name == "{":
            depth += 1
        all_lines_come &= table.effects_of(command).isdisjoint(_DIVERTS)
    yield from (_remark(source, span, depth) for span in reversed(remarks))


def _remark(source: Source, span: Span, depth: int) -> Row:
    text = readable(source.text(span), source.locale).rstrip()
    meaning = "" if text.startswith("#") else "Do nothing, but make other seds refuse the script."
    return Row(depth, text, meaning, source.line_in_script(span))


def _idioms(source: Source) -> Iterator[tuple[int, str]]:
    """What each does, by the index of its last command."""
    listing = "".join([describe(c, source.locale).replace(";", ",") + ";" for c in source.commands])
    for pattern, meaning in _IDIOMS.items():
        for found in re.finditer(f"(?<![^;])(?:{pattern})", listing):
            count = found[0].count(";")
            yield listing.count(";", 0, found.end()) - 1, f"(Together, these {count} {meaning}.)"


def _cycle(source: Source, line: CommandLine, quiet: bool) -> list[str]:
    ending = separator_name(line.separator)
    text = f"Each cycle reads one line into the pattern space, without its {ending}, and runs the "
    text += "script." if quiet else "script. At its end, the pattern space is printed."
    effects = frozenset[str]().union(*map(table.effects_of, source.commands))
    if effects & {table.READS_HOLD, table.WRITES_HOLD}:
        start = "starts each file" if line.has(*_SEPARATE_FILES) else "starts"
        text += f" The hold space {start} empty, and keeps its text from one cycle to the next."
    return [f"  {row}" for row in wrap(text, WIDTH - 2)]


def _option(used: Given, line: CommandLine) -> Row:
    key, meaning, value = used.option.key, used.option.help, "".join(used.values)
    if key in _GIVE_VALUES:  # The value may be a secret.
        name = used.values[0]
        typed = " ".join([used.spelling, *(used.values if key == "arg_file" else [name])])
        return Row(0, escaped(typed), _GIVE_VALUES[key].format(f"${{{name}}}"))
    joint = "=" if value and used.spelling.startswith("--") else ""
    if key == "in_place":
        name = value.replace("*", "FILE") if "*" in value else f"FILE{value}"
        backup = f"keep the old one as {escaped(name)}" if value else "keep no backup"
        meaning = f"Replace each file with its result, and {backup}."
        meaning += " Each file is an input of its own."
    elif key in _FOR_LATER_SCRIPT and line.comes_late(key):
        meaning += " It applies only to the script after it."
    return Row(0, escaped(f"{used.spelling}{joint}{value}"), meaning)


def _parts(source: Source, command: Command) -> Iterator[tuple[Row, ...]]:
    """The rows for each of the command's patterns, and for its replacement."""
    for pattern in patterns_of(command):
        if pattern and pattern.span:
            is_address = not (isinstance(command, Substitute) and pattern is command.pattern)
            rows = pattern_rows(source, pattern, is_address=is_address)
            yield _titled(source, "pattern {}" + modifiers(pattern), pattern.span, rows)
    if isinstance(command, Substitute) and command.span and command.replacement:
        rows = list(replacement_rows(source, command))
        yield _titled(source, "replacement {}", source.replacement(command), rows)


def _titled(source: Source, title: str, span: Span, rows: list[Row]) -> tuple[Row, ...]:
    """The title gets the text of the span, with its delimiters, for its `{}`."""
    delimited = source.text(span.but(start=span.start - 1, end=span.end + 1))
    title = title.format(source.printable(delimited))
    if len(rows) == 1:
        return (Row(0, title, rows[0].meaning),)
    below = [Row(row.depth + 1, source.printable(row.typed), row.meaning) for row in rows]
    return Row(0, title, ""), *below


def replacement_rows(source: Source, command: Substitute) -> Iterator[Row]:
    typed = text = ""  # Of the parts since the last row: a quoted character ends a part, too.
    for part in command.replacement:
        typed += source.typed(part)
        text += "" if part.sub_spans("value") else part.text
        if typed and (part.all_sub_spans or part is command.replacement[-1]):
            yield Row(0, typed, _the_text(text, source))
            typed = text = ""
        group = f"what group {part.group} matched" if part.group else "the whole match"
        yield from (Row(0, source.text(span), group) for span in part.sub_spans("group"))
        yield from (Row(0, c, _CASES[c[-1]]) for c in map(source.text, part.sub_spans("case")))
        yield from (_value(0, source.text(span)) for span in part.sub_spans("value"))


def pattern_rows(source: Source, pattern: Pattern, *, is_address: bool) -> list[Row]:
    if not pattern.tree:
        return [Row(0, source.typed(pattern), "a pattern in Perl's syntax")]
    anchors = dict(_ANCHORS)
    if pattern.multiline:
        anchors |= {kind: f"{_ANCHORS[kind]} of any line" for kind in "^$"}
        # In these cases GNU sed's two anchors for the very ends match at each line, too.
        as_tested = is_address and tree_for_addresses(pattern, pattern.tree, source.locale)
        if not pattern.perl and (pattern.separator != "\n" or as_tested):
            anchors |= {"`": anchors["^"], "'": anchors["$"]}
    elif pattern.perl:
        anchors["$"] += ", or before a newline at the end"
    return list(_PatternRows(source, pattern, anchors).of(pattern.tree, 0))


class _PatternRows(Value):
    source: Source
    pattern: Pattern
    anchors: dict[str, str]  # What each means under the pattern's flags.

    def of(self, node: Node, depth: int) -> Iterator[Row]:
        typed = self.source.typed(node)
        match node:
            case tree.Sequence() if values := node.sub_spans("value"):
                yield _value(depth, self.source.text(values[0])).but(typed=typed)
            case tree.Sequence(()):
                yield Row(depth, typed, "nothing")
            case tree.Sequence(parts) | tree.Choice(parts) if inner := self._inner(node, parts):
                yield from self._enclosed(node, inner, depth, "a part")
            case tree.Sequence(parts):
                yield from self._sequence(parts, depth)
            case tree.Choice(parts):
                yield from self.of(parts[0], depth)
                for before, part in pairwise(parts):
                    between = span_of(part).but(start=span_of(before).end, end=span_of(part).start)
                    yield Row(depth, self.source.text(between), "or else")
                    yield from self.of(part, depth)
            case tree.Group(body, number):
                yield from self._enclosed(node, body, depth, f"group {number}")
            case tree.Repeat(body, least, most):
                yield from self._suffixed(node, body, depth, _times(least, most))
            case tree.Lazy(body):
                yield from self._suffixed(node, body, depth, "as few as possible")
            case tree.Look(body, behind, negated):
                must = "must not" if negated else "must"
                name = f"what {must} come {'before' if behind else 'next'}"
                yield from self._enclosed(node, body, depth, name)
            case _:
                yield Row(depth, typed, self._leaf(node))

    def _inner(self, node: Node, parts: tuple[Node, ...]) -> Node | None:
        """The node without its `(?:...)`, if it has that. `(?i)` and `(?#...)` enclose nothing."""
        inner = node.written_at(span_of(parts[0]).but(end=span_of(parts[-1]).end))
        opening, _ = self._around(node, inner)
        return inner if re.match(r"\((?!\?#|\?[a-z^-]*\))", opening) else None

    def _sequence(self, parts: tuple[Node, ...], depth: int) -> Iterator[Row]:
        for _, run in groupby(parts, type):
            nodes = list(run)
            if text := "".join([node.char for node in nodes if isinstance(node, tree.Literal)]):
                typed = "".join(map(self.source.typed, nodes))
                yield Row(depth, typed, _the_text(text, self.source))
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
        outer, inner = span_of(node), span_of(body)
        before, after = outer.but(end=inner.start), outer.but(start=inner.end)
        return self.source.text(before), self.source.text(after)

    def _leaf(self, node: Node) -> str:
        match node:
            case tree.Literal(char):
                return _the_text(char, self.source)
            case tree.Anchor(kind):
                return self.anchors[kind]
            case tree.Backref(number):
                return f"what group {number} matched, again"
            case tree.Bracket():
                has_case = any(chr(high).isalpha() for _, high in node.ranges) or node.collated
                flag = " (in any case)" if has_case and self.pattern.ignore_case else ""
                return self._bracket(node) + flag
        raise NotImplementedError(node)

    def _bracket(self, node: Bracket) -> str:
        if self.pattern.perl and (members := self._perl_members(node)):
            return (_ALL_BUT if node.negated else "") + listed(members, "or")
        if (node.ranges, node.classes) == (tree.WORD.ranges, tree.WORD.classes):
            members = [CLASSES["word"]]
        else:
            members = [CLASSES[name] for name in node.classes]
            members += [self._range(*ends) for ends in node.ranges]
            members += [f"{self.source.printable(c)} as the locale sorts" for c in node.collated]
        if not node.negated:
            return listed(members, "or") or "no character at all"
        if self.pattern.multiline and not node.spans_lines:
            members += [quoted(end, self.source) for end in "\n" + self.pattern.separator]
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
            if others := "".join(map(self.source.text, gaps)):
                members.append(f"one of [{self.source.printable(others)}]")
        return sorted(members, key=lambda member: member.startswith(_ALL_BUT))

    def _range(self, low: int, high: int) -> str:
        if (chr(low), chr(high)) == ("0", "9"):
            return CLASSES["digit"]
        first, last = (self.source.printable(chr(code)) for code in (low, high))
        return quoted(chr(low), self.source) if low == high else f"{first} to {last}"


def _perl_class(name: str) -> str:
    if name.startswith("not "):
        return _ALL_BUT + _perl_class(name.removeprefix("not "))
    return CLASSES.get(name, f"a character with the {name}")


def _value(depth: int, typed: str) -> Row:
    return Row(depth, typed, f"the value of {typed.strip('${}')}, as literal text")


def _the_text(text: str, source: Source) -> str:
    name = quoted(text, source)
    return f"the text {name}" if name.startswith('"') else name


def _times(least: int, most: int | None) -> str:
    if (least, most) in _COUNTS:
        return _COUNTS[least, most]
    if least == most:
        return "once" if least == 1 else f"{least} times"
    return f"{least} times or more" if most is None else f"{least} to {most} times"
