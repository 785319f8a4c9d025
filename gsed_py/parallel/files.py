"""Work out the new content of many small files ahead of their turn, in the worker.

The main process uses a result only if the file is still what the result was made from, so a file
that is named twice is still edited twice.
"""

from __future__ import annotations

import marshal
import os
import stat

from gsed_py.atomic.prepared import prepare
from gsed_py.blocks import REFUSALS, log_refusal
from gsed_py.parallel.worker import CappedSink, Worker, check_second_core
from gsed_py.stage_log import log
from gsed_py.streams.sources import ChunkSource
from gsed_py.system.files import read_at
from gsed_py.system.workers import LARGEST_RESULT, DescriptorChannel, open_without_waiting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from gsed_py.streams.sinks import Sink
    from gsed_py.streams.sources import FileSource, Source

_FILES_PER_TASK = 16
_BYTES_PER_TASK = LARGEST_RESULT // 4  # The file that goes beyond this must fit too.


class PrecomputedEdit:
    """The result for one file. `draft` is a nameless file that holds it, with the metadata."""

    def __init__(self, stamp: tuple[int, ...], old: bytes, new: bytes, draft: int | None) -> None:
        self.stamp = stamp
        self.old = old
        self.new = new
        self.draft = draft

    def fits(self, source: FileSource) -> bool:
        return _stamp(source.status) == self.stamp and source.holds(self.old)

    def take_draft(self) -> int | None:
        """A draft that is not taken is soon closed."""
        fd, self.draft = self.draft, None
        return fd


class FileWorker:
    """`rewrite` must depend on nothing but its source. Larger files than `largest` are left out."""

    def __init__(
        self,
        paths: list[bytes],
        rewrite: Callable[[Source, Sink], None],
        separator: bytes,
        largest: int,
        skip_unchanged: bool,
    ) -> None:
        self._tasks = [
            paths[at : at + _FILES_PER_TASK] for at in range(0, len(paths), _FILES_PER_TASK)
        ]
        self._rewrite = rewrite
        self._separator = separator
        self._largest = largest
        self._skip_unchanged = skip_unchanged

    def results(self) -> Generator[PrecomputedEdit | None, None, None]:
        """An item for each path, unless the worker has to be given up."""
        channel = worker = None
        edits: list[PrecomputedEdit | None] = []
        try:
            check_second_core()
            self._channel = channel = DescriptorChannel()
            worker = Worker(self._work, len(self._tasks))
            for task, paths in enumerate(self._tasks):
                _close_drafts(edits)
                result = worker.result(task)
                edits = [None] * len(paths) if result is None else self._unpack(task, result)
                yield from edits
        except REFUSALS as error:
            log_refusal("second core", error)
        finally:
            _close_drafts(edits)
            if worker:
                worker.close()
            if channel:
                channel.close()

    def _unpack(self, task: int, result: bytes) -> list[PrecomputedEdit | None]:
        log("path", "second core, for files")
        edits = [fields and PrecomputedEdit(**fields) for fields in marshal.loads(result)]
        fds = iter(self._channel.receive(task, _FILES_PER_TASK))
        for edit in edits:
            if edit and edit.draft is not None:  # The worker's number for it means nothing here.
                edit.draft = next(fds, None)
        return edits

    def _work(self, task: int) -> bytes:
        """If the script fails, the worker ends, so nothing of one file can reach the next."""
        edits: list[PrecomputedEdit | None] = []
        room = _BYTES_PER_TASK
        for path in self._tasks[task]:
            edits.append(edit := self._precompute(path) if room > 0 else None)
            room -= len(edit.old) + len(edit.new) if edit else 0
        self._channel.send(task, [e.draft for e in edits if e and e.draft is not None])
        return marshal.dumps([edit and vars(edit) for edit in edits])

    def _precompute(self, path: bytes) -> PrecomputedEdit | None:
        try:
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode) or status.st_size > self._largest:
                return None  # Merely to open a pipe or a device is to act on it.
            fd = open_without_waiting(path)
        except OSError:
            return None  # In its turn it will fail again, and be reported.
        try:
            old, sink = read_at(fd, status.st_size, 0), CappedSink(LARGEST_RESULT // 2)
            self._rewrite(ChunkSource([old], self._separator, path), sink)
            new = sink.take()
            draft = None if self._skip_unchanged and new == old else prepare(path, fd, status, new)
            return PrecomputedEdit(_stamp(status), old, new, draft)
        finally:
            os.close(fd)


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    """Any change of the metadata changes this."""
    return status.st_ino, status.st_ctime_ns, status.st_mode, status.st_uid, status.st_gid


def _close_drafts(edits: list[PrecomputedEdit | None]) -> None:
    for edit in filter(None, edits):
        if (fd := edit.take_draft()) is not None:
            os.close(fd)
