"""Between cycles, take as many lines as possible past the compiled function, in bulk."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.streams.input import count_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.job import Job
    from gsed_py.blocks.routes import Route
    from gsed_py.runtime.machine import Machine

_SHORTEST_STRETCH = 8192  # In bytes. A shorter one does not repay the work of finding it.
_LONGEST_BACKOFF = 1 << 20


class Skipper:
    """A *stretch* is a run of lines that one route covers.

    Lines are counted only while their numbers can matter, unless `always_counts`.
    """

    def __init__(self, job: Job, machine: Machine, *, always_counts: bool = False) -> None:
        self._job = job
        self._machine = machine
        self._always_counts = always_counts or job.phases.always_counts
        self._backoff = 0
        self._owed = 0  # Bytes that go to the line path before the next try.

    def outlook(self) -> tuple[Route, int | None, bool]:
        """The present route, its horizon, and whether lines must be counted."""
        machine = self._machine
        open_ranges, horizon = self._job.phases.after(machine.input.lines_taken, machine.ranges)
        return self._job.routes[open_ranges], horizon, self._always_counts or horizon is not None

    def skip(self) -> int:
        """Deal with a stretch. Returns how many bytes the line path should take next, or 0."""
        lines = self._machine.input
        if self._owed > 0:
            size = min(self._owed, len(lines.block) - lines.offset, self._machine.batch_size)
            self._owed -= size
            return size
        route, horizon, counts = self.outlook()
        if not (route.plan or route.alternation):
            return self._machine.batch_size
        bound = self._bound()
        try:
            stretch, count = self._stretch(bound, route, horizon, counts)
            output = stretch and self._transform(route, stretch)
        except DeclinedError:
            self._owed = bound - lines.offset
            return 1
        if output:
            self._machine.output.write(output)
        lines.offset += len(stretch)
        lines.lines_taken += count
        if lines.offset < bound:
            self._back_off(len(stretch))
        return 0 if stretch and lines.offset == bound else 1

    def _bound(self) -> int:
        """How far into the block a stretch may reach."""
        lines = self._machine.input
        whole = lines.block.endswith(lines.separator)
        if whole and self._job.minds_last:
            whole = lines.source is not None and lines.source.has_pending()
        end = len(lines.block) if whole else lines.tail_start()
        return lines.block.find(lines.separator, lines.offset + self._job.step, end) + 1 or end

    def _stretch(
        self, end: int, route: Route, horizon: int | None, counts: bool
    ) -> tuple[bytes, int]:
        """The lines before the first trigger or the horizon, and their number if that counts."""
        lines = self._machine.input
        most = None if horizon is None else horizon - 1 - lines.lines_taken
        if most is not None and most < self._job.fewest_lines:
            return b"", 0
        for trigger in route.triggers:
            end = trigger.first_line(lines.block, lines.offset, end)
        stretch = lines.block[lines.offset : end]
        count = count_lines(stretch, lines.separator) if counts else 0
        if most is None or count <= most:
            return stretch, count
        return stretch[: len(stretch) - len(stretch.split(lines.separator, most)[-1])], most

    def _transform(self, route: Route, stretch: bytes) -> bytes:
        if route.plan:
            return route.plan.run(stretch)
        assert route.alternation
        ranges, index = self._machine.ranges, route.alternation.index
        output, ranges[index] = route.alternation.run(stretch, bool(ranges[index]))
        return output

    def _back_off(self, gained: int) -> None:
        """Where stretches are short, leave ever more of the input to the line path."""
        if gained >= _SHORTEST_STRETCH or self._job.eager:
            self._backoff //= 4
        else:
            self._backoff = min(self._backoff * 2 or _SHORTEST_STRETCH // 8, _LONGEST_BACKOFF)
        self._owed = self._backoff
