"""A progress bar for a run that turns out to be long. A timer draws it, so the run does nothing."""

from __future__ import annotations

import os

from gsed_py.system.files import native_path
from gsed_py.system.terminal import columns, enable_escapes, is_foreground, start_ticker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.streams.sources import FileSource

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
        self._stop_ticker = start_ticker(self._draw, _DELAY, _INTERVAL)

    def start_file(self, source: FileSource) -> None:
        self._bytes_before += self._source.status.st_size if self._source else 0
        self._source = source
        self._files += 1

    def erase(self) -> None:
        if self._visible:
            self._visible = False
            self._write(_ERASE)

    def stop(self) -> None:
        self._stop_ticker()
        self.erase()

    def _draw(self) -> None:
        if not (is_foreground(2) and enable_escapes(2)):
            self._visible = False  # The line belongs to the shell's prompt now.
            return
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
        self._write(_ERASE + line[: columns(2) - 1])


def _size(path: bytes) -> int:
    try:
        return os.stat(native_path(path)).st_size
    except OSError:
        return 0
