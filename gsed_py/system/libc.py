"""The functions of the C library that know the locale."""

from __future__ import annotations

import functools
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_REGEX_T_SIZE = 512  # More than any system needs.


@functools.cache
def load(codec: str) -> Libc | None:
    """The library, if it can be asked about code points in a locale with this encoding."""
    # On the BSDs a wide character is a code point only under UTF-8. On Windows it has 16 bits.
    if sys.platform == "win32" or (sys.platform != "linux" and codec != "utf-8"):
        return None
    try:
        return Libc()
    except (ImportError, OSError):  # A Python without ctypes, or one that is linked statically.
        return None


class Libc:
    def __init__(self) -> None:
        import ctypes

        self._library = ctypes.PyDLL(None)
        self._library.wctype.restype = ctypes.c_ulong
        self.to_upper: Callable[[int], int] = self._library.towupper
        self.to_lower: Callable[[int], int] = self._library.towlower

    def class_test(self, name: str) -> Callable[[int], object]:
        from ctypes import c_ulong

        kind = c_ulong(self._library.wctype(name.encode()))
        is_kind = self._library.iswctype
        return lambda code: is_kind(code, kind)

    def regex_test(self, pattern: bytes) -> Callable[[bytes], bool]:
        """A test of text against a basic regular expression. Raises ValueError for a bad one."""
        from ctypes import c_size_t, create_string_buffer

        compiled = create_string_buffer(_REGEX_T_SIZE)
        if failure := self._library.regcomp(compiled, pattern, 0):
            message = create_string_buffer(200)
            self._library.regerror(failure, compiled, message, c_size_t(len(message)))
            raise ValueError(message.value.decode())
        none = c_size_t(0)
        return lambda text: not self._library.regexec(compiled, text, none, None, 0)

    def python_coerced_locale(self) -> bool:
        """Whether Python replaced the C locale at its start. Only its C interface tells."""
        from ctypes import py_object

        if get_option := getattr(self._library, "PyConfig_Get", None):  # From Python 3.14 on.
            get_option.restype = py_object
            return bool(get_option(b"coerce_c_locale"))
        if get_all := getattr(self._library, "_Py_GetConfigsAsDict", None):
            get_all.restype = py_object
            return bool(get_all()["pre_config"]["coerce_c_locale"])
        return False
