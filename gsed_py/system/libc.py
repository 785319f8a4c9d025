"""What only the C library offers: the locale's tables, ACLs, attributes, and a swap of names."""

from __future__ import annotations

import errno
import functools
import os
import sys
from collections.abc import Callable

try:
    import ctypes

    library = None if sys.platform == "win32" else ctypes.CDLL(None, use_errno=True)
except (ImportError, OSError):  # A Python without ctypes, or one that is linked statically.
    library = None

_REGEX_T_SIZE = 512  # More than any system needs.
_LARGEST = 1 << 16  # Linux's limit for the value of an attribute, and for the list of names.
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # Linux.
_COPYFILE_XATTR, _ACL_TYPE_EXTENDED = 4, 0x100  # macOS.
_ACL_TYPE_ACCESS, _ACL_TYPE_NFS4, _USER_NAMESPACE = 2, 4, 1  # FreeBSD and NetBSD.


def _call(function: str, *arguments: object) -> int:
    """For a function that fails with a negative result, and says why in `errno`."""
    result: int = getattr(library, function)(*arguments)
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def exchange(first: bytes, second: bytes) -> bool:
    """Swap two entries in one step, if the system can. Unlike a rename, ext4 does it at once."""
    call = getattr(library, "renameat2", None) if sys.platform == "linux" else None
    return call is not None and call(_AT_FDCWD, first, _AT_FDCWD, second, _RENAME_EXCHANGE) == 0


# The locale


@functools.cache
def load(codec: str) -> Libc | None:
    """The library, if it can be asked about code points in a locale with this encoding."""
    # On the BSDs a wide character is a code point only under UTF-8.
    return Libc() if library and (sys.platform == "linux" or codec == "utf-8") else None


class Libc:
    def __init__(self) -> None:
        self._library = ctypes.PyDLL(None)
        self._library.wctype.restype = ctypes.c_ulong
        self.to_upper: Callable[[int], int] = self._library.towupper
        self.to_lower: Callable[[int], int] = self._library.towlower

    def class_test(self, name: str) -> Callable[[int], object]:
        kind = ctypes.c_ulong(self._library.wctype(name.encode()))
        is_kind = self._library.iswctype
        return lambda code: is_kind(code, kind)

    def regex_test(self, pattern: bytes) -> Callable[[bytes], bool]:
        """A test of text against a basic regular expression. Raises ValueError for a bad one."""
        compiled = ctypes.create_string_buffer(_REGEX_T_SIZE)
        if failure := self._library.regcomp(compiled, pattern, 0):
            message = ctypes.create_string_buffer(200)
            self._library.regerror(failure, compiled, message, ctypes.c_size_t(len(message)))
            raise ValueError(message.value.decode())
        none = ctypes.c_size_t(0)
        return lambda text: not self._library.regexec(compiled, text, none, None, 0)

    def python_coerced_locale(self) -> bool:
        """Whether Python replaced the C locale at its start. Only its C interface tells."""
        if get_option := getattr(self._library, "PyConfig_Get", None):  # From Python 3.14 on.
            get_option.restype = ctypes.py_object
            return bool(get_option(b"coerce_c_locale"))
        if get_all := getattr(self._library, "_Py_GetConfigsAsDict", None):
            get_all.restype = ctypes.py_object
            return bool(get_all()["pre_config"]["coerce_c_locale"])
        return False


# The attributes of Linux. Four functions stand in for those of `os`, which musl's Python may lack.


def listxattr(fd: int) -> list[str]:
    return list(map(os.fsdecode, _fetch("flistxattr", _LARGEST, fd).split(b"\0")[:-1]))


def getxattr(fd: int, name: str) -> bytes:
    return _fetch("fgetxattr", _LARGEST, fd, os.fsencode(name))


def setxattr(fd: int, name: str, value: bytes) -> None:
    _call("fsetxattr", fd, os.fsencode(name), value, ctypes.c_size_t(len(value)), 0)


def removexattr(fd: int, name: str) -> None:
    _call("fremovexattr", fd, os.fsencode(name))


def _fetch(function: str, size: int, *arguments: object) -> bytes:
    """For a function whose last arguments are a buffer and its size."""
    buffer = ctypes.create_string_buffer(size)
    return ctypes.string_at(
        buffer, min(size, _call(function, *arguments, buffer, ctypes.c_size_t(size)))
    )


# macOS and the BSDs


def copy_acl_and_attributes(source: int, destination: int, same_group: bool) -> OSError | None:
    """Copy what the system has. If there is an ACL that could not be kept, return the reason."""
    if not library:
        return None
    # A read-only file takes no attributes, so the owner may write it for a moment.
    mode = os.fstat(destination).st_mode
    try:
        if not mode & 0o200:
            os.chmod(destination, mode | 0o200)
        _copy_attributes(library, source, destination)
        if not mode & 0o200:
            os.chmod(destination, mode)
        _copy_acl(library, source, destination, same_group)
    except OSError as error:
        return None if error.errno in (errno.ENOTSUP, errno.EOPNOTSUPP) else error
    return None


def _copy_attributes(libc: ctypes.CDLL, source: int, destination: int) -> None:
    """One that cannot be read or written is passed over."""
    if hasattr(libc, "fcopyfile"):
        libc.fcopyfile(source, destination, None, _COPYFILE_XATTR)
    elif hasattr(libc, "extattr_list_fd"):
        names = _fetch_bsd("extattr_list_fd", source, _USER_NAMESPACE)
        while names:  # Each name follows a byte that gives its length.
            name, names = names[1 : 1 + names[0]], names[1 + names[0] :]
            value = _fetch_bsd("extattr_get_fd", source, _USER_NAMESPACE, name)
            if value is not None:
                libc.extattr_set_fd(
                    destination, _USER_NAMESPACE, name, value, ctypes.c_size_t(len(value))
                )


def _fetch_bsd(function: str, *arguments: object) -> bytes | None:
    """For a function that tells the size of its answer when it is given no buffer."""
    try:
        return _fetch(function, _call(function, *arguments, None, ctypes.c_size_t(0)), *arguments)
    except OSError:
        return None


def drop_inherited_acl(fd: int) -> None:
    """On macOS a new file has the ACL that its folder passes on, whatever its mode."""
    try:
        if library:
            _set_acl(library, fd, None, _ACL_TYPE_EXTENDED)
    except OSError:
        pass  # If it matters, it fails again when the file gets its own ACL.


def _copy_acl(libc: ctypes.CDLL, source: int, destination: int, same_group: bool) -> None:
    if not hasattr(libc, "acl_get_fd_np"):
        return
    libc.acl_get_fd_np.restype = ctypes.c_void_p
    if hasattr(libc, "fcopyfile"):  # That could copy the ACL, but would keep inherited entries.
        acl = libc.acl_get_fd_np(source, _ACL_TYPE_EXTENDED)
        if not acl and ctypes.get_errno() != errno.ENOENT:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        _set_acl(libc, destination, acl, _ACL_TYPE_EXTENDED)
    elif same_group:  # These ACLs have an entry for the owning group, which is not for another.
        for kind in (_ACL_TYPE_NFS4, _ACL_TYPE_ACCESS):  # A file system has at most one kind.
            if acl := libc.acl_get_fd_np(source, kind):
                _set_acl(libc, destination, acl, kind)


def _set_acl(libc: ctypes.CDLL, fd: int, address: int | None, kind: int) -> None:
    """Set exactly this ACL, and free it. None stands for an empty one."""
    libc.acl_init.restype = ctypes.c_void_p
    acl = ctypes.c_void_p(address or libc.acl_init(0))
    try:
        _call("acl_set_fd_np", fd, acl, kind)
    finally:
        libc.acl_free(acl)
