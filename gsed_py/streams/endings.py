"""Under --crlf, which ending belongs to each line of the pattern space and the hold space."""

from __future__ import annotations

from collections import deque

from gsed_py.streams.layer import LineEndings
from gsed_py.text.align import changes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.streams.output import Output

    Lines = deque[tuple[str, bytes]]  # The text of each as it was read, and its ending.

LF, CRLF = b"\n", b"\r\n"


class Endings(LineEndings):
    """Output takes the `current` ending, unless lines with another are being printed."""

    def __init__(self, separator: str) -> None:
        self.current = LF  # Of the line that was read last.
        self.mixed: list[bytes] = []  # Under -z, all those in the last record, if they differ.
        self.due: deque[bytes] = deque()  # For the next lines that are written.
        self._separator = separator
        self._pattern: Lines = deque()
        self._hold: Lines = deque((text, b"") for text in self._split(""))  # No ending yet.

    def _split(self, space: str) -> list[str]:
        """The lines of a space that will be printed with an ending."""
        return space.split("\n")[: None if self._separator == "\n" else -1]

    def follow(self, name: str, space: str) -> None:
        match name:
            case "n" | "N":
                texts = self._split(space[space.rfind(self._separator) + 1 :])
                self._pattern = self._pattern if name == "N" else deque()
                self._pattern += zip(texts, self.mixed or [self.current] * len(texts), strict=True)
            case "D":
                for _ in range(len(self._pattern) - len(self._split(space))):
                    self._pattern.popleft()
            case "g":
                self._pattern = self._hold.copy()
            case "G":
                self._pattern += self._hold
            case "h":
                self._hold = self._pattern.copy()
            case "H":
                self._hold += self._pattern
            case "x":
                self._pattern, self._hold = self._hold, self._pattern
            case _:
                raise NotImplementedError(name)

    def print(self, output: Output, printer: Callable[[str], None], text: str, space: str) -> None:
        if all(ending in (self.current, b"") for _, ending in self._pattern):
            printer(text)
            return
        output.drain()
        self.due = deque(self._endings_of(self._split(space)))
        printer(text)
        output.drain()
        self.due.clear()

    def _endings_of(self, lines: list[str]) -> list[bytes]:
        endings = [ending or self.current for _, ending in self._pattern]
        if len(lines) == len(endings):
            return endings
        # Lines were split, joined or dropped. New ones end like the last one that they replace.
        found: list[bytes] = []
        at = 0
        for start, end, new_start, new_end in changes([text for text, _ in self._pattern], lines):
            found += endings[at:start] + [endings[max(end - 1, 0)]] * (new_end - new_start)
            at = end
        return found + endings[at:]
