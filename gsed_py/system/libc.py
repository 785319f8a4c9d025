"""The functions of the C library that know the locale."""

from __future__ import annotations

import ctypes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_REGEX_T_SIZE = 512  # More than any system needs.

_libc = ctypes.PyDLL(None)
_libc.wctype.restype = ctypes.c_ulong

to_upper: Callable[[int], int] = _libc.towupper
to_lower: Callable[[int], int] = _libc.towlower


def class_test(name: str) -> Callable[[int], object]:
    kind = ctypes.c_ulong(_libc.wctype(name.encode()))
    is_kind = _libc.iswctype
    return lambda code: is_kind(code, kind)


def regex_test(pattern: bytes) -> Callable[[bytes], bool]:
    """A test of text against a basic regular expression. Raises ValueError for a bad one."""
    compiled = ctypes.create_string_buffer(_REGEX_T_SIZE)
    if failure := _libc.regcomp(compiled, pattern, 0):
        message = ctypes.create_string_buffer(200)
        _libc.regerror(failure, compiled, message, ctypes.c_size_t(len(message)))
        raise ValueError(message.value.decode())
    none = ctypes.c_size_t(0)
    return lambda text: not _libc.regexec(compiled, text, none, None, 0)
