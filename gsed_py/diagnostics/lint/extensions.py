"""Each use of something that --posix turns off. The comments name the switches of `Mode`."""

from __future__ import annotations

import re

from gsed_py.diagnostics.lint import Finding
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Anchor, Bracket, Choice, Repeat
from gsed_py.script.commands import COMMANDS
from gsed_py.script.program import (
    Line,
    Matching,
    Substitute,
    WithFile,
    WithNumber,
    WithText,
    patterns_of,
)
from gsed_py.streams.standard import STDERR, STDIN, STDOUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.diagnostics.source import Source
    from gsed_py.pattern.syntax.tree import Node
    from gsed_py.script.program import Command
    from gsed_py.value import Span

    Use = tuple[Span | None, str, str]  # Where, what, and how to do without it.

_BOTH_CASES = "list both cases, as in [Aa]"
_NEWLINES = r"match the \n itself"
_SHELL = "run the command in the shell"
_COMMANDS = {
    "e": _SHELL,
    "F": "print the name in the shell",
    "Q": "use q, under -n",
    "R": "r reads a whole file",
    "T": "jump over a b with t",
    "W": "cut the rest off with s, and use w",
    "z": "write s/.*//",
}
_FLAGS = {"I": _BOTH_CASES, "M": _NEWLINES, "m": _NEWLINES, "e": _SHELL}
_WORD_EDGE = "match [^[:alnum:]_] beside the word"
_OPERATORS = {
    **dict.fromkeys("bB<>", _WORD_EDGE),
    "+": r"write \{1,\}",
    "?": r"write \{0,1\}",
    "|": "use -E, or one command for each",
    "w": "write [[:alnum:]_]",
    "W": "write [^[:alnum:]_]",
    "s": "write [[:space:]]",
    "S": "write [^[:space:]]",
    "`": "write ^",
    "'": "write $",
}


def check(source: Source) -> Iterator[Finding]:
    uses = list(_versions(source))
    for command in source.commands:
        if command.span:
            uses += [*_addresses(source, command), *_command(source, command)]
            uses += _patterns(source, command)
    for span, what, remedy in uses:
        yield Finding("extension", f"{what} is not in POSIX; {remedy}", span)


def _versions(source: Source) -> Iterator[Use]:
    for span in source.program.remarks:  # extra_commands
        if not source.text(span).startswith("#"):
            yield span, "the v command", "remove it"


def _addresses(source: Source, command: Command) -> Iterator[Use]:
    selector = command.selector
    if selector.last and not COMMANDS[command.name].posix_takes_range:  # ranges_everywhere
        yield source.letter(command), f"a range on {command.name}", "put the command in { }"
    if isinstance(command, WithFile) and command.prepend:  # extra_addresses, like all below
        yield command.span, "line 0", "print the file in the shell"
    for address in (selector.first, selector.last):
        if not (address and (span := address.span)):
            continue
        typed = source.text(span)
        if isinstance(address, Matching):
            pattern = address.pattern.span if address.pattern else None
            flags = span.but(start=pattern.end + 1 if pattern else span.end)
            for match, flag in source.find("[IM]", flags):
                yield flag, f"the {match[0]} flag", _FLAGS[match[0]]
        elif typed.startswith(("+", "~")):
            yield span, f"a range that ends in {typed[0]}N", "end it with a number or a pattern"
        elif "~" in typed:
            yield span, "FIRST~STEP", "pass over lines with n"
        elif address == Line(0) and address is selector.first:
            yield span, "line 0", "start at 1, and treat a match on line 1 apart"


def _command(source: Source, command: Command) -> Iterator[Use]:
    name, argument = command.name, source.argument(command)
    if COMMANDS[name].extension:  # extra_commands
        yield source.letter(command), f"the {name} command", _COMMANDS.get(name, "remove it")
    elif isinstance(command, WithNumber) and command.number is not None:  # numeric_arguments
        yield source.letter(command).but(end=argument.end), f"a number after {name}", "leave it out"
    elif isinstance(command, WithText):  # one_line_text
        end = [argument, *source.continuation(command)][-1]
        lacks_text = any(use.name == "missing text" for use in source.program.uses)
        if not source.text(argument).lstrip(" \t").startswith("\\"):
            remedy = f"write {name}\\, and the text on the next line"
            yield source.letter(command), f"text on the line of {name}", remedy
        elif command is source.commands[-1] and lacks_text:
            yield end.but(start=end.end - 1), "a \\ with no text after it", "add a line of text"
    elif isinstance(command, Substitute):
        yield from _substitute(source, command)
    if (path := getattr(command, "path", None)) in (STDIN, STDOUT, STDERR):  # special_files
        span = argument.but(start=argument.end - len(path))
        yield span, f"{path.decode()} as the open stream", "name a file"


def _substitute(source: Source, command: Substitute) -> Iterator[Use]:
    replacement = source.replacement(command)
    for match, span in source.find(r"\\(.)", replacement):  # case_conversion
        if match[1] in "LUElu" and match[1] != source.delimiter(replacement):
            yield span, match[0], "change case with y"
    flags = source.argument(command).but(start=replacement.end + 1)
    for match, span in source.find("w.*|.", flags):  # extra_flags
        if match[0] in _FLAGS:
            yield span, f"the {match[0]} flag", _FLAGS[match[0]]


def _patterns(source: Source, command: Command) -> Iterator[Use]:
    for pattern in filter(None, patterns_of(command)):
        if pattern.perl:
            yield pattern.span, "Perl's syntax", "use -E"
        elif pattern.tree:
            for node in tree.walk(pattern.tree):
                yield from _node(source, node)


def _node(source: Source, node: Node) -> Iterator[Use]:
    assert node.span
    is_basic = source.piece(node.span).syntax == "basic"
    operators = []  # extra_operators
    match node:
        case Bracket() if source.typed(node).startswith("["):  # escapes_in_brackets
            escapes = r"\\\\|(\\(?:[afnrtv]|c[^]]|d\d{1,3}|o[0-7]{1,3}|x[0-9A-Fa-f]{1,2}))"
            for match, span in source.find(escapes, node.span):
                if match[1]:
                    yield (
                        span,
                        f"{source.printable(match[1])} in brackets",
                        "type the character itself",
                    )
        case Anchor() | Bracket():
            operators = [node.span]
        case Repeat(body) if is_basic and body.span:
            operators = [node.span.but(start=body.span.end)]
        case Choice(parts) if is_basic:
            ends = [part.span.end for part in parts[:-1] if part.span]
            operators = [node.span.but(start=end, end=end + 2) for end in ends]
    for span in operators:
        if (found := re.fullmatch(r"\\(.)", source.text(span))) and found[1] in _OPERATORS:
            yield span, found[0], _OPERATORS[found[1]]
