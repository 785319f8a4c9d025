"""Rename and remove files that are read-only, or that another program holds for a moment."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import errno
import os
import stat
import time

from gsed_py.system.windows import api
from gsed_py.system.windows.files import native_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

DESCRIPTOR_LIMIT = 8192  # That of the C runtime.
_PAUSES = (0.001, 0.01, 0.04, 0.1, 0.15, 0.3, 0.4, 0.5, 0.5)  # Two seconds in all.


def create_private(path: bytes) -> int:
    """It inherits the directory's ACL, but is not shared: nobody can open it until it is closed."""
    native, access = native_path(path), api.GENERIC_READ | api.GENERIC_WRITE
    for extra in (api.WRITE_DAC | api.WRITE_OWNER, api.WRITE_DAC):
        try:
            return api.create_file(native, access | extra, 0, api.CREATE_NEW)
        except PermissionError:
            pass  # A network share may let us write a file, but not say who else can.
    return api.create_file(native, access, 0, api.CREATE_NEW)


def temporary_directory() -> bytes:
    import tempfile

    return os.path.join(tempfile.gettempdirb(), b"")


def rename_over(source: bytes, target: bytes) -> None:
    native = native_path(target)
    if os.path.isdir(native):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    _insist(lambda: os.replace(native_path(source), native), native)


def unlink(path: bytes) -> None:
    native = native_path(path)
    _insist(lambda: os.unlink(native), native)


def _insist(remove: Callable[[], None], path: bytes) -> None:
    """Make a call that removes `path`. Virus scanners and indexers open each new file briefly."""
    try:
        return remove()
    except PermissionError:
        read_only = not os.access(path, os.W_OK) and os.path.lexists(path)
    if read_only:
        os.chmod(path, stat.S_IWRITE)
    try:
        for pause in _PAUSES:
            try:
                return remove()
            except PermissionError:
                time.sleep(pause)
        return remove()
    except BaseException:
        if read_only and os.path.lexists(path):
            os.chmod(path, stat.S_IREAD)
        raise


def sync_directory(directory: bytes) -> None:
    try:
        fd = api.open_directory(native_path(directory), api.GENERIC_WRITE)
    except OSError:
        return  # Not every user and file system can.
    api.kernel32.FlushFileBuffers(api.handle_of(fd))
    os.close(fd)
