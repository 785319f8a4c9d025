"""Python source, line by line, and how jumps and brace groups fit into it.

Users' text gets in only through `repr` or `constant`.
"""

from __future__ import annotations

from gsed_py.script.commands import RESTARTS
from gsed_py.script.program import Brace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.facts import Facts
    from gsed_py.script.program import Command

_MOST_NESTED = 24  # Python allows 100 indents, and the code of one command takes some too.


class Writer:
    """`with writer.indented("if x:"):` indents what is written inside it."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._indent = ""
        self._open_bodies: list[tuple[str, int]] = []  # The indent outside, and the first line.
        self.constants: dict[str, object] = {}
        self._names: dict[int, str] = {}

    def line(self, *lines: str) -> None:
        self._lines.extend([self._indent + line for line in lines])

    def indented(self, heading: str) -> Writer:
        self.line(heading)
        self._open_bodies.append((self._indent, len(self._lines)))
        self._indent += "    "
        return self

    def when(self, condition: str | None) -> Writer:
        """An `if`, or nothing at all if there is no condition."""
        if condition:
            return self.indented(f"if {condition}:")
        self._open_bodies.append((self._indent, -1))
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        outer, first_line = self._open_bodies.pop()
        if first_line == len(self._lines):
            self.line("pass")
        self._indent = outer

    def mark(self) -> int:
        """The place of the next line."""
        return len(self._lines)

    def move_up(self, start: int, *, to: int) -> None:
        """Move the lines from one mark on to an earlier one."""
        self._lines[to:] = self._lines[start:] + self._lines[to:start]

    def constant(self, stem: str, value: object) -> str:
        """A global name for the value."""
        if id(value) not in self._names:
            name = self._names[id(value)] = f"{stem}_{len(self.constants)}"
            self.constants[name] = value
        return self._names[id(value)]

    def source(self) -> str:
        return "\n".join(self._lines) + "\n"


class Layout:
    """Python has no goto. So the commands are cut into *segments* where a jump can reach them.

    A loop around them skips to the segment named by the variable `at`, and runs on from there.
    """

    def __init__(self, commands: tuple[Command, ...], facts: Facts) -> None:
        targets = set(facts.flow.used_labels)
        # The brace groups that are a jump to their `}` and not an `if`.
        self.flat_braces: set[int] = set()
        heights = [0]  # Of each open group so far; a jump target counts as too high.
        opened: list[int] = []
        for index, command in enumerate(commands):
            if isinstance(command, Brace):
                opened.append(index)
                heights.append(0)
            elif command.name == "}":
                start, height = opened.pop(), heights.pop() + 1
                heights[-1] = max(heights[-1], height)
                if height > _MOST_NESTED:
                    self.flat_braces.add(start)
                    targets.add(index)
            elif index in targets:
                heights[-1] = _MOST_NESTED
        self.starts = sorted(targets | {0})
        self.loops = bool(targets) or facts.may(RESTARTS)
