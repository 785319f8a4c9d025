"""Share the chunks of a large file with the worker, once no line depends on another."""

from __future__ import annotations

from gsed_py.blocks import REFUSALS, DeclinedError, log_refusal
from gsed_py.blocks.skipper import Skipper
from gsed_py.errors import SedError
from gsed_py.parallel.worker import CappedSink, Worker, check_second_core
from gsed_py.pattern.analysis.facts import is_regular
from gsed_py.runtime.machine import Machine
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_LINE
from gsed_py.script.program import (
    Always,
    Brace,
    Command,
    Matching,
    WithText,
    label_indexes,
    patterns_of,
)
from gsed_py.stage_log import log
from gsed_py.streams.sinks import Output
from gsed_py.streams.sources import ChunkSource, Input
from gsed_py.streams.standard import StandardStreams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.script import BlockScript
    from gsed_py.compiler.generator import Function
    from gsed_py.parallel.chunks import Chunks

_WITH_CONSTANT_HOLD = WITHIN_A_LINE | {table.READS_HOLD, table.TAKES_ENDING}


def check_independent(script: BlockScript, open_ranges: frozenset[int]) -> None:
    """Decline unless each line but the last is treated on its own, in a phase with no horizon."""
    commands, index = script.program.commands, 0
    if script.facts.is_line_local and not any(map(_lacks_text, commands)):
        return
    labels = label_indexes(commands).values()
    while index < len(commands):
        command = commands[index]
        first, last = command.selector.first, command.selector.last
        is_open = index in open_ranges
        if last and isinstance(last if is_open else first, Matching | Always):
            raise DeclinedError("a range may open or close on any line")
        may_match = is_open or isinstance(first, Matching | Always | None)
        if may_match or command.selector.negated:
            if beyond := script.facts.effects_at[index] - _WITH_CONSTANT_HOLD:
                raise DeclinedError(f"{command.name} {min(beyond)}")
            if _lacks_text(command):
                raise DeclinedError(f"the text of {command.name} is empty")
        elif isinstance(command, Brace) and not any(index < at < command.end for at in labels):
            index = command.end  # No line enters the group.
        index += 1


def _lacks_text(command: Command) -> bool:
    r"""`a\` supplies an earlier file's missing newline, which a chunk's output cannot show."""
    return isinstance(command, WithText) and not command.text


def _ends_soon(script: BlockScript) -> bool:
    """Whether no line can hold the script up, in a loop or in a pattern that backtracks."""
    patterns = [p for command in script.program.commands for p in patterns_of(command) if p]
    return not script.facts.may(table.JUMPS, table.RESTARTS) and all(map(is_regular, patterns))


class SharedChunks:
    """Making one starts the worker, or raises one of `REFUSALS`. `write` ends it."""

    def __init__(self, script: BlockScript, function: Function, machine: Machine, chunks: Chunks):
        check_second_core()
        self._machine = machine
        self._chunks = chunks
        self._run = _ChunkRun(script, function, machine, chunks)
        if not (helps := _ends_soon(script)):
            log("path", "working ahead declined: a later line could hold back earlier output")
        self._worker = Worker(self._run.output_of, chunks.count, helps=helps)

    def write(self) -> int:
        """Write the output of as many chunks as go well, and return where they end."""
        chunks, position = self._chunks, self._chunks.start
        try:
            for number in range(chunks.count):
                try:
                    end = chunks.edge(number + 1)
                    if (output := self._worker.result(number)) is None:
                        output = self._run.output_of(number)
                    else:
                        log("path", "second core, for chunks")
                except REFUSALS as error:
                    log_refusal("second core", error)
                    break
                if output:
                    self._machine.output.write(output)
                chunks.source.seek(position := end)  # A progress bar reads it.
        finally:
            self._worker.close()
        return position


class _MiddleLines(ChunkSource):
    """None of these is the last line."""

    def has_more(self) -> bool:
        return True

    def has_pending(self) -> bool:
        return True


class _ChunkRun(Skipper):
    """Runs the script over a chunk, on a machine of its own that starts as the main one is."""

    def __init__(self, script: BlockScript, function: Function, main: Machine, chunks: Chunks):
        super().__init__(script)
        self._function = function
        self._main = main
        self._chunks = chunks
        self._has_started = False

    def output_of(self, number: int) -> bytes:
        script, chunks, sink = self._script, self._chunks, CappedSink()
        chunk = chunks.read(chunks.edge(number), chunks.edge(number + 1))
        source = _MiddleLines([chunk], chunks.source.separator, chunks.source.name)
        lines = Input(iter([source]), script.locale, script.config.separator)
        lines.skip(0, self._main.input.lines_taken)  # Past the last number, any will do.
        output = Output(sink, script.locale, script.config.separator)
        machine = Machine(
            script.program,
            script.locale,
            self._main.batch_size,
            StandardStreams(sink),
            fast_path=self,
        )
        machine.attach(lines, output)
        self._has_started = False
        try:
            for _ in self._function(machine):
                pass
        except SedError as error:  # The main machine will meet it too, and report it.
            raise DeclinedError(str(error)) from None
        output.drain()
        return sink.take()

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        if not self._has_started:  # The function has just set its own first state.
            self._has_started = True
            machine.park("", self._main.hold, True)
            for range_index, state in self._main.ranges.items():
                machine.set_range(range_index, state)
        return super().skip_ahead(machine, index)
