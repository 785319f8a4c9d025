"""Standard error, when a person is reading it."""

import os
from collections.abc import Callable

from gsed_py.arguments.scanner import CommandLine, UsageError
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.cli.console import ProcessConsole
from gsed_py.diagnostics.lint import Call, calls
from gsed_py.diagnostics.notes import TextNotes
from gsed_py.diagnostics.source import Source
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.errors import SedError
from gsed_py.streams.sources import FileSource
from gsed_py.system.files import native_path
from gsed_py.system.terminal import columns, enable_escapes, is_foreground, start_ticker
from gsed_py.text import decode_name
from gsed_py.text.printable import escaped

_DELAY, _INTERVAL = 1.0, 0.1  # Seconds.
_CELLS = 30
_ERASE = "\r\x1b[K"


class TerminalConsole(ProcessConsole):
    """Adds hints to errors, notes to runs, and a progress bar. None of it changes a result."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._advises = self.environment.get("GSED_PY_HINTS") != "0"
        self._line = CommandLine([], permute=True)
        self._reader: ScriptReader | None = None
        self._bar: ProgressBar | None = None
        self._hinted: set[str] = set()
        self._findings = ""  # The linter's notes, until they are shown.

    def begin(self, line: CommandLine, reader: ScriptReader) -> None:
        self._line, self._reader = line, reader

    def write(self, text: str) -> None:
        if self._bar:
            self._bar.erase()
        super().write(text)

    def warn(self, message: str) -> None:
        super().warn(escaped(message))  # It may repeat a part of the script, or a file's name.

    def note(self, message: str) -> None:
        if self._advises:
            self.warn(f"note: {message}")

    def report(self, error: SedError) -> None:
        super().report(error)
        if self._advises and error.message and self._reader:
            from gsed_py.diagnostics.hints import Attempt, after_error

            attempt = Attempt(self._line, self._reader.locale, self._reader.pieces)
            if (advice := after_error(error, attempt, columns(2))) not in self._hinted:
                self._hinted.add(advice)  # A hundred directories need only one hint.
                self.write(advice)

    def show_usage(self, error: UsageError) -> None:
        """After a message, the whole help would push it off the screen."""
        if error.message:
            self.write(f"Try '{self.name} --help' for the options.\n")
        else:
            super().show_usage(error)

    def watch(self, run: Run, inputs: Inputs, edited: list[bytes]) -> None:
        super().watch(run, inputs, edited)
        self._notes = TextNotes(run.script)
        if self._advises:
            self._note_script(run.script)
        # Output to the same screen would push them off it, so they wait for the end of the files.
        if edited or run.script.config.observed or not self.prints_to_terminal:
            self._show_findings()
        inputs.on_open = self._opened
        if edited and not (run.script.config.observed or self._line.has("interactive")):
            self._bar = ProgressBar(edited, super().write)

    def end_run(self) -> None:
        if self._bar:
            self._bar.stop()
        self._show_findings()

    def _show_findings(self) -> None:
        if self._findings:
            self.write(self._findings)
            self._findings = ""

    def _note_script(self, script: Compiled) -> None:
        for piece in script.parsed.pieces:
            if piece.file is not None:
                self._note(piece.file, self._notes.about_script(piece))
        report = calls.notes(Call(self._line, Source(script.parsed, script.locale)))
        self._findings = report.as_notes(f"{self.name}: note: ", columns(2))

    def _opened(self, source: FileSource) -> None:
        if not source.regular:  # It may never end.
            self._show_findings()
        name = "the input" if source.name == b"-" else decode_name(source.name)
        if self._advises:
            source.watch_first_chunk(lambda chunk: self._note(name, self._notes.about_input(chunk)))
        if self._bar:
            self._bar.start_file(source)

    def _note(self, subject: str, notes: list[str]) -> None:
        for note in notes:
            self.note(f"{subject} {note}")


class ProgressBar:
    """For a run that turns out to be long. A timer draws it, so the run does nothing."""

    def __init__(self, paths: list[bytes], write: Callable[[str], None]) -> None:
        self._paths = paths
        self._write = write
        self._total: int | None = None
        self._source: FileSource | None = None
        self._files = self._bytes_before = self._done = 0
        self._visible = False
        self._stop_ticker = start_ticker(self._draw, _DELAY, _INTERVAL)

    def start_file(self, source: FileSource) -> None:
        self._bytes_before += self._source.status.st_size if self._source else 0
        self._source = source
        self._files += 1

    def erase(self) -> None:
        if self._visible:
            self._visible = False
            self._write(_ERASE)

    def stop(self) -> None:
        self._stop_ticker()
        self.erase()

    def _draw(self) -> None:
        if not (is_foreground(2) and enable_escapes(2)):
            self._visible = False  # The line belongs to the shell's prompt now.
            return
        self._total = self._total or sum(map(_size, self._paths)) or 1
        try:
            position = self._source.tell() if self._source else 0
        except OSError:  # It has just been closed.
            position = 0
        self._done = max(self._done, self._bytes_before + position)
        share = min(self._done / self._total, 1)
        cells = ("#" * int(share * _CELLS)).ljust(_CELLS, "-")
        line = f"[{cells}] {share:4.0%}  file {self._files} of {len(self._paths)}"
        self._visible = True
        self._write(_ERASE + line[: columns(2) - 1])


def _size(path: bytes) -> int:
    try:
        return os.stat(native_path(path)).st_size
    except OSError:
        return 0
