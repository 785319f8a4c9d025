"""Remember a file as it is, so that a change to it can be taken back."""

from __future__ import annotations

import os

from gsed_py.atomic.duplicate import duplicate
from gsed_py.atomic.names import directory_of, temporary_name
from gsed_py.atomic.overwrite import copy_from, write_into
from gsed_py.atomic.temporary import TemporaryFile, remove
from gsed_py.system.files import open_file
from gsed_py.system.replacing import rename_over, status_of, unlink


class EntrySnapshot:
    """What a name refers to, if anything. It undoes a rename."""

    def __init__(self, path: bytes, sync: bool) -> None:
        self.path = path
        self.spare = temporary_name(directory_of(path))
        self._sync = sync
        self._identity: tuple[int, ...] | None = None

    def take(self) -> None:
        self._identity = _identity(self.path)
        if self._identity:
            duplicate(self.path, self.spare, self._sync)

    def restore(self) -> None:
        if _identity(self.path) == self._identity:
            return
        if self._identity:
            rename_over(self.spare, self.path)
        else:
            unlink(self.path)

    def discard(self) -> None:
        remove(self.spare)


class ContentSnapshot:
    """What a file holds. It undoes an overwrite."""

    def __init__(self, path: bytes, sync: bool) -> None:
        self.path = path
        self._sync = sync
        self._file = TemporaryFile()

    @property
    def spare(self) -> bytes:
        return self._file.path

    def take(self) -> None:
        os.close(open_file(self.path, os.O_WRONLY))  # What cannot be written could not be restored.
        self._file.open_anywhere(directory_of(self.path))
        copy_from(self.path, self._file.fd)
        self._file.close()

    def restore(self) -> None:
        write_into(self.path, self.spare, self._sync)

    def discard(self) -> None:
        self._file.discard()


Snapshot = EntrySnapshot | ContentSnapshot


def _identity(path: bytes) -> tuple[int, ...] | None:
    """The inode number alone would not do, since a freed one is soon used again."""
    status = status_of(path)
    return (status.st_ino, status.st_size, status.st_mtime_ns) if status else None
