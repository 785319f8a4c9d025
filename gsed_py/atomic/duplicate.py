"""Give a file a second name, or a copy, that appears whole or not at all."""

from __future__ import annotations

import os
import stat

from gsed_py.atomic.files import copy_content, release, remove
from gsed_py.atomic.metadata import copy_metadata, copy_times
from gsed_py.atomic.names import directory_of, temporary_name
from gsed_py.atomic.temporary import TemporaryFile


def link_new(source: bytes, destination: bytes) -> bool:
    """Make the new name `destination` a hard link to the entry `source`, if that can be done."""
    try:
        if not _could_remove_link(source, destination):
            return False
        os.link(source, destination, follow_symlinks=False)
    except OSError:
        return False  # File systems refuse in several ways, and a real fault will come again.
    return True


def duplicate(source: bytes, destination: bytes, sync: bool) -> None:
    """Make `destination` what the entry `source` is, even if that is a symbolic link."""
    spare = temporary_name(directory_of(destination))
    try:
        if link_new(source, spare):
            os.rename(spare, destination)
        elif stat.S_ISLNK(os.lstat(source).st_mode):
            os.symlink(os.readlink(source), spare)
            os.rename(spare, destination)
        else:
            copy_file(source, destination, sync)
    finally:
        remove(spare)  # Even after a rename, which keeps both names if they are links to one file.


def copy_file(source: bytes, destination: bytes, sync: bool) -> None:
    """Make `destination` a separate file with the content, metadata and times of `source`."""
    copy = TemporaryFile()
    fd = os.open(source, os.O_RDONLY | os.O_NONBLOCK)  # A named pipe must fail, not hang.
    try:
        status = os.fstat(fd)
        copy.open(directory_of(destination))
        copy_content(fd, copy.fd)
        copy_metadata(fd, status, copy.fd)
        copy_times(status, copy.fd)
        if sync:
            copy.sync()
        copy.rename(destination)
    finally:
        copy.discard()
        release(fd)


def _could_remove_link(source: bytes, destination: bytes) -> bool:
    """In a sticky directory, a link to someone else's file can be made but not taken back."""
    user = os.geteuid()
    return (
        user == 0
        or user == os.lstat(source).st_uid
        or not os.stat(directory_of(destination)).st_mode & stat.S_ISVTX
    )
