"""The seam through which a run is watched, by --debug and --step, and by the library's limits.

The limits, `timeout` and `max_size`, are here too. A run that nobody watches does not load this.
"""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.errors import LimitError
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import MemorySink
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Protocol

    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.engines.selection import Match
    from gsed_py.script.program import Substitute
    from gsed_py.streams.sources import ByteSource, Input

    class RunView(Protocol):
        """What an observer may read of a run, besides the two spaces."""

        @property
        def input(self) -> Input: ...

        @property
        def appends(self) -> list[tuple[bytes, bool]]: ...


_ALWAYS_READ = 1 << 19  # Bytes. A script from a pipe may be longer than a small `max_size`.
_LONGEST_CHARACTER = 4  # Bytes.


class Observer:
    """The generated function calls these if it was compiled with `Config.observed`.

    `index` is the place of a command in `Program.commands`. An observer ends a run by raising.
    """

    def start(self, run: RunView) -> None:
        """The run is about to begin."""

    def start_cycle(self, pattern_space: str) -> None:
        """A line has been read, for a new cycle."""

    def before(self, index: int, pattern_space: str, hold_space: str, replaced: bool) -> None:
        """The command has been reached. Its addresses have not been tested yet."""

    def selected(self, index: int) -> None:
        """The addresses have selected the line, so the command runs."""

    def search(self, matcher: Matcher, pattern_space: str) -> None:
        """An `s` is about to look for its pattern."""

    def after(self, index: int, pattern_space: str, hold_space: str) -> None:
        """The command has run. One that jumps or ends the cycle does not get here, save `D`."""

    def end_cycle(self) -> None:
        """The cycle is over, but for its printing."""


class Observers(Observer):
    """Tells several observers, in order."""

    def __init__(self, observers: Sequence[Observer]) -> None:
        for event in vars(Observer):
            if not event.startswith("_"):
                setattr(self, event, _call_each([getattr(each, event) for each in observers]))


def _call_each(methods: list[Callable[..., None]]) -> Callable[..., None]:
    def call(*arguments: object) -> None:
        for method in methods:
            method(*arguments)

    return call


class Limits(Value):
    timeout: float | None  # Seconds. The caller sets the thread's deadline by it.
    max_size: int | None  # Characters.

    def check_size(self, size: int, what: str) -> None:
        if self.max_size is not None and size > self.max_size:
            raise LimitError(f"{what} is over the limit of {self.max_size} characters")

    def check_input(self, size: int) -> None:
        """`size` bytes are held, of a line or of a stream that may never end."""
        deadline.check()
        if size > _ALWAYS_READ:
            self.check_size(size // _LONGEST_CHARACTER, "the input in hand")

    def new_buffer(self) -> MemorySink:
        return _LimitedSink(self)

    def guard(self, command: Substitute, groups: int, matches: Iterator[Match]) -> Iterator[Match]:
        """The matches of an `s`, up to one whose replacement would be too large to make."""
        used = [p.group for p in command.replacement if p.group is not None and p.group <= groups]
        literal, growth = len(command.text), 0
        for match in matches:
            deadline.check()
            start, end = match.span()
            growth += literal + sum([b - a for a, b in map(match.span, used)]) - (end - start)
            self.check_size(end + growth, "the pattern space")
            yield match


class LimitLayer(Layer):
    """Stops a line that never ends, which no command would get to see."""

    is_line_local = is_safe_to_cut = keeps_lines = is_reversible = True

    def __init__(self, limits: Limits) -> None:
        self.check_held = limits.check_input

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        source.check_held = self.check_held
        return source


class LimitObserver(Observer):
    """No command but `s` can more than double the text, so a check around each is enough."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._counted = self._queued = 0  # Items in the queue of `a`, and their size.

    def start(self, run: RunView) -> None:
        self._appends = run.appends

    def start_cycle(self, pattern_space: str) -> None:
        deadline.check()
        self._limits.check_size(len(pattern_space), "the pattern space")

    def before(self, index: int, pattern_space: str, hold_space: str, replaced: bool) -> None:
        deadline.check()
        if len(self._appends) < self._counted:
            self._counted = self._queued = 0

    def after(self, index: int, pattern_space: str, hold_space: str) -> None:
        self._limits.check_size(len(pattern_space), "the pattern space")
        self._limits.check_size(len(hold_space), "the hold space")
        for data, _ in self._appends[self._counted :]:
            self._counted += 1
            self._queued += _characters(data) or 1
            self._limits.check_size(self._queued, "the queued text")


class _LimitedSink(MemorySink):
    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self._limits = limits
        self._held = 0

    def write(self, data: bytes) -> None:
        deadline.check()  # `r` and `e` can write without end, within one command.
        self._held += _characters(data)
        self._limits.check_size(self._held, "the output")
        if data:
            super().write(data)

    def take(self) -> bytes:
        self._held = 0
        return super().take()


def _characters(data: bytes) -> int:
    return len(data if data.isascii() else data.decode("utf-8", "surrogateescape"))
