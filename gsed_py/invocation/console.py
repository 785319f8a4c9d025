"""What a front end supplies to a command line."""

from __future__ import annotations

from gsed_py.editor.compiled import Compiled
from gsed_py.errors import BAD_USAGE, FileError, SedError
from gsed_py.runtime.config import default_config
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping

    from gsed_py.arguments.scanner import CommandLine, UsageError
    from gsed_py.arguments.scripts import ScriptReader
    from gsed_py.arguments.values import Arguments
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.review import Reviewer
    from gsed_py.editor.run import Run
    from gsed_py.runtime.config import Config
    from gsed_py.runtime.observer import Observer
    from gsed_py.script.program import Program
    from gsed_py.streams import StandardStreams
    from gsed_py.text import Locale


def needs_terminal(option: str) -> SedError:
    return SedError(f"{option} needs a terminal", BAD_USAGE)


class Console:
    """Says exactly what GNU sed would, on the given streams, and has no terminal."""

    def __init__(self, name: str, streams: StandardStreams, environment: Mapping[str, str]) -> None:
        self.name = name  # Messages start with it.
        self.streams = streams
        self.environment = environment
        self.config = default_config()  # The options are added to this.

    # How the command line is understood

    def begin(self, line: CommandLine, reader: ScriptReader, locale: Locale) -> None:
        """The script is about to be read, in this locale."""

    def locale(self) -> Locale:
        raise NotImplementedError

    def adapt(self, arguments: Arguments) -> Arguments:
        """The arguments, with what this front end implies."""
        return arguments

    def compile(self, program: Program, config: Config, locale: Locale) -> Compiled:
        return Compiled(program, config, locale)

    def files_for(self, operand: bytes) -> list[bytes]:
        return [operand]

    # Messages

    def write(self, text: str) -> None:
        """Write to standard error."""
        try:
            self.streams.stderr().write(encode_name(text))
        except FileError:
            pass  # There is nowhere left to say it.

    def warn(self, message: str) -> None:
        self.write(f"{self.name}: {message}\n")

    def note(self, message: str) -> None:
        """Say something that GNU sed would not. Only a person at a terminal is told."""

    def report(self, error: SedError) -> None:
        if error.message:
            self.warn(str(error))

    def inform(self, text: str) -> None:
        """Write the help or the like to standard output."""
        self.streams.stdout.write(encode_name(text))

    def help(self) -> str:
        from gsed_py.arguments.command import help_text

        return help_text(self.name)

    def show_usage(self, error: UsageError) -> None:
        self.write(self.help())

    # The life of a run

    def watch(self, run: Run, inputs: Inputs, edited: list[bytes]) -> None:
        """A run is about to start, which will edit these files in place."""

    def end_run(self) -> None:
        """The run has ended, in whatever way."""

    def close_output(self) -> None:
        """All went well, so a failure to write the last of the output is an error."""
        self.streams.stdout.flush()

    # The terminal

    def output_is_terminal(self) -> bool:
        """Whether standard output is a terminal that can show colours."""
        return False

    def output_columns(self) -> int | None:
        """The width of standard output, if that is a terminal."""
        return None

    def debugger(self, script: Compiled) -> Observer:
        """The observer for --step."""
        raise needs_terminal("--step")

    def reviewer(self, colours: Callable[[bool], bool]) -> Reviewer:
        """The one to ask under --interactive. `colours` is told whether the terminal has any."""
        raise needs_terminal("--interactive")
