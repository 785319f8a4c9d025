"""Run the script over a part of a file, on the side. Nothing happens, and the output is kept."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.skipper import Skipper
from gsed_py.errors import SedError
from gsed_py.parallel.capped import CappedSink
from gsed_py.runtime.machine import FastPath, Machine
from gsed_py.streams.input import Input
from gsed_py.streams.output import Output
from gsed_py.streams.sources import Source
from gsed_py.streams.standard import StandardStreams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

    from gsed_py.blocks.job import Job
    from gsed_py.parallel.chunks import Chunks

    # All that is known between two cycles: the place in the file, the number of lines before it,
    # the hold space and the ranges. A tuple, because it goes through a pipe.
    Point = tuple[int, int, str, dict[int, int | None]]
    Outcome = tuple[Point, bytes, Point]

LARGEST_HOLD = 1 << 16
_MOST_EXTRA_LINES = 500  # That a cycle may take beyond the end of a part.


class _Harmless(Machine):
    def _decline(self, *_: object) -> NoReturn:
        raise DeclinedError

    copy_file = append_line_of = write_file = run_shell = evaluate = _decline  # type: ignore[assignment]


class _Feed(Source):
    """All lines up to `target` as one block, and then one line at a time. It never ends."""

    def __init__(self, chunks: Chunks, start: int, target: int) -> None:
        super().__init__(chunks.source.name, chunks.source.separator)
        self._chunks = chunks
        self._extra_lines = 0
        self.start = self._end = start  # Of the last block.
        self.target = target

    def has_more(self) -> bool:
        return True

    def has_pending(self) -> bool:
        return True

    def read(self) -> bytes:
        self.start = self._end
        self._extra_lines += self.start >= self.target
        if self._extra_lines > _MOST_EXTRA_LINES:
            raise DeclinedError
        self._end = self.target if self.start < self.target else self._chunks.line_after(self.start)
        return self._chunks.read(self.start, self._end)


class Trial(FastPath):
    """Runs from the point `guess`, and reports on the cycles that begin in `start` to `end`."""

    def __init__(self, job: Job, chunks: Chunks, batch_size: int, counts: bool) -> None:
        self._job = job
        self._chunks = chunks
        self._counts = counts
        self._machine = _Harmless(
            job.program, job.locale, batch_size, StandardStreams(CappedSink()), fast_path=self
        )
        self._skipper = Skipper(job, self._machine, always_counts=counts)

    def run(self, guess: Point, start: int, end: int) -> Outcome | None:
        """The point at which the first of those cycles began, their output, and the point after."""
        job, machine = self._job, self._machine
        self._guess: Point | None = guess
        self._first_line = guess[1]
        self._marks = [end, start]
        self._points: list[Point] = []
        self._feed = _Feed(self._chunks, guess[0], start if start > guess[0] else end)
        self._sink = CappedSink()
        lines = Input(iter([self._feed]), job.locale, job.separator)
        lines.lines_taken = guess[1]
        machine.attach(lines, Output(self._sink, job.locale, job.separator))
        machine.appends.clear()
        try:
            for _ in job.function(machine):
                if not self._marks:
                    return self._points[0], self._sink.take(), self._points[1]
        except (DeclinedError, SedError, MemoryError):
            pass
        return None  # Or the script has quit, which the true run must see for itself.

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        if index is not None:
            return machine.batch_size
        lines = machine.input
        if self._guess:
            machine.hold = self._guess[2]
            machine.ranges.update(self._guess[3])
            self._guess = None
        while (here := self._feed.start + lines.offset) >= self._marks[-1]:
            if len(machine.hold) > LARGEST_HOLD:
                raise DeclinedError
            line = lines.lines_taken if self._counts else self._first_line
            self._points.append((here, line, machine.hold, machine.ranges.copy()))
            self._marks.pop()
            if not self._marks:
                return 0
            self._sink.take()  # The output of the lines that only served to find the state.
            self._feed.target = self._marks[-1]
        return self._skipper.skip()
