"""--lint and --explain: say what the script would do, and run nothing."""

from __future__ import annotations

from itertools import takewhile

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS
from gsed_py.diagnostics import Usage, UsedOption
from gsed_py.diagnostics.source import Source
from gsed_py.errors import CHECK_FAILED, ScriptError
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.options import Option
    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.arguments.scripts import ScriptReader
    from gsed_py.arguments.values import Arguments
    from gsed_py.diagnostics.lint.finding import Report
    from gsed_py.invocation.console import Console
    from gsed_py.script.program import Program
    from gsed_py.text import Locale

_FLAGS = "".join([option.letters for option in GNU_OPTIONS + OWN_OPTIONS if not option.arguments])


def usage_of(line: CommandLine) -> Usage:
    """The command line in the terms of `diagnostics`."""
    options = [
        UsedOption(
            g.option.names[0], _spelling(g.option, line), "".join(g.values[:1]), g.option.help
        )
        for g in line.given
    ]
    return Usage(tuple(options), tuple(line.operands), tuple(line.words))


def _spelling(option: Option, line: CommandLine) -> str:
    """The letter that was typed for the option, or else its long name."""
    for word in line.words:
        if word.startswith("-") and not word.startswith("--"):
            flags = len(list(takewhile(_FLAGS.__contains__, word[1:])))
            for letter in word[1 : flags + 2]:  # The one after the flags may take an argument.
                if letter in option.letters:
                    return f"-{letter}"
    typed = [name for name in option.names if f"--{name}" in line.words]
    return f"--{(typed or option.names)[0]}"


def lint(
    line: CommandLine, arguments: Arguments, reader: ScriptReader, locale: Locale, console: Console
) -> int:
    from gsed_py.diagnostics import lint as linter
    from gsed_py.diagnostics.lint.commands import swallowed_braces

    try:
        reader.read_options()
        program, _ = reader.finish()
    except ScriptError as error:
        if braces := swallowed_braces(error, reader.pieces, locale):
            _print_findings(braces, console)
        raise
    report = linter.lint(Source(program, locale), usage_of(line), posix=arguments.lint == "posix")
    _print_findings(report, console)
    return CHECK_FAILED if report.findings else 0


def _print_findings(report: Report, console: Console) -> None:
    console.streams.stdout.write(encode_name(report.listing(console.output_columns())))


def explain(line: CommandLine, program: Program, locale: Locale, console: Console) -> int:
    from gsed_py.diagnostics.explain import explanation

    console.streams.stdout.write(encode_name(explanation(Source(program, locale), usage_of(line))))
    return 0
