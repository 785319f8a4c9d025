"""A progress bar for a run that turns out to be long. A timer draws it, so the run does nothing."""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable

    from gsed_py.streams.sources import FileSource
else:
    import _signal as signal

_DELAY, _INTERVAL = 1.0, 0.1  # Seconds.
_CELLS = 30
_ERASE = "\r\x1b[K"


class ProgressBar:
    def __init__(self, paths: list[bytes], write: Callable[[str], None]) -> None:
        self._paths = paths
        self._write = write
        self._total: int | None = None
        self._source: FileSource | None = None
        self._files = self._bytes_before = self._done = 0
        self._visible = False
        signal.signal(signal.SIGALRM, self._draw)
        signal.setitimer(signal.ITIMER_REAL, _DELAY)

    def start_file(self, source: FileSource) -> None:
        self._bytes_before += self._source.status.st_size if self._source else 0
        self._source = source
        self._files += 1

    def erase(self) -> None:
        if self._visible:
            self._visible = False
            self._write(_ERASE)

    def stop(self) -> None:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        self.erase()

    def _draw(self, *_: object) -> None:
        self._total = self._total or sum(map(_size, self._paths)) or 1
        try:
            position = self._source.tell() if self._source else 0
        except OSError:  # It has just been closed.
            position = 0
        self._done = max(self._done, self._bytes_before + position)
        share = min(self._done / self._total, 1)
        cells = ("#" * int(share * _CELLS)).ljust(_CELLS, "-")
        line = f"[{cells}] {share:4.0%}  file {self._files} of {len(self._paths)}"
        self._visible = True
        self._write(_ERASE + line[: _columns() - 1])
        signal.setitimer(signal.ITIMER_REAL, _INTERVAL)


def _size(path: bytes) -> int:
    try:
        return os.stat(path).st_size
    except OSError:
        return 0


def _columns() -> int:
    try:
        return os.get_terminal_size(2).columns or 80
    except OSError:  # The terminal has hung up.
        return 80
