"""The seam at which text is translated on its way between the files and the script."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.streams.output import Output
    from gsed_py.streams.sinks import Sink
    from gsed_py.streams.sources import Source


class Layer:
    """This one changes nothing. Each other layer is laid over a lower one."""

    endings: LineEndings | None = None  # Only under --crlf.

    def source(self, source: Source, *, main: bool) -> Source:
        """What the script reads for `source`. The files of `r` and `R` are not `main`."""
        return source

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        """What the script writes to for `sink`. The files of `w` and `W` are not `main`."""
        return sink


NO_LAYER = Layer()


class LineEndings:
    """What the compiled script tells a layer that gives each line an ending of its own."""

    def follow(self, name: str, space: str) -> None:
        """The command `name` has moved lines, and left `space` in the pattern space."""
        raise NotImplementedError

    def print(self, output: Output, printer: Callable[[str], None], text: str, space: str) -> None:
        """Print `text`, which is the pattern space `space` or its first line."""
        raise NotImplementedError
