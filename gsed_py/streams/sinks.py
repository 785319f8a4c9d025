"""Where output bytes go."""

from __future__ import annotations

from gsed_py.errors import file_error
from gsed_py.system.files import write_all

# C's stdio holds this much back. Scripts can see that: `w out` and then `r out` reads nothing.
BUFFER_SIZE = 4096


class Sink:
    takes_slices = True  # Whether a line comes out the same when it is written in parts.

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def end_line(self, separator: bytes) -> None:
        """Finish the last line written, which had no separator, because more is to follow."""
        self.write(separator)

    def flush(self) -> None:
        """Pass on whatever is held back."""


class FilterSink(Sink):
    """A sink in front of another."""

    def __init__(self, inner: Sink) -> None:
        self.inner = inner
        self.takes_slices = inner.takes_slices

    def flush(self) -> None:
        self.inner.flush()


class MemorySink(Sink):
    def __init__(self) -> None:
        self._chunks: list[bytes] = []

    def write(self, data: bytes) -> None:
        self._chunks.append(data)

    def take(self) -> bytes:
        """All that was written since the last call."""
        data = b"".join(self._chunks)
        self._chunks.clear()
        return data


class FileSink(Sink):
    """A file descriptor, which stays the caller's to close."""

    def __init__(self, fd: int, name: str, *, buffered: bool = True) -> None:
        self.fd = fd
        self.name = name
        self.buffered = buffered
        self._held = b""

    def write(self, data: bytes) -> None:
        total = len(self._held) + len(data)
        if total <= BUFFER_SIZE:
            self._held += data
        else:
            cut = len(data) - ((total - 1) % BUFFER_SIZE + 1)
            held, self._held = self._held, b""
            try:
                write_all(self.fd, held, memoryview(data)[:cut])
            except OSError as error:
                raise file_error(self._failed_write(data, BUFFER_SIZE - len(held)), error) from None
            self._held = data[cut:]
        if not self.buffered:
            self.flush()

    def flush(self) -> None:
        held, self._held = self._held, b""
        try:
            write_all(self.fd, held)
        except OSError as error:
            raise file_error(f"couldn't flush {self.name}", error) from None

    def _failed_write(self, data: bytes, room: int) -> str:
        """GNU sed counts the bytes of the line that overflowed its buffer."""
        start, end = data.rfind(b"\n", 0, room) + 1, data.find(b"\n", room)
        count = 1 if end == room else (len(data) if end < 0 else end) - start
        return f"couldn't write {count} item{'s' * (count != 1)} to {self.name}"
