"""Between cycles, take as many lines as possible past the compiled function, in bulk."""

from __future__ import annotations

import time

from gsed_py.fast import DeclinedError
from gsed_py.fast.phase import Phases
from gsed_py.fast.plan import DROP, KEEP
from gsed_py.fast.routes import Route, Routes
from gsed_py.fast.stages import Stages
from gsed_py.runtime.input import count_lines
from gsed_py.runtime.sources import FileSource
from gsed_py.script.program import LastLine
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.fast.plan import Plan
    from gsed_py.fast.selection import Selection
    from gsed_py.locales import Locale
    from gsed_py.runtime.machine import Machine
    from gsed_py.script.program import Command

_SHORTEST_STRETCH = 4096  # In bytes. A shorter one does not repay the work of finding it.
_LONGEST_BACKOFF = 1 << 20
_WORTH_FORKING = 0.02  # Seconds of work left in a file.


class Job(Value):
    """What the skipper needs to know of the run."""

    commands: tuple[Command, ...]
    locale: Locale
    separator: str
    quiet: bool
    stretch_size: int
    eager: bool
    may_fork: bool
    # Runs the compiled function over a block on its own. Only for a line-local script.
    by_lines: Callable[[bytes], bytes] | None


class Skipper:
    """A *stretch* is a run of lines that one plan covers."""

    def __init__(self, job: Job, machine: Machine) -> None:
        self._job = job
        self._machine = machine
        self._routes = Routes(Stages(job.commands, job.locale, job.separator), job.quiet)
        self._phases = Phases(job.commands)
        selectors = [command.selector for command in job.commands]
        self._minds_last = any(LastLine() in (s.first, s.last) for s in selectors)
        self._backoff = 0
        self._owed = 0  # Bytes that go to the line path before the next try.

    def skip(self) -> int:
        """Deal with a stretch. Returns how many bytes the line path should take next, or 0."""
        lines = self._machine.input
        if self._owed > 0:
            size = min(self._owed, len(lines.block) - lines.offset, self._machine.batch_size)
            self._owed -= size
            return size
        open_ranges, horizon = self._phases.after(lines.lines_taken, self._machine.ranges)
        route = self._routes[open_ranges]
        if not (route.plan or route.alternation or self._job.by_lines):
            return self._machine.batch_size
        start, bound = lines.offset, self._bound()
        counts = horizon is not None or self._phases.always_counts
        try:
            stretch, count = self._stretch(bound, route.triggers, horizon, counts)
            seconds = self._emit(route, stretch)
        except DeclinedError:
            self._owed = bound - start
            return 1
        lines.offset += len(stretch)
        lines.lines_taken += count
        if lines.offset < bound:
            self._back_off(len(stretch))
            return 1
        plan = None if route.triggers else route.plan
        if stretch and horizon is None and (plan or self._job.by_lines):
            self._skip_in_file(plan, counts, seconds / len(stretch))
        return 0 if stretch else 1

    def _bound(self) -> int:
        """How far into the block a stretch may reach."""
        lines = self._machine.input
        whole = lines.block.endswith(lines.separator)
        if whole and self._minds_last:
            whole = lines.source is not None and lines.source.has_pending()
        end = len(lines.block) if whole else lines.tail_start()
        return (
            lines.block.find(lines.separator, lines.offset + self._job.stretch_size, end) + 1 or end
        )

    def _stretch(
        self, end: int, triggers: tuple[Selection, ...], horizon: int | None, counts: bool
    ) -> tuple[bytes, int]:
        """The lines before the first trigger or the horizon, and their number if that counts."""
        lines = self._machine.input
        for trigger in triggers:
            end = trigger.first_line(lines.block, lines.offset, end)
        stretch = lines.block[lines.offset : end]
        count = count_lines(stretch, lines.separator) if counts else 0
        if horizon is not None and lines.lines_taken + count >= horizon:
            count = horizon - 1 - lines.lines_taken
            stretch = stretch[: len(stretch) - len(stretch.split(lines.separator, count)[-1])]
        return stretch, count

    def _emit(self, route: Route, stretch: bytes) -> float:
        """Write the output for a stretch, and return how long it took to make."""
        started, ranges = time.perf_counter(), self._machine.ranges
        if not stretch:
            return 0
        if alternation := route.alternation:
            was_open = bool(ranges[alternation.index])
            output, ranges[alternation.index] = alternation.run(stretch, was_open)
        else:
            output = self._transform(route.plan, stretch)
        seconds = time.perf_counter() - started
        if output:
            self._machine.output.write(output)
        return seconds

    def _transform(self, plan: Plan | None, block: bytes) -> bytes:
        try:
            if plan:
                return plan.run(block)
        except DeclinedError:
            if not self._job.by_lines:
                raise
        assert self._job.by_lines
        return self._job.by_lines(block)

    def _back_off(self, gained: int) -> None:
        """Where stretches are short, leave ever more of the input to the line path."""
        if gained >= _SHORTEST_STRETCH or self._job.eager:
            self._backoff //= 4
        else:
            self._backoff = min(self._backoff * 2 or _SHORTEST_STRETCH // 4, _LONGEST_BACKOFF)
        self._owed = self._backoff

    def _skip_in_file(self, plan: Plan | None, counts: bool, seconds_per_byte: float) -> None:
        """If the same goes for all the rest of a regular file, do it out of order."""
        lines = self._machine.input
        source = lines.source
        if type(source) is not FileSource or not source.regular or lines.offset < len(lines.block):
            return
        if source.status.st_size <= 2 * self._job.stretch_size:
            return
        from gsed_py.fast.chunks import Chunks

        chunks = Chunks(source, self._job.stretch_size, counts)
        if plan is DROP and not counts:
            chunks.leap()
            return
        worthwhile = plan is not KEEP and chunks.size * seconds_per_byte > _WORTH_FORKING
        if self._job.may_fork and (worthwhile or self._job.eager or plan is DROP):
            lines.lines_taken += chunks.share(
                lambda block: self._transform(plan, block), self._machine.output.write
            )
