"""Work out the new content of many small files ahead of their turn, in two processes.

Only the main process changes anything, in order. It uses a result only if the file is still what
the result was made from, so a file that is named twice is still edited twice.
"""

from __future__ import annotations

import os
import stat

from gsed_py.atomic.prepared import prepare
from gsed_py.blocks import DeclinedError
from gsed_py.errors import SedError
from gsed_py.parallel.capped import CappedSink
from gsed_py.parallel.courier import Courier
from gsed_py.parallel.second_core import SecondCore
from gsed_py.streams.sources import ChunkSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from gsed_py.streams.sinks import Sink
    from gsed_py.streams.sources import FileSource, Source

    # The file's stamp, its old content, its new content, and the worker's descriptor for a draft.
    Result = tuple[tuple[int, ...], bytes, bytes, int | None]

_FILES_PER_TASK = 16
_BYTES_PER_TASK = 1 << 19
_FEWEST_DESCRIPTORS = 256  # Drafts that wait must not use up those that the run needs.


class Foreseen:
    """The result for one file. A draft that is not taken is soon closed."""

    def __init__(self, stamp: tuple[int, ...], old: bytes, new: bytes, draft: int | None) -> None:
        self._stamp = stamp
        self.old = old
        self.new = new
        self._draft = draft

    def fits(self, source: FileSource) -> bool:
        return _stamp(source.status) == self._stamp and source.holds(self.old)

    def take_draft(self) -> int | None:
        fd, self._draft = self._draft, None
        return fd


class Ahead:
    """`rewrite` must depend on nothing but its source. Larger files than `largest` are left out."""

    def __init__(
        self,
        paths: list[bytes],
        rewrite: Callable[[Source, Sink], None],
        separator: bytes,
        largest: int,
        skip_unchanged: bool,
    ) -> None:
        self._paths = paths
        self._rewrite = rewrite
        self._separator = separator
        self._largest = largest
        self._skip_unchanged = skip_unchanged
        self._main = os.getpid()

    def results(self) -> Generator[Foreseen | None, None, None]:
        """An item for each path."""
        try:
            if os.sysconf("SC_OPEN_MAX") < _FEWEST_DESCRIPTORS:
                raise DeclinedError
            self._courier = Courier()
        except (DeclinedError, OSError):
            yield from [None] * len(self._paths)
            return
        items: list[Foreseen | None] = []
        try:
            with SecondCore(self._work) as core:
                for results, sent in core.map(-(-len(self._paths) // _FILES_PER_TASK)):
                    _close_drafts(items)
                    fds = iter(self._courier.receive(_FILES_PER_TASK) if sent else ())
                    items = [
                        r and Foreseen(r[0], r[1], r[2], None if r[3] is None else next(fds, None))
                        for r in results
                    ]
                    yield from items
        finally:
            _close_drafts(items)
            self._courier.close()

    def _work(self, task: int) -> tuple[list[Result | None], bool]:
        results: list[Result | None] = []
        room = _BYTES_PER_TASK
        for path in self._paths[task * _FILES_PER_TASK : (task + 1) * _FILES_PER_TASK]:
            try:
                results.append(result := self._one(path) if room > 0 else None)
                room -= len(result[1]) + len(result[2]) if result else 0
            except (DeclinedError, OSError, SedError, MemoryError):
                results.append(None)  # In its turn it will fail again, and be reported.
        return results, self._courier.send([r[3] for r in results if r and r[3] is not None])

    def _one(self, path: bytes) -> Result | None:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode) or status.st_size > self._largest:
            return None  # Merely to open a pipe or a device is to act on it.
        fd = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            old, sink = os.read(fd, self._largest), CappedSink()
            self._rewrite(ChunkSource([old], self._separator, path), sink)
            new = sink.take()
            wanted = os.getpid() != self._main and not (self._skip_unchanged and new == old)
            return _stamp(status), old, new, prepare(path, fd, status, new) if wanted else None
        finally:
            os.close(fd)


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    """Any change of the metadata changes this."""
    return status.st_ino, status.st_ctime_ns, status.st_mode, status.st_uid, status.st_gid


def _close_drafts(items: list[Foreseen | None]) -> None:
    for item in filter(None, items):
        if (fd := item.take_draft()) is not None:
            os.close(fd)
