"""Give a file a second name, or a copy, that appears whole or not at all."""

from __future__ import annotations

import os

from gsed_py.atomic.names import directory_of, temporary_name
from gsed_py.atomic.temporary import TemporaryFile, copy_content, remove
from gsed_py.system.files import native_path, read_link
from gsed_py.system.metadata import copy_metadata, copy_times
from gsed_py.system.replacing import hard_link, open_without_waiting, release, rename_over


def duplicate(source: bytes, destination: bytes, sync: bool) -> None:
    """Make `destination` what the entry `source` is, even if that is a symbolic link."""
    spare = temporary_name(directory_of(destination))
    try:
        if hard_link(source, spare):
            rename_over(spare, destination)
        elif link := read_link(source):
            os.symlink(link, native_path(spare))
            rename_over(spare, destination)
        else:
            copy_file(source, destination, sync)
    finally:
        remove(spare)  # Even after a rename, which keeps both names if they are links to one file.


def copy_file(source: bytes, destination: bytes, sync: bool) -> None:
    """Make `destination` a separate file with the content, metadata and times of `source`."""
    copy = TemporaryFile()
    fd = open_without_waiting(source)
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
