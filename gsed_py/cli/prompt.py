"""--interactive: show each change at the terminal, and ask whether to make it."""

from __future__ import annotations

from gsed_py.editor.review import Reviewer
from gsed_py.text.display import Display, safe_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.system.terminal import Terminal
    from gsed_py.text.align import Change
    from gsed_py.text.comparison import Comparison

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
        for index, change in enumerate(changes):
            title = self._display.bold(f"{safe_name(name)}: change {index + 1} of {len(changes)}")
            self._terminal.write(f"\n{title}\n{self._display.hunk(file, [change])}")
            answer = self._ask()
            if answer == "y":
                accepted.append(change)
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
