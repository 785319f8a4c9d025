"""The one gate to the fast paths. It loads them only when the input is large enough to repay it."""

from __future__ import annotations

from gsed_py.runtime.machine import FastPath, Machine
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_LINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from gsed_py.editor.compiled import Compiled
    from gsed_py.parallel.ahead import Foreseen
    from gsed_py.parallel.pilot import Pilot
    from gsed_py.streams.sinks import Sink
    from gsed_py.streams.sources import Source

_WORTH_LOADING = 1 << 17  # Bytes in all.
_WORTH_SKIPPING = 1 << 9  # Bytes left in a block.
_WORTH_FORKING = 100  # Files.
_WITHIN_A_FILE = WITHIN_A_LINE | {
    *(table.READS_INPUT, table.READS_HOLD, table.WRITES_HOLD),
    *(table.USES_LINE_NUMBER, table.USES_FILE_NAME),
}


def may_skip(script: Compiled) -> bool:
    mixes_endings = script.options.crlf and script.options.separator != "\n"  # Within a record.
    return script.options.fast and not (script.facts.has_empty_pattern or mixes_endings)


def results_ahead(
    script: Compiled,
    rewrite: Callable[[Source, Sink], None],
    paths: list[bytes],
    skip_unchanged: bool,
) -> Generator[Foreseen | None, None, None]:
    """For each file to be edited in place, its result, where the second core can supply it."""
    settings = script.settings
    many = len(paths) > (1 if settings.strategy.eager else _WORTH_FORKING)
    allowed = may_skip(script) and settings.may_fork and not settings.follow_symlinks
    if many and allowed and not script.facts.beyond(_WITHIN_A_FILE):
        from gsed_py.parallel.ahead import Ahead

        return Ahead(
            paths, rewrite, script.options.separator.encode(), script.stride, skip_unchanged
        ).results()
    return (None for _ in paths)


class Gate(FastPath):
    def __init__(self, script: Compiled) -> None:
        self._script = script
        self._eager = script.settings.strategy.eager
        self._seen = 0
        self._pilot: Pilot | None = None

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        if index is not None:
            return machine.batch_size
        lines = machine.input
        left = len(lines.block) - lines.offset
        self._seen += 0 if lines.offset else left
        if not self._eager and (self._seen < _WORTH_LOADING or left < _WORTH_SKIPPING):
            return left
        self._pilot = self._pilot or self._load(machine)
        return self._pilot.skip_ahead()

    def _load(self, machine: Machine) -> Pilot:
        from gsed_py.blocks.job import Job
        from gsed_py.parallel.pilot import Pilot

        script = self._script
        job = Job(
            script.program,
            script.options,
            script.locale,
            script.function,
            script.stride,
            self._eager,
        )
        return Pilot(job, machine, may_fork=script.settings.may_fork)
