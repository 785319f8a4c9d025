"""A private file that has no name, where the system allows, until it is complete."""

from __future__ import annotations

import os

from gsed_py.atomic.files import copy_content, release, remove
from gsed_py.atomic.metadata import copy_metadata, copy_times
from gsed_py.atomic.names import temporary_name

_PRIVATE = 0o600

# Zero where a nameless file cannot be made, or could not be given a name later.
_NAMELESS = getattr(os, "O_TMPFILE", 0) if os.path.isdir("/proc/self/fd") else 0


def open_nameless(directory: bytes) -> int | None:
    try:
        return os.open(directory, os.O_RDWR | _NAMELESS, _PRIVATE) if _NAMELESS else None
    except OSError:
        return None  # File systems refuse in several ways, and a real fault will come again.


class TemporaryFile:
    """Making one touches nothing, so its owner can arrange for `discard` before `open`."""

    def __init__(self) -> None:
        self.fd = -1
        self.path = b""  # Its name, now or in future.
        self.named = False  # Set before the name is made, so that no exception can orphan it.
        self.durable = False

    def open(self, directory: bytes) -> None:
        """Create the file in `directory`."""
        self.path = temporary_name(directory)
        if (fd := open_nameless(directory)) is None:
            self._open_named()
        else:
            self.fd = fd

    def adopt(self, fd: int, directory: bytes) -> None:
        """Take over a file that `open_nameless` made."""
        self.fd, self.path = fd, temporary_name(directory)

    def open_anywhere(self, directory: bytes) -> None:
        """Create the file in `directory`, or else in the system's temporary directory."""
        try:
            self.open(directory)
        except OSError:
            self.discard()
            self.open(os.path.join(os.environb.get(b"TMPDIR") or b"/tmp", b""))

    def sync(self) -> None:
        """Make the content durable."""
        self.durable = True
        os.fsync(self.fd)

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
        os.rename(self.path, target)
        self.keep()

    def keep(self) -> None:
        """Stop `discard` from removing the file."""
        self.named = False

    def discard(self) -> None:
        """Leave no trace. Safe at any stage and any number of times."""
        if self.named:
            remove(self.path)
            self.named = False
        if self.fd >= 0:
            fd, self.fd = self.fd, -1
            release(fd)

    def _open_named(self) -> None:
        self.named = True
        self.fd = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_EXCL, _PRIVATE)

    def _link(self) -> None:
        self.named = True
        try:
            # Python follows the link in /proc only when given a dir_fd, which is otherwise unused.
            os.link(b"/proc/self/fd/%d" % self.fd, self.path, src_dir_fd=self.fd)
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
            release(nameless)
