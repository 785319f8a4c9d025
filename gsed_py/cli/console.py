"""The streams, the locale and the signals of this process, for a command line."""

from __future__ import annotations

import errno
import os
import sys

from gsed_py import stage_log
from gsed_py.arguments import Arguments
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.errors import file_error
from gsed_py.invocation.console import Console
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import FileSink
from gsed_py.system import files
from gsed_py.system.process import catch_fatal_signals
from gsed_py.text import activate_locale, encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.editor.review import Reviewer
    from gsed_py.runtime.observer import Observer


class Interrupted(BaseException):
    """A fatal signal, raised during an edit in place so that temporary files get removed."""

    def __init__(self, number: int) -> None:
        self.number = number


def _interrupt(number: int, frame: object) -> None:
    catch_fatal_signals(lambda *_: None)  # A second signal must not cut the cleaning short.
    raise Interrupted(number)


class ProcessConsole(Console):
    """`terminal.TerminalConsole` takes its place where a person reads standard error."""

    def __init__(self, name: str) -> None:
        self.prints_to_terminal = files.is_terminal(1)
        self._stdout = FileSink(1, "stdout", buffered=not self.prints_to_terminal)
        super().__init__(name, StandardStreams(self._stdout), os.environ, activate_locale())
        self.config = self.config.but(may_fork=True)
        if os.environ.get("GSED_PY_STAGES", "0") not in ("", "0"):
            stage_log.send_to(self.write)

    def adapt(self, arguments: Arguments) -> Arguments:
        self._stdout.buffered &= not arguments.unbuffered
        hides_cr = files.LINES_END_IN_CRLF and not arguments.binary
        return arguments.but(crlf=True) if hides_cr else arguments

    def files_for(self, operand: bytes) -> list[bytes]:
        return files.expand_wildcards(operand)

    def inform(self, text: str) -> None:
        """In one write: after a first part, `sed --help | grep -q x` could close the pipe on us."""
        try:
            if sys.stdout is not None:  # Otherwise `close_output` complains.
                files.write_all(1, encode_name(text))
        except OSError as error:
            raise file_error("couldn't flush stdout", error) from None

    def watch(self, run: Run, inputs: Inputs, edited: list[bytes]) -> None:
        if edited:
            catch_fatal_signals(_interrupt)

    def close_output(self) -> None:
        try:
            if sys.stdout is None:
                raise OSError(errno.EBADF, None)
            self._stdout.flush()
            os.close(1)
        except OSError as error:
            raise file_error("couldn't close stdout", error) from None

    def debugger(self, script: Compiled) -> Observer:
        from gsed_py.cli.prompt import StepPrompt
        from gsed_py.diagnostics.source import Source
        from gsed_py.diagnostics.step import Debugger
        from gsed_py.system.terminal import open_terminal

        if not (terminal := open_terminal()):
            return super().debugger(script)
        source = Source(script.parsed, script.locale)
        return Debugger(source, script.config, StepPrompt(terminal, self._stdout))

    def reviewer(self, colours: Callable[[bool], bool]) -> Reviewer:
        from gsed_py.cli.prompt import Prompt
        from gsed_py.system.terminal import enable_escapes, open_terminal

        if not (terminal := open_terminal()):
            return super().reviewer(colours)
        return Prompt(terminal, colour=colours(enable_escapes(terminal.output_fd)))
