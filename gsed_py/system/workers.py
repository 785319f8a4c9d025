"""A second process, forked from this one. Where there is no `fork`, there is one core."""

# On Windows `has_second_core` is false, so the functions that it lacks are never reached.
# mypy: disable-error-code="attr-defined, no-any-return"

from __future__ import annotations

import os

from gsed_py.system.files import is_readable

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable
    from typing import NoReturn
else:
    import _signal as signal  # `signal` would import `enum`'s machinery.

LARGEST_RESULT = 1 << 21
MOST_MEMORY = 1 << 27  # Bytes that the worker may have, where the system enforces such a limit.
_NUMBER_SIZE = 8
_WATCH_SECONDS = 0.05
# The processor time that a container may use, and the period for that, under cgroups 2 and 1.
_QUOTA_FILES = (
    ("/sys/fs/cgroup/cpu.max",),
    ("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
)


def has_second_core() -> bool:
    if not hasattr(os, "fork"):
        return False
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (count or 1) > 1 and not any(map(_allows_one_core, _QUOTA_FILES))


def _allows_one_core(paths: tuple[str, ...]) -> bool:
    """Whether these files hold a quota of less than one and a half cores."""
    words: list[bytes] = []
    try:
        for path in paths:
            with open(path, "rb", buffering=0) as file:
                words += file.read().split()
        quota, period = map(int, words)
    except (OSError, ValueError):  # There is no such file, or it says `max`.
        return False
    return 0 < quota < period * 1.5


def check_spare_memory(size: int) -> None:
    """Raises OSError unless so many more bytes could be had. It touches none of them."""
    import mmap

    mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()


class WorkerProcess:
    """Does numbered tasks in the order given. However this process ends, that one ends too.

    A result lies in one of `slots` of shared memory, so no more tasks than that may be under way.
    Only its length goes through a pipe, in one piece, so a read never waits for the rest of one.
    Making it raises OSError unless `spare` descriptors would be left.
    """

    def __init__(self, work: Callable[[int], bytes], slots: int, spare: int) -> None:
        import mmap

        self._slots = slots
        self._memory = mmap.mmap(-1, slots * LARGEST_RESULT)
        self._received = self._pid = 0
        self._fds: list[int] = []
        parent = os.getpid()
        try:
            self._fds += os.pipe()
            self._fds += os.pipe()
            for _ in range(spare):  # This fails unless so many more can be opened.
                self._fds.append(os.dup(self._fds[0]))
            for _ in range(spare):
                os.close(self._fds.pop())
            self._pid = os.fork()
        except OSError:
            self.close()
            raise
        if not self._pid:
            self._serve(work, parent)
        os.close(self._fds.pop())  # The reading end of the tasks stays open: no SIGPIPE for us.

    def submit(self, task: int) -> None:
        os.write(self._fds[1], task.to_bytes(_NUMBER_SIZE))

    def receive(self, seconds: float) -> bytes | None:
        """The next result, or None if it does not come in that time, or the worker has ended."""
        if not is_readable(self._fds[2], seconds):
            return None
        if not (length := os.read(self._fds[2], _NUMBER_SIZE)):
            return None
        start = self._received % self._slots * LARGEST_RESULT
        self._received += 1
        return self._memory[start : start + int.from_bytes(length)]

    def close(self) -> None:
        if self._pid:
            try:
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)
            except (ProcessLookupError, ChildProcessError):
                pass  # SIGCHLD is ignored, so the system has reaped it.
        for fd in self._fds:
            os.close(fd)
        self._memory.close()

    def _serve(self, work: Callable[[int], bytes], parent: int) -> NoReturn:
        """Any exception ends the worker, without a word."""
        try:
            tasks, their_tasks, their_results, results = self._fds
            os.close(their_tasks)
            os.close(their_results)
            nowhere = os.open(os.devnull, os.O_WRONLY)
            for fd in (1, 2):  # If they were merely closed, a draft could get such a number.
                os.dup2(nowhere, fd)
            _end_with(parent)
            _limit_memory()
            done = 0
            while task := os.read(tasks, _NUMBER_SIZE):
                if len(result := work(int.from_bytes(task))) > LARGEST_RESULT:
                    break
                start = done % self._slots * LARGEST_RESULT
                self._memory[start : start + len(result)] = result
                os.write(results, len(result).to_bytes(_NUMBER_SIZE))
                done += 1
        finally:
            os._exit(0)


def _end_with(parent: int) -> None:
    """A worker that is deep in a task would not notice that its pipes have closed."""

    def check(*_: object) -> None:
        if os.getppid() != parent:
            os._exit(0)

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)


def _limit_memory() -> None:
    import resource

    try:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))
    except ValueError:
        pass  # A lower limit is in force, or this system takes none.
