"""The questions at the terminal: those of --interactive, and those of --step."""

from collections import deque

from gsed_py.diagnostics.step import Dialogue
from gsed_py.editor.review import Reviewer
from gsed_py.streams.sinks import Sink
from gsed_py.system import keyboard
from gsed_py.system.terminal import Terminal, columns, enable_escapes
from gsed_py.text.align import Change
from gsed_py.text.diff import Comparison
from gsed_py.text.display import Display, safe_name
from gsed_py.text.printable import head, printable, width

_ANSWERS = {
    "y": "make this change",
    "n": "skip this change",
    "a": "make this change and the rest in this file",
    "d": "skip this change and the rest in this file",
    "!": "make this change and all the rest, in all remaining files",
    "q": "quit, and keep the changes accepted so far",
    "?": "show this help",
}
_WORDS = {"yes": "y", "no": "n", "all": "a", "quit": "q"}
# The keys that edit a line, each as the control character that does the same.
_HOME, _LEFT, _END, _RIGHT, _NEXT, _PREVIOUS = "\x01", "\x02", "\x05", "\x06", "\x0e", "\x10"
_BACKSPACE, _CUT_REST, _CUT_START, _CUT_WORD, _DELETE = "\b", "\x0b", "\x15", "\x17", "delete"
_LETTER_KEYS = {"A": _PREVIOUS, "B": _NEXT, "C": _RIGHT, "D": _LEFT, "F": _END, "H": _HOME}
_KEYS = {f"\x1b{start}{last}": key for last, key in _LETTER_KEYS.items() for start in "[O"}
_KEYS |= {"\x7f": _BACKSPACE, "\x1b[1~": _HOME, "\x1b[3~": _DELETE, "\x1b[4~": _END}


class Prompt(Reviewer):
    def __init__(self, terminal: Terminal, *, colour: bool) -> None:
        self._terminal = terminal
        self._display = Display(colour=colour)
        self._typed: deque[str] = deque()  # Keys that came together, and wait for their questions.

    def choose(self, name: bytes, file: Comparison, progress: str) -> list[Change]:
        changes, accepted = file.single_changes(), []
        settled: list[bytes] = []  # The result, up to the old line `at`.
        at = 0
        for index, change in enumerate(changes):
            start, end, new_start, new_end = change
            settled += file.old[at:start]
            at = start
            title = f"{safe_name(name)}:{start + 1}: change {index + 1} of {len(changes)}{progress}"
            shown = self._display.change(file, change, settled)
            self._terminal.write(f"\n{self._display.bold(title)}\n{shown}")
            answer = self._ask()
            if answer == "y":
                accepted.append(change)
                settled += file.new[new_start:new_end]
                at = end
            elif answer != "n":
                self.has_quit = answer == "q"
                self.accepts_all = answer == "!"
                return accepted + changes[index:] if answer in "a!" else accepted
        return accepted

    def _ask(self) -> str:
        """The end of input counts as `q`."""
        question = self._display.bold(f"Make this change [{','.join(_ANSWERS)}]? ")
        while (typed := self._read_answer(question)) is not None:
            answer = _WORDS.get(typed.lower(), typed.lower())
            if answer in _ANSWERS and answer != "?":
                return answer
            self._terminal.write("".join([f"{key} - {text}\n" for key, text in _ANSWERS.items()]))
        return "q"

    def _read_answer(self, question: str) -> str | None:
        with keyboard.single_keys(self._terminal.input_fd):
            self._terminal.write(question)
            answer = ""
            while not answer:  # Someone who presses Enter out of habit has answered nothing.
                answer = self._next_keys().strip()
        if answer == keyboard.END:
            self._terminal.write("\n")
            return None
        self._terminal.write(printable(answer) + "\n")
        return answer

    def _next_keys(self) -> str:
        """One key, or a line that has come all at once, as from a program that feeds answers."""
        fd, typed = self._terminal.input_fd, self._typed
        while not typed or (typed[-1] not in ("\n", keyboard.END) and keyboard.has_key(fd)):
            if not (key := keyboard.read_key(fd)).startswith(keyboard.ESCAPE):
                typed.append(key)
        if typed[-1] != "\n":
            return typed.popleft()
        line = "".join(typed)
        typed.clear()
        return line


class StepPrompt(Dialogue):
    def __init__(self, terminal: Terminal, stdout: Sink) -> None:
        self._terminal = terminal
        self._stdout = stdout
        self._history: list[str] = []
        self._edits = enable_escapes(terminal.output_fd) and not keyboard.CONSOLE_EDITS_LINES

    def columns(self) -> int:
        return columns(self._terminal.output_fd)

    def show(self, rows: list[str]) -> None:
        self._stdout.flush()  # Whoever follows the output elsewhere sees it up to this point.
        self._terminal.write("".join([f"{row}\n" for row in rows]))

    def ask(self, prompt: str) -> str | None:
        if self._edits:
            return self._edit_line(prompt)
        self._terminal.write(prompt)
        if (answer := self._terminal.read_line()) is None:
            self._terminal.write("\n")
        return answer

    def _edit_line(self, prompt: str) -> str | None:
        """Python's `readline` would read standard input, which may be the data."""
        line, fd = _EditedLine(self._history), self._terminal.input_fd
        with keyboard.single_keys(fd):
            self._terminal.write(prompt)
            while (key := keyboard.read_key(fd)) not in ("\n", keyboard.END):
                line.press(_KEYS.get(key, key))
                self._terminal.write(line.drawn(prompt, self.columns()))
        self._terminal.write("\n")
        if key == keyboard.END and not line.text:
            return None
        if line.text.strip():
            self._history.append(line.text)
        return line.text


class _EditedLine:
    """The text on the two sides of the cursor."""

    def __init__(self, history: list[str]) -> None:
        self._before = self._after = ""
        self._lines = [*history, ""]
        self._index = len(history)

    @property
    def text(self) -> str:
        return self._before + self._after

    def press(self, key: str) -> None:
        before, after = self._before, self._after
        if key in (_PREVIOUS, _NEXT):
            self._lines[self._index] = self.text
            wanted = self._index + (1 if key == _NEXT else -1)
            self._index = min(max(wanted, 0), len(self._lines) - 1)
            self._before, self._after = self._lines[self._index], ""
        elif len(key) == 1 and (key >= " " or key == "\t"):
            self._before += key
        else:
            self._before, self._after = {
                _HOME: ("", before + after),
                _END: (before + after, ""),
                _LEFT: (before[:-1], before[-1:] + after),
                _RIGHT: (before + after[:1], after[1:]),
                _BACKSPACE: (before[:-1], after),
                _DELETE: (before, after[1:]),
                _CUT_START: ("", after),
                _CUT_REST: (before, ""),
                _CUT_WORD: (before[: before.rstrip().rfind(" ") + 1], after),
            }.get(key, (before, after))

    def drawn(self, prompt: str, columns: int) -> str:
        """What writes the row anew. A line that is too long scrolls sideways."""
        room = columns - width(prompt) - 1
        before = head(printable(self._before)[::-1], room)[::-1]
        after = head(printable(self._after), room - width(before))
        return f"\r{prompt}{before}{after}\x1b[K" + "\b" * width(after)
