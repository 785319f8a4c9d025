"""What the methods of a script return. Each has the `status` that `q` or `Q` gave, or 0."""

from collections.abc import Generator, Iterator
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
    """The lines of output, made as they are asked for. `status` is set when they run out."""

    def __init__(self, lines: Generator[AnyStr, None, int]) -> None:
        self._lines: Generator[AnyStr, None, int] = lines
        self.status = 0

    def __next__(self) -> AnyStr:
        try:
            return next(self._lines)
        except StopIteration as end:
            self.status = end.value or self.status
            raise

    def close(self) -> None:
        """Stop early, and close any files that the script has open."""
        self._lines.close()
