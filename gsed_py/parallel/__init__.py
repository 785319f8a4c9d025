"""Wraps the block driver for a large regular file: leap to its end, or share it with a worker.

The worker only computes, and only where facts prove that no line depends on another. The main
process goes through the input in order, and all output and errors come from it.
"""

from __future__ import annotations

from time import perf_counter

from gsed_py.blocks import REFUSALS, DeclinedError, log_refusal
from gsed_py.blocks.driver import Driver
from gsed_py.blocks.plan import DROP, KEEP
from gsed_py.errors import SedError
from gsed_py.pattern.analysis.facts import is_regular
from gsed_py.runtime.machine import FastPath, Machine, Progress
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_LINE
from gsed_py.script.program import Always, Matching, WithText, patterns_of
from gsed_py.stage_log import log
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink, Output
from gsed_py.streams.sources import ChunkSource, FileSource, Input
from gsed_py.system.files import read_at
from gsed_py.system.workers import LARGEST_RESULT, WorkerProcess, has_second_core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.blocks import BlockScript, Phase
    from gsed_py.compiler import Function
    from gsed_py.runtime.machine import Snapshot
    from gsed_py.streams.sources import ByteSource

_WORTH_FORKING = 0.02  # Seconds of work left in a file. A fork costs about 0.005.
_FIRST_TRY = 3  # The first block pays for imports, so the second one is timed.
_BLOCKS_IN_USE = 16  # More memory than the work on one block has at a time.
_REACH = 4096  # How far to look at a time for the end of a line.
_LONGEST_LINE = 1 << 20
_QUEUED = 4  # Tasks that the worker is given ahead.
_SPARE_DESCRIPTORS = 64  # The run must never lack one because of the worker.
_WITH_CONSTANT_HOLD = WITHIN_A_LINE | {table.READS_HOLD, table.TAKES_ENDING}


class Scheduler:
    """Tries to leave the order of the file at its third block, its sixth, its twelfth and so on."""

    def __init__(self, script: BlockScript, function: Function) -> None:
        self._script = script
        self.driver = Driver(script)
        self._function = function
        self._source: ByteSource | None = None
        self._block = b""
        self._block_began = 0.0
        self._blocks = self._next_try = 0
        # Freeing one large buffer teaches glibc to reuse smaller ones, and not ask the kernel for
        # each anew. That saves about 5% on bulk edits.
        bytes(_BLOCKS_IN_USE * script.config.block_size)

    def advance(self, state: Snapshot, source: ByteSource | None) -> Iterator[Progress]:
        """Each result must have been applied before the next is asked for."""
        has_moved = False
        if state.reader is None and state.block is not self._block:
            try:
                for progress in self._at_new_block(state, source):
                    has_moved = True
                    yield progress
            except REFUSALS as error:
                log_refusal("second core", error)
        if not has_moved:
            yield self.driver.advance(state)

    def _at_new_block(self, state: Snapshot, source: ByteSource | None) -> Iterator[Progress]:
        now, config = perf_counter(), self._script.config
        seconds_per_byte = (now - self._block_began) / (len(self._block) or 1)
        self._block, self._block_began = state.block, now
        if source is not self._source:
            self._source, self._blocks, self._next_try = source, 0, _FIRST_TRY
        self._blocks += 1
        if self._blocks < self._next_try or not (isinstance(source, FileSource) and source.regular):
            return
        self._next_try = 2 * self._blocks
        here = source.tell() - len(state.block) + state.offset
        chunks, phase = Chunks(source, here, config.block_size), self.driver.last_phase(state)
        if phase is None or chunks.count < 2:
            return
        plan = self.driver.plan(phase)
        pays = config.eager or seconds_per_byte * config.block_size * chunks.count > _WORTH_FORKING
        if plan is DROP:
            passed = chunks.near_end() - here
            log("path", "leap to the end")
            yield Progress(consumed=passed)
        elif plan is not KEEP and pays and config.may_fork and state.hold_terminated:
            _check_independent(self._script, phase)
            yield from self._share(state, chunks)

    def _share(self, state: Snapshot, chunks: Chunks) -> Iterator[Progress]:
        """The output of as many chunks as go well."""

        def output_of(number: int) -> bytes:
            return self._run(state, chunks.read(chunks.edge(number), chunks.edge(number + 1)))

        if not (helps := _ends_soon(self._script)):
            log("path", "working ahead declined: a later line could hold back earlier output")
        worker = Worker(output_of, chunks.count, helps=helps)
        try:
            start = chunks.start
            for number in range(chunks.count):
                end, output = chunks.edge(number + 1), worker.result(number)
                if output is None:
                    output = output_of(number)
                else:
                    log("path", "second core, for chunks")
                yield Progress(output, end - start)
                start = end
        finally:
            worker.close()

    def _run(self, state: Snapshot, chunk: bytes) -> bytes:
        """Run the script over a chunk, on a machine of its own that starts in this state."""
        locale, separator, sink = self._script.locale, self._script.config.separator, CappedSink()
        lines = Input(iter([_MiddleLines([chunk], separator.encode())]), locale, separator)
        output = Output(sink, locale, separator)
        machine = Machine(
            self._script.program,
            locale,
            state.batch_size,
            StandardStreams(sink),
            fast_path=_StartingAt(state, self.driver),
        )
        machine.attach(lines, output)
        try:
            for _ in self._function(machine):
                pass
        except SedError as error:  # The main machine will meet it too, and report it.
            raise DeclinedError(str(error)) from None
        output.drain()
        return sink.take()


class _MiddleLines(ChunkSource):
    """None of these is the last line."""

    def has_more(self) -> bool:
        return True

    def has_pending(self) -> bool:
        return True


class _StartingAt(FastPath):
    """Gives a new machine the state of another, and then leaves it to the driver."""

    def __init__(self, state: Snapshot, driver: Driver) -> None:
        self._driver = driver
        # In the last phase, any line number beyond those of the script will do.
        ranges = tuple(state.ranges.items())
        self._first = [Progress(lines=state.line, ranges=ranges, spaces=("", state.hold))]

    def advance(self, machine: Machine, reader: int | None) -> list[Progress]:
        first, self._first = self._first, []
        return first or [self._driver.advance(machine.snapshot(reader))]


class Chunks:
    """The rest of a file. Chunk n holds the lines that start in its nth `size` bytes.

    No chunk holds the last line.
    """

    def __init__(self, source: FileSource, start: int, size: int) -> None:
        self._source = source
        self.start = start
        self._size = size
        self._end = source.status.st_size - 1  # Without the last byte, a line follows each edge.
        self.count = max(self._end - start, 0) // size

    def edge(self, number: int) -> int:
        """Where a chunk starts."""
        if not number:
            return self.start
        position = self.start + number * self._size - 1
        for at in range(position, min(position + _LONGEST_LINE, self._end), _REACH):
            if found := self.read(at, at + _REACH).find(self._source.separator) + 1:
                return at + found
        raise DeclinedError("a line is very long, or the last")

    def read(self, start: int, end: int) -> bytes:
        size = max(min(end, self._end) - start, 0)
        data = read_at(self._source.fd, size, start)
        if len(data) != size:
            raise DeclinedError("the file has shrunk")
        return data

    def near_end(self) -> int:
        """The start of one of the last few lines."""
        try:
            return self.edge(self.count)
        except DeclinedError:
            return self.edge(self.count - 1)


def _check_independent(script: BlockScript, phase: Phase) -> None:
    """Decline unless each line but the last is treated on its own, in this last phase."""
    commands, facts = script.program.commands, script.facts
    allowed = facts.effects if facts.is_line_local else _WITH_CONSTANT_HOLD

    def successors(index: int) -> list[int]:
        command, is_open = commands[index], index in phase.open_ranges
        first, last = command.selector.first, command.selector.last
        if last and isinstance(last if is_open else first, Matching | Always):
            raise DeclinedError("a range may open or close on any line")
        may_match = is_open or isinstance(first, Matching | Always | None)
        if not (may_match or command.selector.negated):
            return [facts.flow.after_skipping(index)]
        if beyond := facts.effects_at[index] - allowed:
            raise DeclinedError(f"{command.name} {min(beyond)}")
        if index in phase.unmet:
            raise DeclinedError(f"{command.name} has yet to match")
        # `a\` supplies an earlier file's missing newline, which a chunk's output cannot show.
        if isinstance(command, WithText) and not command.text:
            raise DeclinedError(f"the text of {command.name} is empty")
        return facts.flow.successors(index)

    facts.flow.reachable(successors=successors)


def _ends_soon(script: BlockScript) -> bool:
    """Whether no line can hold the script up, in a loop or in a pattern that backtracks."""
    patterns = [p for command in script.program.commands for p in patterns_of(command) if p]
    return not script.facts.may(table.JUMPS, table.RESTARTS) and all(map(is_regular, patterns))


class Worker:
    """Does some of the tasks 0 to `count` - 1 ahead, and leaves the others to the caller.

    Each time that the caller has to wait, one more task is left to it.
    Making one may raise any of `REFUSALS`.
    """

    def __init__(self, work: Callable[[int], bytes], count: int, *, helps: bool = False) -> None:
        """If it `helps`, this process does later tasks where it would wait. They must end."""
        if not has_second_core():
            raise DeclinedError("there is only one core")
        self._process = WorkerProcess(work, _QUEUED, _SPARE_DESCRIPTORS)
        self._work = work
        self._most_done = _QUEUED if helps else 0
        self._done: dict[int, bytes] = {}  # By this process, ahead of their turn.
        self._count = count
        self._under_way: list[int] = []
        self._unassigned = 1  # The first is the caller's, and shows how long one takes.
        self._patience = 0.0  # How long the caller took for its last task.
        self._left_at: float | None = None

    def result(self, task: int) -> bytes | None:
        """Call it for each task in turn. None means that the caller must do this one, now.

        It waits no longer than the caller would take, and not at all for a worker that is behind.
        """
        if self._left_at is not None:
            self._patience = perf_counter() - self._left_at
        under_way, result = self._under_way, self._done.pop(task, None)
        while under_way and under_way[0] < task and self._process.receive(0) is not None:
            under_way.pop(0)  # It came too late.
        if under_way and under_way[0] == task:
            if (result := self._receive_or_help()) is None:
                self._unassigned += 1
                result = self._process.receive(self._patience)
            if result is not None:
                under_way.pop(0)
        self._unassigned = max(self._unassigned, task + 1)
        while len(under_way) < _QUEUED and self._unassigned < self._count:
            self._process.submit(self._unassigned)
            under_way.append(self._unassigned)
            self._unassigned += 1
        self._left_at = perf_counter() if result is None else None
        return result

    def _receive_or_help(self) -> bytes | None:
        while (result := self._process.receive(0)) is None:
            if len(self._done) >= self._most_done or self._unassigned >= self._count:
                break
            self._done[self._unassigned] = self._work(self._unassigned)
            self._unassigned += 1
        return result

    def close(self) -> None:
        self._process.close()


class CappedSink(MemorySink):
    """A script can print any amount for one line. So much has to be streamed, in its turn."""

    _room = LARGEST_RESULT

    def write(self, data: bytes) -> None:
        self._room -= len(data)
        if self._room < 0:
            raise DeclinedError("the output is too large to hold")
        super().write(data)
