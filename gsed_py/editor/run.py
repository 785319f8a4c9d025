"""One run of a compiled script: over files, or over a short text in memory."""

from __future__ import annotations

from gsed_py.editor.gate import Gate
from gsed_py.errors import SedError
from gsed_py.runtime.machine import Machine
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_RUN
from gsed_py.script.program import WithFile
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink, Output, Sink
from gsed_py.streams.sources import ByteSource, Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Self

    from gsed_py.editor.compiled import Compiled
    from gsed_py.runtime.files import SideFiles
    from gsed_py.runtime.observer import Limits, Observer

_LONGEST_SHORT_TEXT = 1 << 14  # Bytes. Beyond this, the set-up of a full run no longer shows.
_UNUSED_STREAMS = StandardStreams(MemorySink())
_BATCH_SIZE = 1 << 15  # Bytes that the generated function gets at a time.
_MAY_REPEAT = {table.JUMPS, table.RESTARTS, table.READS_HOLD}
# With these a script reads no file but its input, and writes a bounded number of lines for each.
_MAY_QUEUE_WRITES = WITHIN_A_RUN - _MAY_REPEAT | {table.WRITES_FILE}


def _as_one(observers: Sequence[Observer], limits: Limits | None) -> Observer:
    from gsed_py.runtime.observer import LimitObserver, Observers

    if limits:
        observers = [LimitObserver(limits), *observers]
    return observers[0] if len(observers) == 1 else Observers(observers)


class Run:
    """A context manager, which opens the files that the script names and closes them again.

    It never flushes `stdout` at the end: the caller may have a message to print first.
    """

    def __init__(
        self,
        script: Compiled,
        streams: StandardStreams,
        observers: Sequence[Observer] = (),
        *,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.script = script
        self.warn = warn
        self.config = script.config
        self.separator = script.config.separator.encode()
        self.stack = script.new_stack(warn)
        self.streams = streams
        self.stdout = self.output_to(streams.stdout)
        self.files = self._side_files()
        self.gate = Gate(script) if script.config.fast else None
        self.machine = Machine(
            script.program,
            script.locale,
            min(_BATCH_SIZE, script.config.block_size),
            streams,
            layer=self.stack,
            fast_path=self.gate,
            observer=_as_one(observers, script.config.limits) if script.config.observed else None,
            files=self.files,
            unmet=script.facts.selective if script.config.require_match else (),
        )

    def __enter__(self) -> Self:
        try:
            if self.files:
                self._open(self.files)
        except SedError:
            self.__exit__(SedError)
            raise
        if self.machine.observer:
            self.machine.observer.start(self.machine)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if self.files:
                self.files.close()
        except SedError:
            if kind is None:  # Otherwise the first failure is the one to report.
                raise

    def _open(self, files: SideFiles) -> None:
        commands, facts = self.script.program.commands, self.script.facts
        for command, effects in zip(commands, facts.effects_at, strict=True):
            if isinstance(command, WithFile) and table.KEEPS_PLACE in effects:
                files.open(command.path, writing=False)
            elif path := table.written_path(command):
                files.open(path, writing=True)
        if self.config.fast and not self.config.unbuffered and not facts.beyond(_MAY_QUEUE_WRITES):
            files.queue_output()

    def _side_files(self) -> SideFiles | None:
        if not self.script.facts.may(table.READS_FILE, table.WRITES_FILE):
            return None
        from gsed_py.runtime.files import SideFiles

        return SideFiles(
            self.script.locale,
            self.config.separator,
            self.stdout.sink,
            self.streams,
            self.stack,
            special=self.script.program.mode.special_files,
            buffered=not self.config.unbuffered,
        )

    @property
    def status(self) -> int:
        return self.machine.exit_status or 0

    @property
    def has_quit(self) -> bool:
        return self.machine.exit_status is not None

    def new_buffer(self) -> MemorySink:
        """For output that is held in memory, which a limit may cap."""
        limits = self.config.limits
        return limits.new_buffer() if limits else MemorySink()

    def output_to(self, sink: Sink) -> Output:
        queued = not (self.config.unbuffered or self.config.observed)
        sink = self.stack.sink(sink, main=True)
        return Output(sink, self.script.locale, self.config.separator, queued=queued)

    def pauses(self, sources: Iterable[ByteSource], output: Output) -> Iterator[None]:
        """Run the script over the sources as one input. It pauses each time it needs more."""
        translated = (self.stack.source(source, main=True) for source in sources)
        lines = Input(translated, self.script.locale, self.config.separator)
        self.machine.attach(lines, output)
        if self.files:
            self.files.rewind()
        try:
            yield from self.script.function(self.machine)
            if self.files:  # After `q`, a failure to write must come before the file is replaced.
                self.files.drain()
        finally:
            lines.close()
            output.drain()

    def process(self, sources: Iterable[ByteSource], output: Output) -> None:
        for _ in self.pauses(sources, output):
            pass

    def rewrite(self, source: ByteSource, sink: Sink) -> None:
        """Write the new content of one file."""
        output = self.output_to(sink)
        self.process([source], output)
        output.keep_mark()
        output.flush()


class ShortRuns:
    """Runs without the set-up that files need, for texts of fewer than `longest` bytes."""

    def __init__(self, script: Compiled) -> None:
        config = script.config
        needs_full_run = script.new_stack().layers or script.facts.beyond(WITHIN_A_RUN)
        is_allowed = config.fast and not (config.eager or config.require_match or needs_full_run)
        self.longest = min(_LONGEST_SHORT_TEXT, config.block_size) if is_allowed else 0
        self._script = script

    def run(self, data: bytes) -> tuple[bytes, int]:
        """The output and the status."""
        script, sink = self._script, MemorySink()
        locale, separator = script.locale, script.config.separator
        machine = Machine(script.program, locale, _LONGEST_SHORT_TEXT, _UNUSED_STREAMS)
        output = Output(sink, locale, separator)
        machine.attach(Input(iter(()), locale, separator, data), output)
        for _ in script.function(machine):
            pass
        output.drain()
        return sink.take(), machine.exit_status or 0
