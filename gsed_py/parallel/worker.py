"""Share a list of tasks with a second process, and never depend on it."""

from __future__ import annotations

from collections import deque
from time import perf_counter

from gsed_py.blocks import DeclinedError
from gsed_py.streams.sinks import MemorySink
from gsed_py.system.workers import LARGEST_RESULT, WorkerProcess, has_second_core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_QUEUED = 4  # Tasks that the worker is given ahead.
_SPARE_DESCRIPTORS = 64  # The run must never lack one because of the worker.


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
        self._under_way: deque[int] = deque()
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
            under_way.popleft()  # It came too late.
        if under_way and under_way[0] == task:
            if (result := self._receive_or_help()) is None:
                self._unassigned += 1
                result = self._process.receive(self._patience)
            if result is not None:
                under_way.popleft()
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

    def __init__(self, room: int = LARGEST_RESULT) -> None:
        super().__init__()
        self._room = room

    def write(self, data: bytes) -> None:
        self._room -= len(data)
        if self._room < 0:
            raise DeclinedError("the output is too large to hold")
        super().write(data)
