"""Choose between going through a file in order, leaping to its end, and sharing it out."""

from __future__ import annotations

from time import perf_counter

from gsed_py.blocks import REFUSALS, log_refusal
from gsed_py.blocks.skipper import Skipper
from gsed_py.parallel.chunks import Chunks
from gsed_py.stage_log import log
from gsed_py.streams.sources import FileSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.script import BlockScript
    from gsed_py.compiler.generator import Function
    from gsed_py.runtime.machine import Machine

_WORTH_FORKING = 0.03  # Seconds of work left in a file. A fork costs about 0.01.
_CHUNKS_PER_FORK = 8  # If fewer went well, the next try is put off.
_SMALLEST_CHUNK = 1 << 16  # Bytes. A long text in the script can make the stride far shorter.
_STRIDES_IN_USE = 16  # More memory than the work on one block has at a time.
_PAUSE_GROWTH = 4  # After a try that did not pay.
_FIRST_TRY = 3  # The first block pays for imports, so the second one is timed.


class FileScheduler(Skipper):
    """A skipper that may also go on from a later place in a regular file."""

    def __init__(self, script: BlockScript, function: Function, *, may_fork: bool) -> None:
        super().__init__(script)
        self._function = function
        self._may_fork = may_fork
        self._chunk_size = script.stride if script.eager else max(script.stride, _SMALLEST_CHUNK)
        self._block = b""
        self._block_began = 0.0
        self._blocks = 0
        self._next_try = _FIRST_TRY
        self._pause = 1  # Blocks between two tries.
        # Freeing one large buffer teaches glibc to reuse smaller ones, and not ask the kernel for
        # each anew. That saves about 5% on bulk edits.
        bytes(_STRIDES_IN_USE * script.stride)

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        if index is None and machine.input.block is not self._block and self._leave_block(machine):
            return 0
        return super().skip_ahead(machine, index)

    def _leave_block(self, machine: Machine) -> bool:
        """At each new block, see whether to go on from a later place in the file."""
        lines, now = machine.input, perf_counter()
        source, size, seconds = lines.source, len(self._block), now - self._block_began
        self._block, self._block_began = lines.block, now
        self._blocks += 1
        if not (isinstance(source, FileSource) and source.regular and size):
            return False
        if source.status.st_size <= len(lines.block) or self._blocks < self._next_try:
            return False
        here = source.tell() - len(lines.block) + lines.offset
        seconds_left = (source.status.st_size - here) * seconds / size
        there = self._move_on(machine, Chunks(source, here, self._chunk_size), seconds_left)
        if there != here:
            lines.drop_block(0)  # No later line's number matters.
            source.seek(there)
        return there != here

    def _move_on(self, machine: Machine, chunks: Chunks, seconds_left: float) -> int:
        """Deal with a part of the file out of order, if that pays. Returns where that part ends."""
        script = self._script
        open_ranges, horizon = script.phases.after(machine.input.lines_taken, machine.ranges)
        if chunks.count < 2 or horizon is not None or script.phases.always_counts:
            return chunks.start
        route = script.route(open_ranges).name
        pays = route != "copy" and (script.eager or seconds_left > _WORTH_FORKING)
        try:
            if route == "discard":
                log("path", "leap to the end")
                return chunks.near_end()
            if not (self._may_fork and pays and machine.hold_terminated):
                return chunks.start
            from gsed_py.parallel.sharing import SharedChunks, check_independent

            check_independent(script, open_ranges)
            shared = SharedChunks(script, self._function, machine, chunks)
        except REFUSALS as error:
            log_refusal("second core", error)
            end = chunks.start
        else:
            end = shared.write()
        has_paid = end - chunks.start > _CHUNKS_PER_FORK * self._chunk_size
        self._pause = 1 if has_paid else self._pause * _PAUSE_GROWTH
        self._next_try = self._blocks + self._pause
        return end
