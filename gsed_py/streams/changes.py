"""Tell whether the new content of a file differs from the old, as it is written."""

from __future__ import annotations

import os

from gsed_py.errors import FileError, file_error
from gsed_py.streams.sinks import Sink
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.streams.sources import FileSource


class ComparingSink(Sink):
    """Passes all to the sink that `begin` makes: if `lazy`, only once there is a difference."""

    def __init__(self, original: FileSource, begin: Callable[[], Sink], *, lazy: bool) -> None:
        self._original = original
        self._begin = begin
        self._sink = None if lazy else begin()
        self._matched = 0
        self._differs = False

    def write(self, data: bytes) -> None:
        if not self._differs:
            if self._read(self._matched, len(data)) == data:
                self._matched += len(data)
            else:
                self._diverge()
        if self._sink:
            self._sink.write(data)

    def finish(self) -> bool:
        """Flush, and say whether the content changed."""
        if not self._differs and self._read(self._matched, 1):
            self._diverge()
        if self._sink:
            self._sink.flush()
        return self._differs

    def _diverge(self) -> None:
        self._differs = True
        if self._sink:
            return
        self._sink, copied = self._begin(), 0
        while copied < self._matched:
            if not (data := self._read(copied, min(self._matched - copied, 1 << 20))):
                raise FileError(f"couldn't edit {decode_name(self._original.name)}: it has shrunk")
            self._sink.write(data)
            copied += len(data)

    def _read(self, offset: int, size: int) -> bytes:
        try:
            return os.pread(self._original.fd, size, offset)
        except OSError as error:
            raise file_error(f"read error on {decode_name(self._original.name)}", error) from None
