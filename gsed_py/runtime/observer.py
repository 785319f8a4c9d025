"""The seam through which --debug, --step and the library's limits watch a run."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.streams.sources import Input

    class RunView(Protocol):
        """What an observer may read of a run, besides the two spaces."""

        @property
        def input(self) -> Input: ...

        @property
        def appends(self) -> list[tuple[bytes, bool]]: ...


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
