"""--lint and --explain: say what the script would do, and run nothing."""

from __future__ import annotations

from gsed_py.arguments.scanner import CommandLine
from gsed_py.diagnostics.source import Source
from gsed_py.errors import CHECK_FAILED, ScriptError
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.scripts import ScriptReader
    from gsed_py.arguments.values import Arguments
    from gsed_py.diagnostics.lint import Report
    from gsed_py.invocation.console import Console
    from gsed_py.script.program import Program
    from gsed_py.text import Locale


def lint(
    words: list[str], arguments: Arguments, reader: ScriptReader, locale: Locale, console: Console
) -> int:
    """`words` are as they were typed: `-i .bak` has not been joined."""
    from gsed_py.diagnostics.lint import Call, calls
    from gsed_py.diagnostics.lint.commands import swallowed_braces

    try:
        reader.read_options()
        program, _ = reader.finish()
    except ScriptError as error:
        if braces := swallowed_braces(error, reader.pieces, locale):
            _print_findings(braces, console)
        raise
    line = CommandLine(words, permute="POSIXLY_CORRECT" not in console.environment)
    targets = frozenset(arguments.lint.split(",") if arguments.lint else ())
    report = calls.lint(Call(line, Source(program, locale), targets, is_ours=not targets))
    _print_findings(report, console)
    return CHECK_FAILED if report.findings else 0


def _print_findings(report: Report, console: Console) -> None:
    """Here a finding for the target posix is called `extension`."""
    findings = [f.but(name="extension") if f.name == "posix" else f for f in report.findings]
    listing = report.but(findings=tuple(findings)).listing(console.output_columns())
    console.streams.stdout.write(encode_name(listing))


def explain(line: CommandLine, program: Program, locale: Locale, console: Console) -> int:
    from gsed_py.diagnostics.explain import explanation

    console.streams.stdout.write(encode_name(explanation(Source(program, locale), line)))
    return 0
