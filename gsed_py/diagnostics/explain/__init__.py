"""A script in plain words, for --explain."""

from __future__ import annotations

import re
from itertools import zip_longest

from gsed_py.diagnostics.explain import pieces
from gsed_py.diagnostics.explain.pieces import Row
from gsed_py.diagnostics.explain.sentences import Sentences, separator_name
from gsed_py.diagnostics.listing import describe, modifiers
from gsed_py.diagnostics.source import order, readable
from gsed_py.script import commands as table
from gsed_py.script.program import Brace, Substitute, patterns_of
from gsed_py.text.printable import WIDTH, cut, escaped, printable, width, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.arguments.scanner import CommandLine, Given
    from gsed_py.diagnostics.source import Source
    from gsed_py.script.program import Command
    from gsed_py.value import Span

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


def explanation(source: Source, line: CommandLine) -> str:
    quiet = source.program.quiet or line.has("quiet")
    is_long = len(source.commands) >= _LONG
    script = list(_script(source, line.separator, quiet=quiet, is_long=is_long))
    parts = [] if is_long else [part for c in source.commands for part in _parts(source, c)]
    sections = {
        "Script": _table(script, numbered=is_long),
        # What is written twice, with the same meaning, is explained once.
        "Patterns and replacements": _table([row for rows in dict.fromkeys(parts) for row in rows]),
        "How it runs": [*_cycle(source, line, quiet), *_options(source, line)],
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
        syntax = table.COMMANDS[command.name].syntax
        if syntax == "label":
            all_lines_come = False
        if syntax == "close":
            depth, meaning = depth - 1, ""
        else:
            meaning = sentences.about(
                command, "on every line" if all_lines_come and not depth else ""
            )
        line = source.line_in_script(command.span) if command.span else 0
        yield Row(depth, _typed(source, command), meaning, line)
        for rows in _parts(source, command) if is_long else ():
            yield from (row.but(depth=depth + 1 + row.depth) for row in rows)
        if index in idioms:
            yield Row(depth, "", idioms[index].format(newline=separator_name(separator)))
        if isinstance(command, Brace):
            depth += 1
        if table.effects_of(command) & _DIVERTS:
            all_lines_come = False
    yield from (_remark(source, span, depth) for span in reversed(remarks))


def _remark(source: Source, span: Span, depth: int) -> Row:
    text = readable(source.text(span), source.locale).rstrip()
    meaning = "" if text.startswith("#") else "Do nothing, but make other seds refuse the script."
    return Row(depth, text, meaning, source.line_in_script(span))


def _typed(source: Source, command: Command) -> str:
    if not command.span:
        return "--replace"
    lines = map(source.text, [command.span, *source.continuation(command)])
    return readable("\n".join(lines), source.locale)


def _idioms(source: Source) -> Iterator[tuple[int, str]]:
    """What each does, by the index of its last command."""
    listing = "".join([describe(c, source.locale).replace(";", ",") + ";" for c in source.commands])
    for pattern, meaning in _IDIOMS.items():
        for found in re.finditer(f"(?<![^;])(?:{pattern})", listing):
            count = found[0].count(";")
            yield listing.count(";", 0, found.end()) - 1, f"(Together, these {count} {meaning}.)"


def _parts(source: Source, command: Command) -> Iterator[tuple[Row, ...]]:
    """The rows for each of the command's patterns, and for its replacement."""
    for pattern in patterns_of(command):
        if pattern and pattern.span:
            is_address = not (isinstance(command, Substitute) and pattern is command.pattern)
            title = f"pattern {_delimited(source, pattern.span)}{modifiers(pattern)}"
            yield _titled(source, title, pieces.of_pattern(source, pattern, is_address=is_address))
    if isinstance(command, Substitute) and command.span and command.replacement:
        title = f"replacement {_delimited(source, source.replacement(command))}"
        yield _titled(source, title, pieces.of_replacement(source, command))


def _titled(source: Source, title: str, rows: list[Row]) -> tuple[Row, ...]:
    if len(rows) == 1:
        return (Row(0, title, rows[0].meaning),)
    below = [Row(row.depth + 1, source.printable(row.typed), row.meaning) for row in rows]
    return Row(0, title, ""), *below


def _delimited(source: Source, span: Span) -> str:
    return source.printable(source.text(span.but(start=span.start - 1, end=span.end + 1)))


def _cycle(source: Source, line: CommandLine, quiet: bool) -> list[str]:
    ending = separator_name(line.separator)
    text = f"Each cycle reads one line into the pattern space, without its {ending}, and runs the "
    text += "script." if quiet else "script. At its end, the pattern space is printed."
    effects = frozenset[str]().union(*map(table.effects_of, source.commands))
    if effects & {table.READS_HOLD, table.WRITES_HOLD}:
        start = "starts each file" if line.has(*_SEPARATE_FILES) else "starts"
        text += f" The hold space {start} empty, and keeps its text from one cycle to the next."
    return [f"  {row}" for row in wrap(text, WIDTH - 2)]


def _options(source: Source, line: CommandLine) -> list[str]:
    rows = [Row(0, "#n", "Print only what the script asks for.")] if source.program.quiet else []
    rows += [_option(used, line) for used in line.given if used.option.key not in _NOT_SHOWN]
    return _table(list(dict.fromkeys(rows)))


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
        meaning = (
            f"Replace each file with its result, and {backup}. Each file is an input of its own."
        )
    elif key in _FOR_LATER_SCRIPT and line.comes_late(key):
        meaning += " It applies only to the script after it."
    return Row(0, escaped(f"{used.spelling}{joint}{value}"), meaning)
