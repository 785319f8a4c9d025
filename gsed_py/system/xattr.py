"""The four functions of `os` for extended attributes, for a Python on musl, which may lack them."""

from __future__ import annotations

import ctypes
import os

_LARGEST = 1 << 16  # Linux's limit for a value, and for the list of names.

_libc = ctypes.CDLL(None, use_errno=True)


def listxattr(fd: int) -> list[str]:
    return list(map(os.fsdecode, _fetch("flistxattr", fd).split(b"\0")[:-1]))


def getxattr(fd: int, name: str) -> bytes:
    return _fetch("fgetxattr", fd, os.fsencode(name))


def setxattr(fd: int, name: str, value: bytes) -> None:
    _call("fsetxattr", fd, os.fsencode(name), value, ctypes.c_size_t(len(value)), 0)


def removexattr(fd: int, name: str) -> None:
    _call("fremovexattr", fd, os.fsencode(name))


def _fetch(function: str, *arguments: object) -> bytes:
    buffer = ctypes.create_string_buffer(_LARGEST)
    return ctypes.string_at(buffer, _call(function, *arguments, buffer, ctypes.c_size_t(_LARGEST)))


def _call(function: str, *arguments: object) -> int:
    result: int = getattr(_libc, function)(*arguments)
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result
