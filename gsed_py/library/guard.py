"""What surrounds each call of the library: its limits, and a lack of memory."""

from __future__ import annotations

from gsed_py.deadline import Deadline
from gsed_py.errors import BAD_USAGE, OutOfMemoryError, SedError
from gsed_py.runtime.limits import Limits
from gsed_py.streams.sinks import MemorySink


def limits_from(timeout: float | None, max_size: int | None) -> Limits | None:
    for name, limit in (("timeout", timeout), ("max_size", max_size)):
        if limit is not None and not limit >= 0:  # Nor is NaN a limit.
            raise SedError(f"{name} must not be negative", BAD_USAGE)
    return None if timeout is None and max_size is None else Limits(timeout, max_size)


def memory_sink(limits: Limits | None) -> MemorySink:
    return limits.new_buffer() if limits else MemorySink()


class Guard:
    """A context manager. Only the time inside it counts, and it may be entered again."""

    def __init__(self, limits: Limits | None) -> None:
        self._deadline = Deadline(limits.timeout) if limits and limits.timeout is not None else None

    def __enter__(self) -> None:
        if self._deadline:
            self._deadline.__enter__()

    def __exit__(self, kind: type[BaseException] | None = None, *_: object) -> None:
        if self._deadline:
            self._deadline.__exit__()
        if kind is MemoryError:
            raise OutOfMemoryError from None
