"""Carry out a command line. The command and the library's `run` each supply a `Console`."""

from __future__ import annotations

from gsed_py import stage_log
from gsed_py.arguments import read_arguments
from gsed_py.arguments.scanner import CommandLine, UsageError
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.errors import FileError, OutOfMemoryError, SedError
from gsed_py.invocation import operands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.values import Arguments
    from gsed_py.invocation.console import Console


def invoke(words: list[str], console: Console) -> int:
    """Run the arguments that follow the program's name, and return the exit status."""
    try:
        status = _dispatch(words, console)
        console.close_output()
    except SedError as error:
        failure = error
    except MemoryError:
        failure = OutOfMemoryError()
    except (ImportError, OSError) as error:  # Modules load late, which takes a free descriptor.
        failure = SedError(f"couldn't go on: {error}")
    else:
        return status
    console.report(failure)
    if isinstance(failure, UsageError):
        console.show_usage(failure)
    try:
        console.streams.stdout.flush()
    except FileError:
        pass  # One message is enough.
    return failure.status


def _scan(words: list[str], console: Console) -> CommandLine:
    line = CommandLine(words, permute="POSIXLY_CORRECT" not in console.environment)
    if index := line.loose_suffix():
        from gsed_py.arguments.slips import with_suffix_attached

        line = with_suffix_attached(line, index)
    if "MSYSTEM" in console.environment:
        from gsed_py.arguments.slips import refuse_converted_paths

        refuse_converted_paths(line, console.environment)
    if "PSModulePath" in console.environment and line.has("replace", "arg"):
        from gsed_py.arguments.slips import refuse_dropped_value

        refuse_dropped_value(line, console.environment)
    return line


def _dispatch(words: list[str], console: Console) -> int:
    line = _scan(words, console)
    arguments = console.adapt(read_arguments(line, may_skip_click=console.config.fast))
    locale = typed_in = console.locale()
    if arguments.encoding and locale.codec != "utf-8":
        from gsed_py.text.unicode_locale import UnicodeLocale

        locale = UnicodeLocale()
    reader = ScriptReader(arguments, console.environment, console.streams, typed_in, locale)
    console.begin(line, reader, locale)
    if arguments.lint is not None and not (line.error or _only_informs(arguments)):
        from gsed_py.invocation.advice import lint

        return lint(words, reader, locale, console)
    reader.read_options()  # An error in a script comes before any in a later option.
    if line.error:
        raise line.error
    if _only_informs(arguments):
        console.inform(_information(arguments, console))
        return 0
    if arguments.explain:
        from gsed_py.invocation.advice import explain

        return explain(line, reader, locale, console)
    program, named = reader.finish()
    script = console.compile(program, arguments.config(console.config, console.environment), locale)
    stage_log.log("code", f"the generated function\n{script.source}")
    paths = [path for operand in named for path in console.files_for(operand)]
    return operands.process(script, paths, arguments, console)


def _only_informs(arguments: Arguments) -> bool:
    return arguments.help or arguments.version or arguments.completion is not None


def _information(arguments: Arguments, console: Console) -> str:
    if arguments.help:
        return console.help()
    if arguments.version:
        from gsed_py.version import __version__

        return f"gsed-py {__version__} (GNU sed 4.9 compatible)\n"
    from gsed_py.arguments.completion import completion_script

    return completion_script(arguments.completion or "")
