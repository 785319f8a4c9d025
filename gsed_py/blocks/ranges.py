"""A range from one pattern to another, however often it opens and closes in a block."""

from __future__ import annotations

from bisect import bisect_right
from itertools import islice, pairwise

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.plan import DROP, KEEP, Plan
from gsed_py.script.program import patterns_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.planner import Planner
    from gsed_py.script.program import Command


class PatternRange:
    """The range of the command at `index`, with one plan for the lines outside and one inside."""

    def __init__(self, command: Command, index: int, planners: list[Planner]) -> None:
        self.index = index
        self._plans = [planner.result() for planner in planners]
        if any(planner.triggers or not planner.all_reach_range for planner in planners):
            raise DeclinedError("not every line comes to the range as it was read")
        self._first, self._last = map(planners[0].scanner, filter(None, patterns_of(command)[:2]))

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
        firsts = self._first.line_ends(block)
        lasts = self._last.line_ends(block) if firsts or is_open else []
        turns, at = [0] * is_open, 0
        while True:
            ends = lasts if len(turns) % 2 else firsts
            if (next_one := bisect_right(ends, at)) == len(ends):
                return turns
            at = ends[next_one]
            turns.append(
                at if len(turns) % 2 else block.rfind(self._first.separator, 0, at - 1) + 1
            )

    def _run_each(self, plan: Plan, pieces: list[bytes]) -> list[bytes]:
        if plan is KEEP:
            return pieces
        separator = self._first.separator
        outputs = iter(plan.each(b"".join(pieces), separator))
        return [b"".join(islice(outputs, piece.count(separator))) for piece in pieces]
