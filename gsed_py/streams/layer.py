"""The seam at which text is translated on its way between the files and the script."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.streams.sinks import Sink
    from gsed_py.streams.sources import ByteSource


class Layer:
    """This one changes nothing. Each other layer is laid over a lower one."""

    endings: LineEndings | None = None  # Only under --crlf.

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        """What the script reads for `source`. The files of `r` and `R` are not `main`."""
        return source

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        """What the script writes to for `sink`. The files of `w` and `W` are not `main`."""
        return sink


NO_LAYER = Layer()


class LineEndings:
    """What a machine asks of the layer that gives each line an ending of its own."""

    def clear(self) -> None:
        raise NotImplementedError

    def are_alike(self, *, between_cycles: bool) -> bool:
        raise NotImplementedError
