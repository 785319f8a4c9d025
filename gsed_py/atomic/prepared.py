"""Make a draft ahead of its turn, in a way that leaves no trace if it is never used."""

from __future__ import annotations

import os

from gsed_py.atomic.names import directory_of
from gsed_py.system.files import write_all
from gsed_py.system.metadata import copy_metadata
from gsed_py.system.replacing import open_nameless, release, start_writing_out


def prepare(path: bytes, original_fd: int, original: os.stat_result, content: bytes) -> int | None:
    """A descriptor for `Transaction.adopt`, or None if anything at all goes wrong."""
    if (fd := open_nameless(directory_of(path))) is None:
        return None
    try:
        write_all(fd, content)
        if not copy_metadata(original_fd, original, fd):
            start_writing_out(fd)
            return fd
    except OSError:
        pass
    release(fd)
    return None
