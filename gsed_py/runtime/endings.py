"""Under --crlf, which ending belongs to each line of the pattern space and the hold space."""

from __future__ import annotations

from collections import deque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.runtime.output import Output

LF, CRLF = b"\n", b"\r\n"


class Endings:
    """Output takes the `current` ending, unless lines that were read earlier are being printed."""

    def __init__(self, separator: str) -> None:
        self.current = LF  # Of the line that was read last.
        self.due: deque[bytes] = deque()  # For the next lines that are written.
        self._separator = separator
        self._pattern: deque[bytes] = deque()
        self._hold = deque([b""])  # The empty line that it starts with has none of its own.

    def follow(self, name: str) -> None:
        """Do with the endings what the command has done with the lines."""
        match name:
            case "n":
                self._pattern = deque([self.current])
            case "N":
                self._pattern.append(self.current)
            case "D" if len(self._pattern) > 1:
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

    def print(self, output: Output, printer: Callable[[str], None], text: str, space: str) -> None:
        """Print `text`, which is the pattern space `space` or its first line."""
        if all(ending in (self.current, b"") for ending in self._pattern):
            printer(text)
            return
        output.drain()
        count = space.count(self._separator) + 1  # Where lines were joined, the later ones count.
        self.due = deque([ending or self.current for ending in self._pattern], count)
        printer(text)
        output.drain()
        self.due.clear()
