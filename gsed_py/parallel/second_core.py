"""Share a list of tasks with a second process, and get the results in order.

The worker only computes. All output and all errors come from the main process, which redoes any
task that the worker fails to deliver. However the main process ends, the worker ends too.
"""

from __future__ import annotations

import fcntl
import marshal
import os
import select
from collections import deque

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable, Iterator
    from typing import Any, NoReturn, Self
else:
    import _signal as signal

_QUEUED = 3  # Tasks that the worker is given ahead.
_BUFFERED = 8  # Results that may wait for an earlier one.
_PIPE_SIZE = 1 << 20
_HEADER = 8  # Bytes for a number.
_WATCH_SECONDS = 0.05


def has_second_core() -> bool:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (count or 1) > 1


def _end_with(parent: int) -> None:
    """A worker that is deep in a task would not notice that its pipes have closed."""

    def check(*_: object) -> None:
        if os.getppid() != parent:
            os._exit(0)

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)


class SecondCore:
    """A context manager. `work` takes a number, and returns something that `marshal` can carry."""

    def __init__(self, work: Callable[[int], Any]) -> None:
        self._work = work
        self._pid = 0
        self._fds: list[int] = []

    def __enter__(self) -> Self:
        if not has_second_core():
            return self
        parent = os.getpid()
        try:
            self._fds += os.pipe()
            self._fds += os.pipe()
            if hasattr(fcntl, "F_SETPIPE_SZ"):
                fcntl.fcntl(self._fds[3], fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
            self._pid = os.fork()
        except OSError:
            return self  # One process will do.
        if not self._pid:
            self._serve(parent)
        os.close(self._fds.pop())  # The reading end of the tasks stays open: no SIGPIPE for us.
        return self

    def __exit__(self, *_: object) -> None:
        if self._pid:
            try:
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)
            except (ProcessLookupError, ChildProcessError):
                pass  # SIGCHLD is ignored, so the system has reaped it.
        for fd in self._fds:
            os.close(fd)

    def _serve(self, parent: int) -> NoReturn:
        try:
            tasks, their_tasks, their_results, results = self._fds
            for fd in (their_tasks, their_results, 1, 2):
                os.close(fd)
            _end_with(parent)
            with open(results, "wb") as pipe:
                while task := os.read(tasks, _HEADER):
                    data = marshal.dumps(self._work(int.from_bytes(task)))
                    pipe.write(len(data).to_bytes(_HEADER))
                    pipe.write(data)
                    pipe.flush()
        finally:
            os._exit(0)

    def map(self, count: int) -> Iterator[Any]:
        """The results of tasks 0 to `count` - 1. This process works whenever it would wait."""
        if not self._pid:
            yield from map(self._work, range(count))
            return
        _, tasks, results = self._fds
        poll = select.poll()
        poll.register(results, select.POLLIN)
        unassigned = deque(range(count))
        delegated: deque[int] = deque()
        ready: dict[int, Any] = {}
        # A buffer no larger than a header holds nothing back that `poll` should see.
        with open(results, "rb", buffering=_HEADER, closefd=False) as pipe:
            for number in range(count):
                while number not in ready:
                    while unassigned and len(delegated) < _QUEUED:
                        delegated.append(unassigned.popleft())
                        os.write(tasks, delegated[-1].to_bytes(_HEADER))
                    if unassigned and len(ready) < _BUFFERED and not poll.poll(0):
                        task = unassigned.popleft()
                        ready[task] = self._work(task)
                    else:
                        task = delegated.popleft()
                        size = int.from_bytes(pipe.read(_HEADER))
                        data = pipe.read(size)
                        delivered = size and len(data) == size
                        ready[task] = marshal.loads(data) if delivered else self._work(task)
                yield ready.pop(number)
