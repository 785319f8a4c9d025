"""Lines on their way to a sink."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.streams.sinks import Sink
    from gsed_py.text import Locale

_SLICE = 1 << 18  # Characters.
_MOST_QUEUED = 1 << 20  # Characters. `R` may bring a long line for each short one of a batch.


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
        if queue := self.queue:
            # The last line may be all the input, gathered. Two more copies of it would cost dearly.
            huge = queue.pop() if len(queue[-1]) > _SLICE and self.sink.takes_slices else ""
            queue.append("")
            text = self._separator.join(queue)
            queue.clear()
            self._send(self._encode(text))
            for at in range(0, len(huge), _SLICE):
                is_last = at + _SLICE >= len(huge)
                self._send(self._encode(huge[at : at + _SLICE] + self._separator * is_last))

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
