"""A sink for output that is made ahead of its turn."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.streams.sinks import MemorySink

_MOST_BYTES = 1 << 21


class CappedSink(MemorySink):
    """A script can print any amount for one line. So much has to be streamed, in its turn."""

    def __init__(self) -> None:
        super().__init__()
        self._room = _MOST_BYTES

    def write(self, data: bytes) -> None:
        self._room -= len(data)
        if self._room < 0:
            raise DeclinedError
        super().write(data)
