"""A private file that has no name, where the system allows, until it is complete."""

from __future__ import annotations

import os

from gsed_py.atomic.names import temporary_name
from gsed_py.system import replacing
from gsed_py.system.files import read_at
from gsed_py.system.metadata import copy_metadata, copy_times

_COPY_SIZE = 1 << 16  # Small, so that a file can be put right when memory is short.


def remove(path: bytes) -> None:
    """Clean `path` up. Never fails, since that would hide the error that led here."""
    try:
        replacing.unlink(path)
    except OSError:
        pass


def copy_content(source: int, destination: int) -> None:
    """Make `destination` hold what `source` holds, wherever their offsets are.

    It is cut to length last, so that it reuses the blocks it has on a disk that is nearly full.
    """
    offset = 0
    while data := read_at(source, _COPY_SIZE, offset):
        offset += replacing.write_at(destination, data, offset)
    os.ftruncate(destination, offset)


class TemporaryFile:
    """Making one touches nothing, so its owner can arrange for `discard` before `open`."""

    def __init__(self) -> None:
        self.fd = -1
        self.directory = b""
        self.path = b""  # Its name, now or in future.
        self.named = False  # Set before the name is made, so that no exception can orphan it.
        self.durable = False
        self.kept = False  # It may be the only whole copy of a text, so `discard` leaves it.

    def open(self, directory: bytes) -> None:
        """Create the file in `directory`."""
        self.directory, self.path = directory, temporary_name(directory)
        if (fd := replacing.open_nameless(directory)) is None:
            self._open_named()
        else:
            self.fd = fd

    def adopt(self, fd: int, directory: bytes) -> None:
        """Take over a file that `open_nameless` made."""
        self.fd, self.directory, self.path = fd, directory, temporary_name(directory)

    def open_anywhere(self, directory: bytes) -> None:
        """Create the file in `directory`, or else in the system's temporary directory."""
        try:
            self.open(directory)
        except OSError:
            self.discard()
            self.open(replacing.temporary_directory())

    def sync(self) -> None:
        """Make the content durable."""
        self.durable = True
        replacing.sync_file(self.fd)

    def close(self) -> None:
        """Leave the file at `path`, with no descriptor. Late write errors show here."""
        if self.fd < 0:
            return
        if not self.named:
            self._link()
        fd, self.fd = self.fd, -1
        os.close(fd)

    def rename(self, target: bytes) -> None:
        """Put the file in the place of `target`, atomically."""
        self.close()
        replacing.rename_over(self.path, target)
        self.named = self.kept = False

    def discard(self) -> None:
        """Leave no trace, unless the file is `kept`. Safe at any stage and any number of times."""
        if self.fd >= 0:  # First, since Windows cannot remove an open file.
            fd, self.fd = self.fd, -1
            replacing.release(fd)
        if self.named and not self.kept:
            remove(self.path)
            self.named = False

    def _open_named(self) -> None:
        self.named = True
        self.fd = replacing.create_private(self.path)

    def _link(self) -> None:
        self.named = True
        try:
            replacing.give_name(self.fd, self.path)
        except OSError:
            self._copy_to_named()

    def _copy_to_named(self) -> None:
        nameless, self.fd = self.fd, -1
        try:
            self._open_named()
            copy_content(nameless, self.fd)
            copy_metadata(nameless, status := os.fstat(nameless), self.fd)
            copy_times(status, self.fd)
            if self.durable:
                self.sync()
        finally:
            replacing.release(nameless)
