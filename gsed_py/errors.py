"""The errors that sed reports, each with GNU sed's exit status for it."""

from __future__ import annotations

import os

from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from pathlib import Path

BAD_USAGE = 1
MISSING_INPUT = 2
CHECK_FAILED = 3  # Only under --require-match, --fail-unchanged, --fail-changed and --lint.
PANIC = 4


class Position(Value):
    """A place in a script."""

    expression: int  # Which -e piece, from 1; 0 in a script file.
    file: str | None  # The script file's name.
    line: int  # From 1.
    char: int  # How many bytes of the piece had been read.
    text: str = ""  # The line of the script that holds the place.
    column: int = 0  # The index of the place in `text`.

    def __str__(self) -> str:
        if self.file is not None:
            return f"file {self.file} line {self.line}"
        return f"-e expression #{self.expression}, char {self.char}"


class SedError(Exception):
    """Any failure. `str()` gives the message that the command prints after its name."""

    def __init__(self, message: str, status: int = PANIC, position: Position | None = None) -> None:
        super().__init__(message, status, position)
        self.message = message
        self.status = status
        self.position = position

    def __str__(self) -> str:
        return f"{self.position}: {self.message}" if self.position else self.message


class ScriptError(SedError):
    """The script is wrong."""


class FileError(SedError):
    """A file could not be read, written or replaced."""

    errno: int | None = None
    others: Sequence[FileError] = ()  # From `Script.edit`: the further failures,
    changed: Sequence[Path] = ()  # and the files that were edited all the same.
    _name: bytes | None = None

    @property
    def path(self) -> Path | None:
        """The file that failed, where that is known."""
        from pathlib import Path

        return None if self._name is None else Path(os.fsdecode(self._name))


def blame(error: FileError, path: bytes | None) -> FileError:
    """Note which file failed, unless that is known already."""
    error._name = error._name or path
    return error


class LimitError(SedError):
    """The script ran past its `timeout` or its `max_size`."""


class OutOfMemoryError(SedError, MemoryError):
    """It can be caught as either."""

    def __new__(cls, *_: object) -> OutOfMemoryError:
        # The one of `MemoryError` refuses this class, and Dask calls it to unpickle an error.
        return Exception.__new__(cls)

    def __init__(self, *_: object) -> None:
        super().__init__("memory exhausted", BAD_USAGE)


def file_error(
    action: str, cause: OSError, status: int = PANIC, *, path: bytes | None = None
) -> FileError:
    """The error `ACTION: REASON`, with the reason in the C library's words."""
    error = FileError(f"{action}: {os.strerror(cause.errno) if cause.errno else cause}", status)
    error.errno = cause.errno
    return blame(error, path)
