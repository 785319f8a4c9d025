"""Standard error, when a person is reading it."""

from __future__ import annotations

from gsed_py.arguments.values import Arguments
from gsed_py.cli.console import ProcessConsole
from gsed_py.cli.progress import ProgressBar
from gsed_py.pattern.syntax import tree
from gsed_py.script.program import patterns_of
from gsed_py.text import decode_name
from gsed_py.text.encodings import detect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.errors import SedError
    from gsed_py.streams.sources import FileSource


class Terminal(ProcessConsole):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._arguments = Arguments()
        self._bar: ProgressBar | None = None
        self._minds_mark = self._minds_crlf = False  # Each note is given once.

    def adapt(self, arguments: Arguments) -> Arguments:
        self._arguments = super().adapt(arguments)
        return self._arguments

    def report(self, error: SedError) -> None:
        from gsed_py.diagnostics.hints import explain

        super().report(error)
        self.write(explain(error, self._arguments))

    def watch(self, run: Run, inputs: Inputs, edited: list[bytes]) -> None:
        super().watch(run, inputs, edited)
        self._minds_mark = not run.settings.encoding
        self._minds_crlf = not run.script.options.crlf and _misses_crlf(run)
        inputs.watch(self._opened)
        if edited and not run.script.options.observed:
            self._bar = ProgressBar(edited, super().write)

    def end_run(self) -> None:
        if self._bar:
            self._bar.stop()

    def write(self, text: str) -> None:
        if self._bar:
            self._bar.erase()
        super().write(text)

    def _opened(self, source: FileSource) -> None:
        name = source.name
        source.on_first_chunk = lambda chunk: self._look_at(name, chunk)
        if self._bar:
            self._bar.start_file(source)

    def _look_at(self, name: bytes, chunk: bytes) -> None:
        subject = f"{self.name}: note: {'the input' if name == b'-' else decode_name(name)}"
        if self._minds_mark and detect(chunk)[1]:
            self._minds_mark = False
            self.write(f"{subject} starts with a byte-order mark; --encoding=auto follows it\n")
        if self._minds_crlf and b"\r\n" in chunk:
            self._minds_crlf = False
            self.write(f"{subject} has CRLF endings, so $ comes after the CR; --crlf hides it\n")


def _misses_crlf(run: Run) -> bool:
    """Whether a pattern has `$`, in a script that does not deal with the CR itself."""
    patterns = [p for command in run.script.program.commands for p in patterns_of(command) if p]
    return not any("\r" in p.text or "\\r" in p.text for p in patterns) and any(
        tree.LINE_END in tree.walk(p.tree) if p.tree else "$" in p.text.replace("\\$", "")
        for p in patterns
    )
