"""Choose between going through the input in order, leaping to its end, and sharing it out."""

from __future__ import annotations

import time

from gsed_py.blocks.plan import DROP, KEEP
from gsed_py.blocks.skipper import Skipper
from gsed_py.parallel.chunks import Chunks
from gsed_py.parallel.memory import Memory
from gsed_py.streams.sources import FileSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.job import Job
    from gsed_py.runtime.machine import Machine

_WORTH_FORKING = 0.03  # Seconds of work left in a file.
_LARGEST_HOLD = 1 << 12


class Pilot:
    def __init__(self, job: Job, machine: Machine, *, may_fork: bool) -> None:
        self._job = job
        self._machine = machine
        self._skipper = Skipper(job, machine)
        self._memory = Memory(job.program.commands)
        self._may_fork = may_fork and self._memory.is_safe_to_guess
        self._block = b""
        self._blocks = 0
        self._block_began = 0.0
        self._next_try = 3  # The first block pays for imports, so the second one is timed.
        self._pause = 1
        self._far = job.step // 256  # A horizon so many lines off is not that of `0~3`.
        # Freeing this teaches the C library to reuse freed blocks, and not ask the kernel anew.
        bytes(16 * job.step)

    def skip_ahead(self) -> int:
        """As `Machine.skip_ahead` describes it."""
        if self._machine.input.block is not self._block and self._leave_block():
            return 0
        return self._skipper.skip()

    def _leave_block(self) -> bool:
        """At each new block, see whether to go on from a later place in the file."""
        lines, now = self._machine.input, time.perf_counter()
        source, size, seconds = lines.source, len(self._block), now - self._block_began
        self._block, self._block_began = lines.block, now
        self._blocks += 1
        if not (isinstance(source, FileSource) and source.regular and size):
            return False
        here = source.tell() - len(lines.block) + lines.offset
        seconds_left = (source.status.st_size - here) * seconds / size
        there = self._move_on(Chunks(source, here, self._job.step), seconds_left)
        if there != here:
            lines.block, lines.offset = b"", 0
            source.seek(there)
        return there != here

    def _move_on(self, chunks: Chunks, seconds_left: float) -> int:
        """Deal with a part of the file out of order, if that pays. Returns where that part ends."""
        machine = self._machine
        if chunks.count < 2:
            return chunks.start
        route, horizon, counts = self._skipper.outlook()
        if route.plan in (KEEP, DROP) and not route.triggers:
            if route.plan is DROP and not counts:
                return chunks.near_end()
            if horizon is None or horizon - machine.input.lines_taken > self._far:
                return chunks.start  # There is nothing to do but read, count and write.
        pays = self._job.eager or seconds_left > _WORTH_FORKING
        is_plain = machine.hold_terminated and len(machine.hold) <= _LARGEST_HOLD
        if not (self._may_fork and pays and is_plain and self._blocks >= self._next_try):
            return chunks.start
        from gsed_py.parallel.sharing import Sharing

        sharing = Sharing(self._job, machine, chunks, self._memory, counts)
        position, machine.input.lines_taken, machine.hold, ranges = sharing.run()
        machine.ranges.update(ranges)
        self._pause = 1 if position - chunks.start > 8 * self._job.step else self._pause * 4
        self._next_try = self._blocks + self._pause
        return position
