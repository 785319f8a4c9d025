"""Fit jumps and brace groups into Python, which has no goto and allows only 100 indents.

The commands are cut into *segments* at each place that a jump can reach. A loop around them skips
to the segment named by the variable `at`, and runs on from there.
"""

from __future__ import annotations

from gsed_py.script.commands import RESTARTS
from gsed_py.script.facts import Facts
from gsed_py.script.program import Brace, Command, Labelled, label_indexes

_MOST_NESTED = 24  # The code of one command takes indents too.


class Layout:
    def __init__(self, commands: tuple[Command, ...], facts: Facts) -> None:
        self.labels = label_indexes(commands)
        jumps = [c for c in commands if isinstance(c, Labelled) and c.name != ":" and c.label]
        targets = {self.labels[jump.label] for jump in jumps}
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
