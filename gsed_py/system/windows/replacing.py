"""Rename and remove files that are read-only or held for a moment, and copy their metadata."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import ctypes
import errno
import os
import stat
import time
from collections.abc import Callable
from ctypes import wintypes

from gsed_py.system.windows import api, native_path
from gsed_py.system.windows.api import advapi32, check, handle_of, kernel32

_PAUSES = (0.001, 0.01, 0.04, 0.1, 0.15, 0.3, 0.4, 0.5, 0.5)  # Two seconds in all.
_OWNER, _GROUP, _DACL = 1, 2, 4  # The parts of a security descriptor.
_AUTO_INHERIT_REQUESTED, _AUTO_INHERITED = 0x100, 0x400  # Two of its control bits.
_NO_ACLS = (1, 50)  # ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED, as on FAT.
_FILE_BASIC_INFO = 0
_KEPT_ATTRIBUTES = (
    stat.FILE_ATTRIBUTE_READONLY
    | stat.FILE_ATTRIBUTE_HIDDEN
    | stat.FILE_ATTRIBUTE_SYSTEM
    | stat.FILE_ATTRIBUTE_NOT_CONTENT_INDEXED
)
_UNIX_EPOCH = 116_444_736_000_000_000  # Windows counts steps of 100 ns from the year 1601.


def create_private(path: bytes) -> int:
    """It inherits the directory's ACL, but is not shared: nobody can open it until it is closed."""
    native, access = native_path(path), api.GENERIC_READ | api.GENERIC_WRITE
    for extra in (api.WRITE_DAC | api.WRITE_OWNER, api.WRITE_DAC):
        try:
            return api.create_file(native, access | extra, 0, api.CREATE_NEW)
        except PermissionError:
            pass  # A network share may let us write a file, but not say who else can.
    return api.create_file(native, access, 0, api.CREATE_NEW)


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
    kernel32.FlushFileBuffers(handle_of(fd))
    os.close(fd)


# The owner, the ACL, the attributes and the times


class _BasicInfo(ctypes.Structure):
    """FILE_BASIC_INFO. When it is set, a field that is 0 stays as it is."""

    _fields_ = (
        *((name, ctypes.c_int64) for name in ("created", "accessed", "written", "changed")),
        ("attributes", wintypes.DWORD),
    )


def copy_metadata(source: int, destination: int) -> OSError | None:
    failure = None
    for part in (_OWNER, _GROUP, _DACL):  # Only an administrator may give a file away.
        try:
            _copy_security(source, destination, part)
        except OSError as error:
            if part == _DACL and error.winerror not in _NO_ACLS:
                failure = error
    old = _BasicInfo()
    if kernel32.GetFileInformationByHandleEx(handle_of(source), *_arguments(old)):
        # The archive attribute tells backup programs that the content is new.
        attributes = old.attributes & _KEPT_ATTRIBUTES | stat.FILE_ATTRIBUTE_ARCHIVE
        try:
            check(_set(destination, _BasicInfo(created=old.created, attributes=attributes)))
        except OSError as error:
            failure = error
    return failure


def copy_times(status: os.stat_result, destination: int) -> None:
    accessed, written = (ns // 100 + _UNIX_EPOCH for ns in (status.st_atime_ns, status.st_mtime_ns))
    _set(destination, _BasicInfo(accessed=accessed, written=written))


def _set(fd: int, info: _BasicInfo) -> object:
    return kernel32.SetFileInformationByHandle(handle_of(fd), *_arguments(info))


def _arguments(info: _BasicInfo) -> tuple[object, ...]:
    return _FILE_BASIC_INFO, ctypes.byref(info), ctypes.sizeof(info)


def _security(fd: int, part: int) -> bytes:
    """A security descriptor that has one part of the file's."""
    get, size = advapi32.GetKernelObjectSecurity, wintypes.DWORD()
    get(handle_of(fd), part, None, 0, ctypes.byref(size))
    descriptor = ctypes.create_string_buffer(size.value)
    check(get(handle_of(fd), part, descriptor, size, ctypes.byref(size)))
    return descriptor.raw


def _copy_security(source: int, destination: int, part: int) -> None:
    wanted = _security(source, part)
    if wanted == _security(destination, part):  # As when both inherit it from the directory.
        return
    descriptor = ctypes.create_string_buffer(wanted)
    # Unless it is asked to keep it, Windows drops the mark that the ACL follows the directory's.
    if int.from_bytes(wanted[2:4], "little") & _AUTO_INHERITED:
        advapi32.SetSecurityDescriptorControl(
            descriptor, _AUTO_INHERIT_REQUESTED, _AUTO_INHERIT_REQUESTED
        )
    check(advapi32.SetKernelObjectSecurity(handle_of(destination), part, descriptor))
