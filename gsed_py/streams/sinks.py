"""Output: `Output` takes the lines that the script prints, and a sink takes their bytes."""

from __future__ import annotations

import os

from gsed_py.errors import file_error
from gsed_py.system.files import write_all

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.text import Locale

# C's stdio holds this much back. Scripts can see that: `w out` and then `r out` reads nothing.
BUFFER_SIZE = 4096
_SLICE = 1 << 18  # Characters.
_MOST_QUEUED = 1 << 20  # Characters. `R` may bring a long line for each short one of a batch.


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
            kept = total % BUFFER_SIZE or BUFFER_SIZE  # A full buffer waits for one more byte.
            cut = len(data) - kept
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

    def write_whole_file(self, data: bytes) -> None:
        """Like `write` and `flush` on a new regular file, with one system call less."""
        try:
            write_all(self.fd, data)
        except OSError as error:
            last_buffer = (len(data) - 1) // BUFFER_SIZE * BUFFER_SIZE
            if os.lseek(self.fd, 0, os.SEEK_CUR) >= last_buffer:
                raise file_error(f"couldn't flush {self.name}", error) from None
            raise file_error(self._failed_write(data, BUFFER_SIZE), error) from None

    def _failed_write(self, data: bytes, room: int) -> str:
        """GNU sed counts the bytes of the line that overflowed its buffer."""
        start = data.rfind(b"\n", 0, room) + 1
        end = data.find(b"\n", room)
        count = (len(data) if end < 0 else end) - start
        if end == room:  # The line fitted, and its newline is a write of its own.
            count = 1
        return f"couldn't write {count} item{'s' * (count != 1)} to {self.name}"


class Output:
    """Queues lines, and supplies a missing final newline once more output follows it."""

    def __init__(self, sink: Sink, locale: Locale, separator: str, *, queued: bool = True) -> None:
        self.sink = sink
        self.queue: list[str] = []
        self.put: Callable[[str], None] = self.queue.append if queued else self._put_now
        self._encode = locale.encode
        self._separator = separator
        self._owes_separator = False

    def _put_now(self, line: str) -> None:
        self.write(self._encode(line + self._separator))

    def put_unterminated(self, line: str) -> None:
        self.write(self._encode(line))
        self._owes_separator = True

    def put_text(self, text: str) -> None:
        """Print text as it is, whether or not it ends in the separator."""
        if text[-1] == self._separator and len(text) * (len(self.queue) + 1) < _MOST_QUEUED:
            self.put(text[:-1])
        else:
            self.write(self._encode(text))

    def write(self, data: bytes) -> None:
        """Write bytes as they are. Even no bytes supply the missing newline."""
        self.drain()
        self._send(data)

    def drain(self) -> None:
        queue = self.queue
        if not queue:
            return
        # The last line may be all the input, gathered. Two more copies of it would cost dearly.
        is_huge = len(queue[-1]) > _SLICE and self.sink.takes_slices
        huge = queue.pop() if is_huge else ""
        queue.append("")  # For the separator after the last line.
        text = self._separator.join(queue)
        queue.clear()
        self._send(self._encode(text))
        for at in range(0, len(huge), _SLICE):
            ending = self._separator if at + _SLICE >= len(huge) else ""
            self._send(self._encode(huge[at : at + _SLICE] + ending))

    def keep_mark(self) -> None:
        """Input that began with a byte-order mark gives one, even if nothing else was written."""
        self.sink.write(b"")

    def flush(self) -> None:
        self.drain()
        self.sink.flush()

    def _send(self, data: bytes) -> None:
        if self._owes_separator:
            self._owes_separator = False
            self.sink.end_line(self._separator.encode())
        self.sink.write(data)
