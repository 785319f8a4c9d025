"""The one gate to the fast paths. It loads them only when the input is large enough to repay it."""

from __future__ import annotations

from gsed_py.runtime.input import Input
from gsed_py.runtime.machine import Machine
from gsed_py.runtime.output import Output
from gsed_py.runtime.sinks import MemorySink
from gsed_py.runtime.sources import ChunkSource
from gsed_py.script.program import written_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from gsed_py.editor.compiled import Compiled
    from gsed_py.editor.run import Run
    from gsed_py.fast.ahead import Foreseen
    from gsed_py.fast.skipper import Skipper

_WORTH_LOADING = 1 << 17  # Bytes in all.
_WORTH_SKIPPING = 1 << 9  # Bytes left in a block.
_WORTH_FORKING = 100  # Files.


def results_ahead(run: Run, paths: list[bytes]) -> Generator[Foreseen, None, None]:
    """For each file to be edited in place, its result, where the second core can supply it."""
    script, strategy = run.script, run.settings.strategy
    # These commands reach beyond one file: even g, G and x remember a missing final newline.
    independent = script.may_skip and not script.uses("egGqQrRx")
    independent &= not any(map(written_path, script.program.commands))
    if (
        independent
        and run.settings.may_fork
        and len(paths) > (1 if strategy.eager else _WORTH_FORKING)
    ):
        from gsed_py.fast.ahead import foresee

        return foresee(
            paths, run.rewrite, run.separator, min(strategy.block_size, script.largest_bite)
        )
    return (None for _ in paths)


class Gate:
    def __init__(self, script: Compiled, machine: Machine) -> None:
        self._script = script
        self._machine = machine
        self._eager = script.settings.strategy.eager
        self._seen = 0
        self._skipper: Skipper | None = None

    def skip_ahead(self) -> int:
        """As `Machine.skip_ahead` describes it."""
        lines = self._machine.input
        left = len(lines.block) - lines.offset
        self._seen += 0 if lines.offset else left
        if not self._eager and (self._seen < _WORTH_LOADING or left < _WORTH_SKIPPING):
            return left
        self._skipper = self._skipper or self._load()
        return self._skipper.skip()

    def _load(self) -> Skipper:
        from gsed_py.fast.skipper import Job, Skipper
        from gsed_py.script.locality import is_line_local

        script = self._script
        job = Job(
            commands=script.program.commands,
            locale=script.locale,
            separator=script.options.separator,
            quiet=script.options.quiet,
            stretch_size=min(script.settings.strategy.block_size, script.largest_bite),
            eager=self._eager,
            may_fork=script.settings.may_fork,
            by_lines=self._by_lines if is_line_local(script.program.commands) else None,
        )
        return Skipper(job, self._machine)

    def _by_lines(self, block: bytes) -> bytes:
        script, separator, sink = self._script, self._script.options.separator, MemorySink()
        machine = Machine(script.program, script.locale, self._machine.batch_size)
        if script.options.crlf:
            machine.endings = self._machine.endings
        source = ChunkSource([block], separator.encode())
        machine.attach(
            Input(iter([source]), script.locale, separator), Output(sink, script.locale, separator)
        )
        for _ in script.function(machine):
            pass
        return sink.take()
