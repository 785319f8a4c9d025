"""Python source, line by line. Users' text gets in only through `repr` or `constant`."""

from __future__ import annotations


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
