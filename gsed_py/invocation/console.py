"""What a front end supplies to a command line."""

from __future__ import annotations

from gsed_py.arguments import Arguments
from gsed_py.arguments.scanner import CommandLine, UsageError
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.errors import BAD_USAGE, FileError, SedError
from gsed_py.runtime.config import default_config
from gsed_py.streams import StandardStreams
from gsed_py.text import Locale, encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping

    from gsed_py.editor.review import Reviewer
    from gsed_py.runtime.observer import Observer


class Console:
    """Says exactly what GNU sed would, on the given streams, and has no terminal."""

    prints_to_terminal = False  # Whether standard output is one.

    def __init__(
        self, name: str, streams: StandardStreams, environment: Mapping[str, str], locale: Locale
    ) -> None:
        self.name = name  # Messages start with it.
        self.streams = streams
        self.environment = environment
        self.locale = locale
        self.config = default_config()  # The options are added to this.
        self.compile: Callable[..., Compiled] = Compiled

    # How the command line is understood

    def begin(self, line: CommandLine, reader: ScriptReader) -> None:
        """The script is about to be read."""

    def adapt(self, arguments: Arguments) -> Arguments:
        """The arguments, with what this front end implies."""
        return arguments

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

    def debugger(self, script: Compiled) -> Observer:
        """The observer for --step."""
        raise SedError("--step needs a terminal", BAD_USAGE)

    def reviewer(self, colours: Callable[[bool], bool]) -> Reviewer:
        """The one to ask under --interactive. `colours` is told whether the terminal has any."""
        raise SedError("--interactive needs a terminal", BAD_USAGE)
