"""Run a script over a short text in memory, with none of the set-up that files need."""

from __future__ import annotations

from gsed_py.runtime.machine import Machine
from gsed_py.script.facts import WITHIN_A_RUN
from gsed_py.streams.sinks import MemorySink, Output
from gsed_py.streams.sources import Input
from gsed_py.streams.standard import StandardStreams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.compiled import Compiled

_LONGEST = 1 << 14  # Bytes. Beyond this, the set-up of a full run no longer shows.
_UNUSED_STREAMS = StandardStreams(MemorySink())


class ShortRuns:
    """For texts of fewer than `longest` bytes. That is 0 if the script needs a full run."""

    def __init__(self, script: Compiled) -> None:
        config = script.config
        has_layers = config.crlf or config.encoding
        is_simple = config.fast and not (has_layers or script.facts.beyond(WITHIN_A_RUN))
        self.longest = min(_LONGEST, script.stride) if is_simple and not config.eager else 0
        self._script = script

    def run(self, data: bytes) -> tuple[bytes, int]:
        """The output and the status."""
        script, sink = self._script, MemorySink()
        locale, separator = script.locale, script.config.separator
        machine = Machine(script.program, locale, _LONGEST, _UNUSED_STREAMS)
        output = Output(sink, locale, separator)
        machine.attach(Input(iter(()), locale, separator, data), output)
        for _ in script.function(machine):
            pass
        output.drain()
        return sink.take(), machine.exit_status or 0
