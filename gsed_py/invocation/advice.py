"""--lint and --explain: say what the script would do, and run nothing."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.arguments.scripts import ScriptReader
    from gsed_py.arguments.values import Arguments
    from gsed_py.invocation.console import Console
    from gsed_py.script.program import Program
    from gsed_py.text import Locale


def lint(
    line: CommandLine, arguments: Arguments, reader: ScriptReader, locale: Locale, console: Console
) -> int:
    raise NotImplementedError


def explain(arguments: Arguments, program: Program, locale: Locale, console: Console) -> int:
    raise NotImplementedError
