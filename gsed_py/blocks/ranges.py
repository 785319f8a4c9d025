"""A range from one pattern to another, however often it opens and closes in a block."""

from __future__ import annotations

from bisect import bisect_right
from itertools import islice, pairwise

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.plan import DROP, KEEP, Plan
from gsed_py.pattern.analysis.facts import literal_text
from gsed_py.script.program import patterns_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.blocks.commands import BlockCommands
    from gsed_py.blocks.planner import Planner
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.script.program import Command

    # For a block: from the start of a line to the end of the next line that matches, or to 0.
    Finder = Callable[[bytes], Callable[[int], int]]


def _finder(pattern: Pattern, planner: Planner, on_lines: BlockCommands) -> Finder:
    """`bytes.find` can stop at each turn of the range. A JIT call costs too much for that."""
    literal, locale, separator = literal_text(pattern), on_lines.locale, on_lines.terminator
    is_bytewise = locale.ascii_only or locale.codec == "utf-8"
    if literal and is_bytewise and not (literal.at_start or literal.at_end):
        text, end = locale.encode(literal.text), separator.encode()
        if end not in text:
            return lambda block: (
                lambda at: block.find(end, found) + 1 if (found := block.find(text, at)) >= 0 else 0
            )
    selection = planner.scanner(pattern)

    def search(block: bytes) -> Callable[[int], int]:
        ends = selection.line_ends(block)
        count = len(ends)
        return lambda at: ends[place] if (place := bisect_right(ends, at)) < count else 0

    return search


class PatternRange:
    """The range of the command at `index`, with one plan for the lines outside and one inside."""

    def __init__(
        self, command: Command, index: int, planners: list[Planner], on_lines: BlockCommands
    ) -> None:
        self.index = index
        self._plans = [planner.result() for planner in planners]
        if any(planner.triggers or not planner.all_reach_range for planner in planners):
            raise DeclinedError("not every line comes to the range as it was read")
        self._separator = on_lines.terminator.encode()
        self._first, self._last = (
            _finder(pattern, planners[0], on_lines)
            for pattern in patterns_of(command)[:2]
            if pattern
        )

    def run(self, block: bytes, is_open: bool) -> tuple[bytes, bool]:
        """The output, and whether the range is open after the block."""
        cuts = [0, *self._turns(block, is_open), len(block)]
        pieces = [block[start:end] for start, end in pairwise(cuts)]  # Outside, inside, outside...
        for side, plan in enumerate(self._plans):
            if self._plans[1 - side] is DROP:
                return plan.run(b"".join(pieces[side::2])), len(pieces) % 2 == 0
        for side, plan in enumerate(self._plans):
            pieces[side::2] = self._run_each(plan, pieces[side::2])
        return b"".join(pieces), len(pieces) % 2 == 0

    def _turns(self, block: bytes, is_open: bool) -> list[int]:
        """Where the range opens, closes, opens and so on."""
        next_first = self._first(block)
        if not (is_open or next_first(0)):
            return []
        next_last, turns, at = self._last(block), [0] * is_open, 0
        while at := (next_last if is_open else next_first)(at):
            turns.append(at if is_open else block.rfind(self._separator, 0, at - 1) + 1)
            is_open = not is_open
        return turns

    def _run_each(self, plan: Plan, pieces: list[bytes]) -> list[bytes]:
        if plan is KEEP:
            return pieces
        separator = self._separator
        outputs = iter(plan.each(b"".join(pieces), separator))
        return [b"".join(islice(outputs, piece.count(separator))) for piece in pieces]
