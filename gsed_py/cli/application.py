"""One run of the command, from its arguments to its exit status."""

from __future__ import annotations

import errno
import os
import sys

from gsed_py.arguments import configure
from gsed_py.arguments.scanner import CommandLine, UsageError
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.cli import operands
from gsed_py.cli.console import Console
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.settings import strategy_from_environment
from gsed_py.errors import BAD_USAGE, FileError, SedError, file_error
from gsed_py.streams.sinks import FileSink
from gsed_py.system import process
from gsed_py.text import encode_name
from gsed_py.text.system_locale import activate_locale


def run_command() -> int:
    process.reserve_closed_streams()
    process.undo_locale_coercion()
    line = CommandLine(process.arguments(), permute="POSIXLY_CORRECT" not in os.environ)
    if not os.isatty(2):
        return Application(line, Console(process.program_name())).run()
    from gsed_py.cli.terminal import Terminal

    return Application(line, Terminal(process.program_name(), line)).run()


class Application:
    def __init__(self, line: CommandLine, console: Console) -> None:
        self._line = line
        self._console = console
        self._stdout = FileSink(1, "stdout", buffered=not os.isatty(1))

    def run(self) -> int:
        try:
            status = self._dispatch()
            self._close_stdout()
        except MemoryError:
            failure = SedError("memory exhausted", BAD_USAGE)
        except SedError as error:
            failure = error
        else:
            return status
        self._console.report(failure)
        if isinstance(failure, UsageError):
            self._console.write(self._help())
        try:
            self._stdout.flush()
        except FileError:
            pass  # One message is enough.
        return failure.status

    def _dispatch(self) -> int:
        line = self._line
        locale = typed_in = activate_locale()
        if line.has("encoding") and locale.codec != "utf-8":
            from gsed_py.text.unicode_locale import UnicodeLocale

            locale = UnicodeLocale()
        strategy = strategy_from_environment()
        values = configure.option_values(line, strategy)
        reader = ScriptReader(line, typed_in, locale)
        reader.read_options()  # An error in a piece comes before any in a later option.
        if line.error:
            raise line.error
        if line.has("help", "version"):
            self._stdout.write(encode_name(self._help() if line.has("help") else _version()))
            return 0
        if "completion" in values:
            from gsed_py.arguments.completion import completion_script

            self._stdout.write(completion_script(values["completion"]).encode())
            return 0
        program, paths = reader.finish()
        script = Compiled(program, configure.settings_from(values, strategy), locale)
        self._stdout.buffered &= not script.settings.unbuffered
        return operands.process(script, paths, values, self._stdout, self._console)

    def _close_stdout(self) -> None:
        try:
            if sys.stdout is None:
                raise OSError(errno.EBADF, None)
            self._stdout.flush()
            os.close(1)
        except OSError as error:
            raise file_error("couldn't close stdout", error) from None

    def _help(self) -> str:
        from gsed_py.arguments.command import help_text

        return help_text(self._console.name)


def _version() -> str:
    from gsed_py.version import __version__

    return f"gsed-py {__version__} (GNU sed 4.9 compatible)\n"
