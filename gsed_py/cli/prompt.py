"""The questions at the terminal: those of --interactive, and those of --step."""

from __future__ import annotations

from gsed_py.diagnostics.step import Dialogue
from gsed_py.editor.review import Reviewer
from gsed_py.system.terminal import columns
from gsed_py.text.display import Display, safe_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.streams.sinks import Sink
    from gsed_py.system.terminal import Terminal
    from gsed_py.text.align import Change
    from gsed_py.text.diff import Comparison

_ANSWERS = {
    "y": "make this change",
    "n": "skip this change",
    "a": "make this change and the rest in this file",
    "d": "skip this change and the rest in this file",
    "q": "quit, and keep the changes accepted so far",
    "?": "show this help",
}
_WORDS = {"yes": "y", "no": "n", "all": "a", "quit": "q"}


class Prompt(Reviewer):
    def __init__(self, terminal: Terminal, *, colour: bool) -> None:
        self._terminal = terminal
        self._display = Display(colour=colour)

    def choose(self, name: bytes, file: Comparison) -> list[Change]:
        changes, accepted = file.single_changes(), []
        settled: list[bytes] = []  # The result, up to the old line `at`.
        at = 0
        for index, change in enumerate(changes):
            start, end, new_start, new_end = change
            settled += file.old[at:start]
            at = start
            title = f"{safe_name(name)}:{start + 1}: change {index + 1} of {len(changes)}"
            shown = self._display.change(file, change, settled)
            self._terminal.write(f"\n{self._display.bold(title)}\n{shown}")
            answer = self._ask()
            if answer == "y":
                accepted.append(change)
                settled += file.new[new_start:new_end]
                at = end
            elif answer != "n":
                self.has_quit = answer == "q"
                return accepted + changes[index:] if answer == "a" else accepted
        return accepted

    def _ask(self) -> str:
        """The end of input counts as `q`."""
        while True:
            self._terminal.write(self._display.bold(f"Make this change [{','.join(_ANSWERS)}]? "))
            if (line := self._terminal.read_line()) is None:
                self._terminal.write("\n")
                return "q"
            typed = line.strip().lower()
            if (answer := _WORDS.get(typed, typed)) in _ANSWERS and answer != "?":
                return answer
            self._terminal.write("".join([f"{key} - {text}\n" for key, text in _ANSWERS.items()]))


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
