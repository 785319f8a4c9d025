"""Arguments of commands that are not read as they look."""

from __future__ import annotations

import re

from gsed_py.diagnostics.lint.finding import Finding, Report
from gsed_py.diagnostics.source import Source
from gsed_py.errors import ScriptError, SedError
from gsed_py.mode import GNU
from gsed_py.script.commands import COMMANDS
from gsed_py.script.parser import Parser
from gsed_py.script.program import (
    Brace,
    Piece,
    Substitute,
    Transliterate,
    WithFile,
    WithText,
)
from gsed_py.text.printable import clip
from gsed_py.value import Span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.script.program import Command, Program
    from gsed_py.text import Locale

_LONGEST_QUOTE = 24  # Columns of the script that a message repeats.
_MOST_TRIES = 16  # Of places where a command may begin, and of missing braces: each is a parse.
# A table's header, such as `name;x;y;z`. Its last field may spell a command by chance.
_FIELDS = r"[^;]*(?:;[^\W\d][\w ]*){2,}"


def check(source: Source, line: CommandLine) -> Iterator[Finding]:
    for command in source.commands:
        yield from _swallowed(source, command, depth=0)
        meant = address_with_slashes(source.typed(command))
        if meant and not source.text(source.argument(command)).startswith("/"):  # `/a/i/d`
            message = (
                f"the second / ends the address, and the command is {command.name}; write {meant}"
            )
            yield Finding("slash-in-address", message, source.letter(command))
        if isinstance(command, Transliterate):
            yield from _range_in_y(source, command)
    if source.program.quiet and not line.last("quiet"):
        yield from _quiet_comment(source)


def address_with_slashes(text: str) -> str | None:
    """What was meant by a command such as `/usr/include/d`, which inserts `nclude/d`."""
    path = r"\^?/?[\w.-]+/[\w.-]+(?:/[\w.-]*)*\$?"
    found = re.fullmatch(rf"(\d+,|)/({path})/(!?[dp])", text, re.ASCII)
    return rf"{found[1]}\|{found[2]}|{found[3]}" if found else None


def swallowed_braces(
    error: SedError, pieces: Sequence[Piece | Command], locale: Locale
) -> Report | None:
    """If the error is for want of a `}`: the arguments that have taken one, if there are such."""
    if error.message != "unmatched `{'":
        return None
    closed = ([*pieces, Piece("}" * count)] for count in range(1, _MOST_TRIES))
    if not (program := next(filter(None, (_parse(some, locale) for some in closed)), None)):
        return None
    source, depth = Source(program, locale), 0
    findings: list[Finding] = []
    for command in source.commands:
        depth += isinstance(command, Brace) - (COMMANDS[command.name].syntax == "close")
        findings += _swallowed(source, command, depth)
    return Report(source, tuple(findings)) if findings else None


def _parse(pieces: Sequence[Piece | Command], locale: Locale) -> Program | None:
    parser = Parser(locale)
    try:
        for piece in pieces:
            parser.add(piece)
        return parser.finish(GNU)
    except ScriptError:
        return None


def _swallowed(source: Source, command: Command, depth: int) -> Iterator[Finding]:
    """A file name or a text runs to the end of its line, whatever it holds."""
    is_text = isinstance(command, WithText)
    if not (command.span and (is_text or getattr(command, "path", None))):
        return
    argument = source.argument(command)
    if isinstance(command, Substitute):
        argument = argument.but(start=source.replacement(command).end + 1)
    if "\n" in source.text(argument):  # A text on lines of its own is meant as text.
        return
    tries = 1 if is_text and re.fullmatch(_FIELDS, source.text(argument)) else _MOST_TRIES
    # The `;` of `\;` or of `&lt;` is meant as text.
    for match, span in source.find(r"\\.|&#?\w+;|[;}]", argument)[:tries]:
        rest = span.but(end=argument.end)
        if match[0] in (";", "}") and _is_script(source, rest, depth, is_text):
            quoted = clip(source.printable(source.text(rest)), _LONGEST_QUOTE)
            yield Finding(
                "swallowed-command",
                f"`{quoted}` becomes part of the {'text' if is_text else 'file name'}; "
                f"end the {command.name} command with a newline, or start another -e",
                rest,
            )
            return


def _is_script(source: Source, rest: Span, depth: int, is_text: bool) -> bool:
    """Whether the rest would be commands, inside at most `depth` brace groups."""
    text = source.text(rest)
    targets = re.findall(r"(?=[btT][ \t]*([^\s;}#]+))", text)
    labels = [f"\n:{label}" for label in targets if label in source.labels]
    for opened in range(min(depth, text.count("}")) + 1):
        piece = source.piece(rest).but(text="{" * opened + text + "".join(labels))
        if program := _parse([piece], source.locale):
            commands = program.commands[opened : len(program.commands) - len(labels)]
            inner = Source(program, source.locale)
            # Hardly any file has a `;` in its name, but many a text has one.
            return not is_text or (
                bool(commands) and all(_is_surely_a_command(inner, c) for c in commands)
            )
    return False


def _is_surely_a_command(source: Source, command: Command) -> bool:
    """After the `;` of `color: red; width: 0` or `i<n; i++`, there is a command only by chance."""
    argument = source.text(source.argument(command))
    match command:
        case WithText() | WithFile():
            return bool(command.selector.first and re.match(r"\\| +[^ =+*<>.-]", argument))
        case Substitute() | Transliterate():
            return argument[0] in "/|,#:@!%~"
        case _:
            return COMMANDS[command.name].syntax != "label"


def _range_in_y(source: Source, command: Transliterate) -> Iterator[Finding]:
    ranges = r"\[?(?:a-z|A-Z|0-9|a-f|A-F|a-m|n-z|A-M|N-Z)+\]?"
    if re.fullmatch(ranges, command.source):
        yield Finding(
            "range-in-y",
            f"y has no ranges, so {command.source} stands for just those {len(command.source)} "
            r"characters; list each one, or change case with s/.*/\U&/",
            source.argument(command),
        )


def _quiet_comment(source: Source) -> Iterator[Finding]:
    if comment := re.match(r"#n\w+", source.program.pieces[0].text):
        message = "a script that starts with #n prints only what it asks for; put a blank after #"
        yield Finding("quiet-comment", message, Span(0, 0, comment.end()))
