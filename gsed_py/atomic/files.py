"""Small operations on files that the other modules share."""

from __future__ import annotations

import errno
import os

_BLOCK = 1 << 20


def status_of(path: bytes) -> os.stat_result | None:
    """The status of the entry `path` itself, or None if there is none."""
    try:
        return os.lstat(path)
    except FileNotFoundError:
        return None


def remove(path: bytes) -> None:
    """Clean `path` up. Never fails, since that would hide the error that led here."""
    try:
        os.unlink(path)
    except OSError:
        pass


def release(fd: int) -> None:
    """Close a descriptor through which nothing worth keeping was written. Never fails."""
    try:
        os.close(fd)
    except OSError:
        pass


def copy_content(source: int, destination: int) -> None:
    """Make `destination` hold what `source` holds, wherever their offsets are.

    It is cut to length last, so that it reuses the blocks it has on a disk that is nearly full.
    """
    offset = 0
    while block := os.pread(source, _BLOCK, offset):
        offset += os.pwrite(destination, block, offset)
    os.ftruncate(destination, offset)


def sync_directory(directory: bytes) -> None:
    """Make the names in `directory` durable."""
    try:
        fd = os.open(directory, os.O_RDONLY)
    except PermissionError:  # One may write in a directory that one may not read.
        os.sync()
        return
    try:
        os.fsync(fd)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some file systems have nothing to sync.
            raise
    finally:
        release(fd)
