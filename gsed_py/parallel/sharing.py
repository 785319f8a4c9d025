"""Share the chunks of a large file between two processes.

Each chunk is run from a guess at the script's state, made by running over a few lines before it.
Its output is used only if the guess turns out to be the state in which the last chunk ended.
"""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.parallel.second_core import SecondCore
from gsed_py.parallel.trial import Trial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.job import Job
    from gsed_py.parallel.chunks import Chunks
    from gsed_py.parallel.memory import Memory
    from gsed_py.parallel.trial import Outcome, Point
    from gsed_py.runtime.machine import Machine

_LEAD_BYTES = 1 << 14
_LEAD_LINES = 40
_PERIOD = 60  # A script that takes lines in twos, threes, fours, fives or sixes stays in step.


class Sharing:
    def __init__(self, job: Job, machine: Machine, chunks: Chunks, memory: Memory, counts: bool):
        self._machine = machine
        self._chunks = chunks
        self._lead_size = 0 if memory.is_blank else min(_LEAD_BYTES, 2 * job.step)
        self._counts = counts or memory.needs_line_numbers
        self._trial = Trial(job, chunks, machine.batch_size, self._counts)
        self._first = (chunks.start, machine.input.lines_taken, machine.hold, machine.ranges.copy())

    def run(self) -> Point:
        """Write the output of as many chunks as go well, and return the point after them."""
        point, credit = self._first, 4
        with SecondCore(self._work) as core:
            for number, outcome in enumerate(core.map(self._chunks.count)):
                credit += 1
                if outcome and outcome[0] != point:
                    credit -= 3
                    outcome = self._work(number, point) if credit > 0 else None
                if not outcome:
                    break
                _, output, point = outcome
                if output:
                    self._machine.output.write(output)
                self._chunks.source.seek(point[0])  # A progress bar reads it.
        return point

    def _work(self, number: int, known: Point | None = None) -> Outcome | None:
        try:
            start, end = self._chunks.edge(number), self._chunks.edge(number + 1)
            return self._trial.run(known or self._guess(number, start), start, end)
        except DeclinedError:
            return None

    def _guess(self, number: int, start: int) -> Point:
        origin, line, hold, ranges = self._first
        passed = self._chunks.lines_before(number) if self._counts else 0
        if not self._lead_size:
            return start, line + passed, hold, ranges
        reach = max(start - self._lead_size, origin)
        lead = self._chunks.read(reach, start)
        wanted = _LEAD_LINES + (passed - _LEAD_LINES) % _PERIOD
        before, *lines = lead.rsplit(self._chunks.source.separator, wanted + 1)
        if reach == origin and len(lines) <= wanted:
            return self._first
        back = len(lines) - 1 if self._counts else 0
        return reach + len(before) + 1, line + passed - back, hold, ranges
