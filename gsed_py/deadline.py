"""The time by which the work of this thread must end. Long loops ask, so no signal is needed."""

from __future__ import annotations

import time
from _thread import _local

from gsed_py.errors import LimitError

_LONGEST_WAIT = 1e6  # Seconds. Much more overflows the timeouts of `regex` and of the system.


class _Current(_local):
    deadline: Deadline | None = None


_current = _Current()


class Deadline:
    """A context manager. It counts only the time inside it, and may be entered again."""

    def __init__(self, seconds: float) -> None:
        self._seconds = self._left = seconds
        self._end = 0.0
        self._outer: Deadline | None = None

    def __enter__(self) -> None:
        self._end = time.monotonic() + self._left
        self._outer, _current.deadline = _current.deadline, self

    def __exit__(self, *_: object) -> None:
        self._left = self._end - time.monotonic()
        _current.deadline = self._outer

    def _error(self) -> LimitError:
        return LimitError(f"the time limit of {self._seconds:g} s was reached")


def seconds_left() -> float | None:
    """None if this thread has no deadline. Raises `LimitError` if the deadline has passed."""
    if (deadline := _current.deadline) is None:
        return None
    if (left := deadline._end - time.monotonic()) <= 0:
        raise deadline._error()
    return left if left < _LONGEST_WAIT else _LONGEST_WAIT


def check() -> None:
    """Raise `LimitError` if this thread's deadline has passed."""
    seconds_left()


def reserve(seconds: float) -> None:
    """For work that cannot be interrupted: raise `LimitError` now if it would end too late."""
    if (deadline := _current.deadline) and time.monotonic() + seconds >= deadline._end:
        raise deadline._error()
