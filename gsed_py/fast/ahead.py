"""Work out the new content of many small files ahead of their turn, in two processes.

Only the main process changes anything, in order. It uses a result only if the file still holds
what the result was made from, so a file that is named twice is still edited twice.
"""

from __future__ import annotations

import os
import stat
from itertools import chain

from gsed_py.errors import SedError
from gsed_py.fast import DeclinedError
from gsed_py.fast.capped import CappedSink
from gsed_py.fast.second_core import SecondCore
from gsed_py.runtime.sources import ChunkSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from gsed_py.runtime.sinks import Sink
    from gsed_py.runtime.sources import Source

    Foreseen = tuple[bytes, bytes] | None  # The old content and the new, if they are known.

_FILES_PER_TASK = 16
_BYTES_PER_TASK = 1 << 20


def foresee(
    paths: list[bytes], rewrite: Callable[[Source, Sink], None], separator: bytes, largest: int
) -> Generator[Foreseen, None, None]:
    """An item for each path. `rewrite` must depend on nothing but its source."""

    def one(path: bytes) -> Foreseen:
        try:
            if (old := _read_if_small(path, largest)) is None:
                return None
            rewrite(ChunkSource([old], separator, path), sink := CappedSink())
        except (DeclinedError, OSError, SedError, MemoryError):
            return None  # In its turn it will fail again, and be reported.
        return old, sink.take()

    def work(task: int) -> list[Foreseen]:
        results, room = [], _BYTES_PER_TASK
        for path in paths[task * _FILES_PER_TASK : (task + 1) * _FILES_PER_TASK]:
            results.append(result := one(path) if room > 0 else None)
            room -= sum(map(len, result or ()))
        return results

    with SecondCore(work) as core:
        yield from chain.from_iterable(core.map(-(-len(paths) // _FILES_PER_TASK)))


def _read_if_small(path: bytes, largest: int) -> bytes | None:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode) or status.st_size > largest:
        return None  # Merely to open a pipe or a device is to act on it.
    fd = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    try:
        return os.read(fd, largest)
    finally:
        os.close(fd)
