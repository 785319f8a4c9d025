"""The one gate to the fast paths. It loads them only when the input is large enough to repay it."""

from __future__ import annotations

from gsed_py.script.program import written_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from gsed_py.editor.compiled import Compiled
    from gsed_py.editor.run import Run
    from gsed_py.parallel.ahead import Foreseen
    from gsed_py.parallel.pilot import Pilot
    from gsed_py.runtime.machine import Machine

_WORTH_LOADING = 1 << 17  # Bytes in all.
_WORTH_SKIPPING = 1 << 9  # Bytes left in a block.
_WORTH_FORKING = 100  # Files.


def results_ahead(
    run: Run, paths: list[bytes], skip_unchanged: bool
) -> Generator[Foreseen | None, None, None]:
    """For each file to be edited in place, its result, where the second core can supply it."""
    script, settings = run.script, run.settings
    many = len(paths) > (1 if settings.strategy.eager else _WORTH_FORKING)
    # These commands reach beyond one file: even g, G and x remember a missing final newline.
    reaches_out = script.uses("egGqQrRx") or any(map(written_path, script.program.commands))
    allowed = script.may_skip and settings.may_fork and not settings.follow_symlinks
    if many and allowed and not reaches_out:
        from gsed_py.parallel.ahead import Ahead

        return Ahead(paths, run.rewrite, run.separator, script.step, skip_unchanged).results()
    return (None for _ in paths)


class Gate:
    def __init__(self, script: Compiled, machine: Machine) -> None:
        self._script = script
        self._machine = machine
        self._eager = script.settings.strategy.eager
        self._seen = 0
        self._pilot: Pilot | None = None

    def skip_ahead(self) -> int:
        """As `Machine.skip_ahead` describes it."""
        lines = self._machine.input
        left = len(lines.block) - lines.offset
        self._seen += 0 if lines.offset else left
        if not self._eager and (self._seen < _WORTH_LOADING or left < _WORTH_SKIPPING):
            return left
        self._pilot = self._pilot or self._load()
        return self._pilot.skip_ahead()

    def _load(self) -> Pilot:
        from gsed_py.blocks.job import Job
        from gsed_py.parallel.pilot import Pilot

        script = self._script
        job = Job(
            script.program, script.options, script.locale, script.function, script.step, self._eager
        )
        return Pilot(job, self._machine, may_fork=script.settings.may_fork)
