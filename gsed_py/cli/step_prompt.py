"""--step: the debugger's dialogue, at the terminal."""

from __future__ import annotations

from gsed_py.diagnostics.step import Dialogue
from gsed_py.system.terminal import columns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.streams.sinks import Sink
    from gsed_py.system.terminal import Terminal


class StepPrompt(Dialogue):
    def __init__(self, terminal: Terminal, stdout: Sink) -> None:
        self._terminal = terminal
        self._stdout = stdout

    def columns(self) -> int:
        return columns(self._terminal.output_fd)

    def show(self, rows: list[str]) -> None:
        self._stdout.flush()  # Whoever follows the output elsewhere sees it up to this point.
        self._terminal.write("".join([f"{row}\n" for row in rows]))

    def ask(self, prompt: str) -> str | None:
        self._terminal.write(prompt)
        if (answer := self._terminal.read_line()) is None:
            self._terminal.write("\n")
        return answer
