"""Standard error."""

from __future__ import annotations

from gsed_py.errors import FileError, SedError
from gsed_py.streams.sinks import FileSink
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run


class Console:
    """Says exactly what GNU sed would. `terminal.Terminal` says more."""

    def __init__(self, name: str) -> None:
        self.name = name

    def report(self, error: SedError) -> None:
        self.write(f"{self.name}: {error}\n" if error.message else "")

    def watch(self, run: Run, inputs: Inputs, edited: list[bytes]) -> None:
        """A run is about to start, which will edit these files in place."""

    def close(self) -> None:
        """The run has ended, in whatever way."""

    def write(self, text: str) -> None:
        try:
            FileSink(2, "stderr", buffered=False).write(encode_name(text))
        except FileError:
            pass  # There is nowhere left to say it.
