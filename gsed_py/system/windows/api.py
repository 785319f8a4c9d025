"""The functions of Windows that Python does not offer. Loading them takes a few milliseconds."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import ctypes
import msvcrt
import os
from ctypes import wintypes

kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
advapi32 = ctypes.WinDLL("advapi32", use_last_error=True)
kernel32.CreateFileW.restype = wintypes.HANDLE

GENERIC_READ, GENERIC_WRITE = 0x80000000, 0x40000000
WRITE_DAC, WRITE_OWNER = 0x40000, 0x80000
CREATE_NEW, OPEN_EXISTING = 1, 3
_SHARE_ALL = 7  # FILE_SHARE_READ, FILE_SHARE_WRITE and FILE_SHARE_DELETE.
_BACKUP_SEMANTICS = 0x02000000  # The flag without which a directory cannot be opened.
_INVALID_HANDLE = wintypes.HANDLE(-1).value


def handle_of(fd: int) -> wintypes.HANDLE:
    return wintypes.HANDLE(msvcrt.get_osfhandle(fd))


def check(succeeded: object) -> None:
    """Raise the error of the call that gave this result, if it failed."""
    if not succeeded:
        raise ctypes.WinError(ctypes.get_last_error())


def create_file(path: bytes, access: int, share: int, creation: int, flags: int = 0) -> int:
    """`CreateFileW`, with a descriptor for its result."""
    handle = kernel32.CreateFileW(
        os.fsdecode(path), wintypes.DWORD(access), share, None, creation, flags, None
    )
    check(handle != _INVALID_HANDLE)
    return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)


def open_directory(path: bytes, access: int) -> int:
    return create_file(path, access, _SHARE_ALL, OPEN_EXISTING, _BACKUP_SEMANTICS)


def console_mode(fd: int) -> int | None:
    """None if `fd` is no console."""
    mode = wintypes.DWORD()
    return mode.value if kernel32.GetConsoleMode(handle_of(fd), ctypes.byref(mode)) else None


def command_line() -> str:
    kernel32.GetCommandLineW.restype = wintypes.LPWSTR
    return str(kernel32.GetCommandLineW())
