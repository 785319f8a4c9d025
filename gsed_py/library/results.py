"""What the methods of a script return. Each has the `status` that `q` or `Q` gave, or 0."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import AnyStr, Generic


@dataclass(frozen=True)
class Result(Generic[AnyStr]):
    """All the output of a run, and its status."""

    output: AnyStr
    status: int


class Changed(list[Path]):
    """The files whose content changed, in the order in which they were given."""

    status = 0


class Stream(Iterator[AnyStr]):
    """The lines of output, made as they are asked for."""

    def __init__(self, lines: Generator[AnyStr, None, None], status: Callable[[], int]) -> None:
        self._lines: Generator[AnyStr, None, None] = lines
        self._status = status

    def __next__(self) -> AnyStr:
        return next(self._lines)

    @property
    def status(self) -> int:
        """Final once the stream is exhausted."""
        return self._status()

    def close(self) -> None:
        """Stop early, and close any files that the script has open."""
        self._lines.close()
