"""What Python has no calls for in the ACLs and extended attributes of Unix systems."""

from __future__ import annotations

import errno
import functools
import os
import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ctypes import CDLL

_LARGEST = 1 << 16  # Linux's limit for a value, and for the list of names.
# A POSIX ACL, in the form in which Linux keeps it.
_HEADER_SIZE = 4
_ENTRY = struct.Struct("<HHI")  # Tag, rights, user or group id.
_OWNING_GROUP, _NAMED_GROUP, _MASK, _OTHERS = 0x04, 0x08, 0x10, 0x20
_COPYFILE_XATTR, _ACL_TYPE_EXTENDED = 4, 0x100  # macOS.
_ACL_TYPE_ACCESS, _ACL_TYPE_NFS4, _USER_NAMESPACE = 2, 4, 1  # FreeBSD and NetBSD.


@functools.cache
def _load_libc() -> CDLL:
    import ctypes

    return ctypes.CDLL(None, use_errno=True)


def has_libc() -> bool:
    try:
        _load_libc()
    except (ImportError, OSError):  # A Python without ctypes.
        return False
    return True


def _checked(result: int) -> int:
    from ctypes import get_errno

    if result < 0:
        raise OSError(get_errno(), os.strerror(get_errno()))
    return result


# Linux. Four functions stand in for those of `os`, which a Python on musl may lack.


def listxattr(fd: int) -> list[str]:
    return list(map(os.fsdecode, _fetch_linux("flistxattr", fd).split(b"\0")[:-1]))


def getxattr(fd: int, name: str) -> bytes:
    return _fetch_linux("fgetxattr", fd, os.fsencode(name))


def setxattr(fd: int, name: str, value: bytes) -> None:
    from ctypes import c_size_t

    _checked(_load_libc().fsetxattr(fd, os.fsencode(name), value, c_size_t(len(value)), 0))


def removexattr(fd: int, name: str) -> None:
    _checked(_load_libc().fremovexattr(fd, os.fsencode(name)))


def _fetch_linux(function: str, *arguments: object) -> bytes:
    from ctypes import c_size_t, create_string_buffer, string_at

    buffer = create_string_buffer(_LARGEST)
    size = getattr(_load_libc(), function)(*arguments, buffer, c_size_t(_LARGEST))
    return string_at(buffer, _checked(size))


def for_another_group(acl: bytes) -> tuple[bytes, int]:
    """An ACL that gives nobody new rights when the file's group changes; its rights for others.

    Members of the new group were in any group or in none. Those of the old one become others.
    """
    entries = list(_ENTRY.iter_unpack(acl[_HEADER_SIZE:]))

    def common(*tags: int) -> int:
        result = 0o7
        for tag, rights, _ in entries:
            if tag in tags:
                result &= rights
        return result

    narrowed = {
        _OWNING_GROUP: common(_OWNING_GROUP, _NAMED_GROUP, _OTHERS),
        _OTHERS: common(_OWNING_GROUP, _MASK, _OTHERS),
    }
    packed = [_ENTRY.pack(tag, narrowed.get(tag, rights), who) for tag, rights, who in entries]
    return acl[:_HEADER_SIZE] + b"".join(packed), narrowed[_OTHERS]


# macOS and the BSDs


def copy_acl_and_attributes(source: int, destination: int, same_group: bool) -> OSError | None:
    """Copy what the system has. If there is an ACL that could not be kept, return the reason."""
    if not has_libc():
        return None
    libc = _load_libc()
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


def _copy_attributes(libc: CDLL, source: int, destination: int) -> None:
    """One that cannot be read or written is passed over."""
    from ctypes import c_size_t

    if hasattr(libc, "fcopyfile"):
        libc.fcopyfile(source, destination, None, _COPYFILE_XATTR)
    elif hasattr(libc, "extattr_list_fd"):
        names = _fetch_bsd(libc, "extattr_list_fd", source, _USER_NAMESPACE)
        while names:  # Each name follows a byte that gives its length.
            name, names = names[1 : 1 + names[0]], names[1 + names[0] :]
            value = _fetch_bsd(libc, "extattr_get_fd", source, _USER_NAMESPACE, name)
            if value is not None:
                libc.extattr_set_fd(destination, _USER_NAMESPACE, name, value, c_size_t(len(value)))


def _fetch_bsd(libc: CDLL, function: str, *arguments: object) -> bytes | None:
    """Call a function that tells the size of its answer when it is given no buffer."""
    from ctypes import c_size_t, create_string_buffer

    call = getattr(libc, function)
    if (size := call(*arguments, None, c_size_t(0))) < 0:
        return None
    buffer = create_string_buffer(size)
    size = call(*arguments, buffer, c_size_t(size))
    return None if size < 0 else buffer.raw[:size]


def drop_inherited_acl(fd: int) -> None:
    """On macOS a new file has the ACL that its folder passes on, whatever its mode."""
    try:
        if has_libc():
            _set_acl(_load_libc(), fd, None, _ACL_TYPE_EXTENDED)
    except OSError:
        pass  # If it matters, it fails again when the file gets its own ACL.


def _copy_acl(libc: CDLL, source: int, destination: int, same_group: bool) -> None:
    from ctypes import c_void_p, get_errno

    if not hasattr(libc, "acl_get_fd_np"):
        return
    libc.acl_get_fd_np.restype = c_void_p
    if hasattr(libc, "fcopyfile"):  # That could copy the ACL, but would keep inherited entries.
        acl = libc.acl_get_fd_np(source, _ACL_TYPE_EXTENDED)
        if not acl and get_errno() != errno.ENOENT:
            _checked(-1)
        _set_acl(libc, destination, acl, _ACL_TYPE_EXTENDED)
    elif same_group:  # These ACLs have an entry for the owning group, which is not for another.
        for kind in (_ACL_TYPE_NFS4, _ACL_TYPE_ACCESS):  # A file system has at most one kind.
            if acl := libc.acl_get_fd_np(source, kind):
                _set_acl(libc, destination, acl, kind)


def _set_acl(libc: CDLL, fd: int, address: int | None, kind: int) -> None:
    """Set exactly this ACL, and free it. None stands for an empty one."""
    from ctypes import c_void_p

    libc.acl_init.restype = c_void_p
    acl = c_void_p(address or libc.acl_init(0))
    try:
        _checked(libc.acl_set_fd_np(fd, acl, kind))
    finally:
        libc.acl_free(acl)
