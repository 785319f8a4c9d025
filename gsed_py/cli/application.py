"""One run of the command, from its arguments to its exit status."""

from __future__ import annotations

import errno
import os
import sys

from gsed_py.cli import configure, process, signals
from gsed_py.cli.scanner import CommandLine, UsageError
from gsed_py.cli.scripts import ScriptReader
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.editor.settings import strategy_from_environment
from gsed_py.errors import BAD_USAGE, MISSING_INPUT, FileError, SedError, file_error, unshown
from gsed_py.locales.system import activate_locale
from gsed_py.runtime.sinks import FileSink


def run_command() -> int:
    process.reserve_closed_streams()
    process.undo_locale_coercion()
    return Application(process.program_name()).run(process.arguments())


class Application:
    def __init__(self, name: str) -> None:
        self._name = name
        self._stdout = FileSink(1, "stdout", buffered=not os.isatty(1))
        self._missed_input = False

    def run(self, arguments: list[str]) -> int:
        try:
            status = self._dispatch(arguments)
            self._close_stdout()
        except MemoryError:
            failure = SedError("memory exhausted", BAD_USAGE)
        except SedError as error:
            failure = error
        else:
            return MISSING_INPUT if self._missed_input else status
        self._report(failure)
        try:
            self._stdout.flush()
        except FileError:
            pass  # One message is enough.
        return failure.status

    def _dispatch(self, arguments: list[str]) -> int:
        locale = activate_locale()
        line = CommandLine(arguments, permute="POSIXLY_CORRECT" not in os.environ)
        reader = ScriptReader(line, locale)
        reader.read_options()  # An error in a piece comes before any in a later option.
        if line.error:
            raise line.error
        if line.has("help", "version"):
            self._stdout.write(unshown(self._help() if line.has("help") else _version()))
            return 0
        strategy = strategy_from_environment()
        values = configure.option_values(line, strategy)
        program, paths = reader.finish()
        script = Compiled(program, configure.settings_from(values, strategy), locale)
        self._stdout.buffered &= not script.settings.unbuffered
        with Run(script, self._stdout) as run:
            self._edit(run, paths, values)
        return run.machine.exit_status or 0

    def _edit(self, run: Run, paths: list[bytes], values: configure.Values) -> None:
        inputs = Inputs(run, self._warn)
        if "in_place" not in values:
            from gsed_py.editor.streams import edit_to_stdout

            edit_to_stdout(run, inputs, paths or [b"-"])
        elif paths:
            from gsed_py.editor.in_place import edit_in_place

            signals.unwind_first()
            edit_in_place(run, inputs, paths, configure.policy_from(values))
        else:
            raise SedError("no input files")

    def _close_stdout(self) -> None:
        try:
            if sys.stdout is None:
                raise OSError(errno.EBADF, None)
            self._stdout.flush()
            os.close(1)
        except OSError as error:
            raise file_error("couldn't close stdout", error) from None

    def _warn(self, error: FileError) -> None:
        self._missed_input = True
        self._report(error)

    def _report(self, error: SedError) -> None:
        text = f"{self._name}: {error}\n" if error.message else ""
        if isinstance(error, UsageError):
            text += self._help()
        try:
            FileSink(2, "stderr", buffered=False).write(unshown(text))
        except FileError:
            pass  # There is nowhere left to say it.

    def _help(self) -> str:
        from gsed_py.cli.command import help_text

        return help_text(self._name)


def _version() -> str:
    from gsed_py.version import __version__

    return f"gsed-py {__version__} (GNU sed 4.9 compatible)\n"
