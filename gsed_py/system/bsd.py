"""ACLs and extended attributes on macOS and the BSDs, for which Python has no calls."""

from __future__ import annotations

import errno
import functools
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ctypes import CDLL

_COPYFILE_ACL, _COPYFILE_XATTR = 1, 4  # macOS.
_ACL_TYPE_ACCESS, _ACL_TYPE_NFS4, _USER_NAMESPACE = 2, 4, 1  # FreeBSD and NetBSD.


def copy_acl_and_attributes(source: int, destination: int, same_group: bool) -> OSError | None:
    """Copy what the system has. If there is an ACL that could not be kept, return the reason."""
    try:
        libc = _load_libc()
    except (ImportError, OSError):  # A Python without ctypes.
        return None
    # A read-only file takes no attributes, so the owner may write it for a moment.
    mode = os.fstat(destination).st_mode
    try:
        if not mode & 0o200:
            os.chmod(destination, mode | 0o200)
        _copy_attributes(libc, source, destination)
        if not mode & 0o200:
            os.chmod(destination, mode)
        _copy_acl(libc, source, destination, same_group)
    except OSError as error:
        return None if error.errno in (errno.ENOTSUP, errno.EOPNOTSUPP) else error
    return None


@functools.cache
def _load_libc() -> CDLL:
    import ctypes

    return ctypes.CDLL(None, use_errno=True)


def _copy_attributes(libc: CDLL, source: int, destination: int) -> None:
    """One that cannot be read or written is passed over."""
    from ctypes import c_size_t

    if hasattr(libc, "fcopyfile"):
        libc.fcopyfile(source, destination, None, _COPYFILE_XATTR)
    elif hasattr(libc, "extattr_list_fd"):
        names = _fetch(libc, "extattr_list_fd", source, _USER_NAMESPACE)
        while names:  # Each name follows a byte that gives its length.
            name, names = names[1 : 1 + names[0]], names[1 + names[0] :]
            value = _fetch(libc, "extattr_get_fd", source, _USER_NAMESPACE, name)
            if value is not None:
                libc.extattr_set_fd(destination, _USER_NAMESPACE, name, value, c_size_t(len(value)))


def _fetch(libc: CDLL, function: str, *arguments: object) -> bytes | None:
    """Call a function that tells the size of its answer when it is given no buffer."""
    from ctypes import c_size_t, create_string_buffer

    call = getattr(libc, function)
    if (size := call(*arguments, None, c_size_t(0))) < 0:
        return None
    buffer = create_string_buffer(size)
    size = call(*arguments, buffer, c_size_t(size))
    return None if size < 0 else buffer.raw[:size]


def _copy_acl(libc: CDLL, source: int, destination: int, same_group: bool) -> None:
    from ctypes import c_void_p

    if hasattr(libc, "fcopyfile"):
        _check(libc.fcopyfile(source, destination, None, _COPYFILE_ACL))
    # These ACLs have an entry for the owning group, which must not pass to another group.
    elif hasattr(libc, "acl_get_fd_np") and same_group:
        libc.acl_get_fd_np.restype = c_void_p
        for kind in (_ACL_TYPE_NFS4, _ACL_TYPE_ACCESS):  # A file system has at most one kind.
            if acl := c_void_p(libc.acl_get_fd_np(source, kind)):
                try:
                    _check(libc.acl_set_fd_np(destination, acl, kind))
                finally:
                    libc.acl_free(acl)


def _check(result: int) -> None:
    from ctypes import get_errno

    if result < 0:
        raise OSError(get_errno(), os.strerror(get_errno()))
