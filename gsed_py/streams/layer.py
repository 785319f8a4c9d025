"""Layers translate text between the files and the script. `editor/compiled.py` stacks them."""

from __future__ import annotations

from gsed_py.errors import FileError
from gsed_py.streams.sources import ChunkSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any

    from gsed_py.streams.sinks import Sink
    from gsed_py.streams.sources import ByteSource, CheckHeld


class Layer:
    """A subclass needs only `source` or `sink`, and is then obeyed by every path and front end.

    The properties start out cautious. Each that a layer declares makes it quicker or more useful.
    """

    # Input may be cut between any two lines, and each part be translated by itself.
    is_line_local = False
    # The result does not depend on how the output is cut into writes, so fast paths may run.
    is_safe_to_cut = False
    # The lines of a file are those of the script, so a person can be shown them as they are stored.
    keeps_lines = False
    # Within a line the script sees the stored bytes, and a file that it only prints needs no run.
    keeps_bytes = False
    # What the script leaves as it is, the sink writes back as it was stored.
    is_reversible = False

    encoding: str | None = None  # That in which such lines are stored, as --encoding names it.
    endings: Any = None  # The `Endings` of --crlf.
    check_held: CheckHeld | None = None  # For text that is gathered from a source without an end.

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        """What the script reads for `source`. The files of `r` and `R` are not `main`."""
        return source

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        """What the script writes to for `sink`. The files of `w` and `W` are not `main`."""
        return sink

    def view(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """What the script would see of a file, or of its start, as far as that can be read."""
        try:
            yield from iter(self.source(ChunkSource(chunks, b"\n"), main=False).take_chunk, b"")
        except FileError:
            return

    def has_seen_change(self) -> bool:
        """Whether it has found that the output is not the input."""
        return False


class Stack(Layer):
    """Several layers as one, from the files up to the script. Anyone who needs to know asks it."""

    def __init__(self, layers: Sequence[Layer] = ()) -> None:
        self.layers = layers
        self.is_line_local = all(layer.is_line_local for layer in layers)
        self.is_safe_to_cut = all(layer.is_safe_to_cut for layer in layers)
        self.keeps_lines = all(layer.keeps_lines for layer in layers)
        self.keeps_bytes = all(layer.keeps_bytes for layer in layers)
        for layer in layers:
            self.encoding = self.encoding or layer.encoding
            self.endings = self.endings or layer.endings
            self.check_held = self.check_held or layer.check_held

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        for layer in self.layers:
            source = layer.source(source, main=main)
        return source

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        for layer in self.layers:
            sink = layer.sink(sink, main=main)
        return sink

    def view(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for layer in self.layers:
            chunks = layer.view(chunks)
        return iter(chunks)

    def has_seen_change(self) -> bool:
        return any(layer.has_seen_change() for layer in self.layers)


NO_LAYER = Stack()
