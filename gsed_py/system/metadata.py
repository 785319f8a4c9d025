"""Give a new file the owner, mode, ACL and extended attributes of an old one."""

from __future__ import annotations

import errno
import os
import stat
import sys

if sys.platform == "win32":
    from gsed_py.system.windows import metadata as windows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

_ACL = "system.posix_acl_access"
_NFS_ACL = "system.nfs4_acl"
# The answers of Linux for a file or a file system that has no ACL. FreeBSD has no ENODATA.
_NO_ACL = (getattr(errno, "ENODATA", None), errno.ENOTSUP, errno.ENOSYS, errno.EINVAL)
_CONTENT_HASHES = ("security.ima", "security.evm")  # They would be wrong for new content.


def copy_metadata(source: int, status: os.stat_result, destination: int) -> OSError | None:
    """Copy as much as the user may to `destination`, which must be complete and private.

    No step lets in anyone whom `source` keeps out. If the permissions could not be kept, the
    reason is returned. Only a fault in writing an attribute, such as a full disk, is raised.
    """
    if sys.platform == "win32":
        return windows.copy_metadata(source, destination)
    # The owner comes first: a change of owner clears set-id bits and capabilities.
    mode, same_group = _copy_owner(status, destination)
    attributes = _linux_attributes(source, destination)
    failure = acl_mode = None
    if attributes:
        attributes.copy_ordinary()
        try:
            acl_mode = attributes.copy_posix_acl(mode, same_group)
        except OSError as error:
            failure = error
            mode &= ~0o77  # The ACL may keep out people whom the mode lets in.
    if acl_mode is not None:
        mode = acl_mode
    elif not same_group:
        shared = mode >> 3 & mode & 0o7  # People move both ways between "group" and "others".
        mode = mode & ~0o77 | shared << 3 | shared
    failure = _set_mode(destination, mode) or failure
    # The other kinds of ACL come after the mode, which can overwrite them.
    lost_acl = attributes.copy_nfs_acl() if attributes and same_group else None
    if sys.platform != "linux":
        from gsed_py.system import bsd

        lost_acl = bsd.copy_acl_and_attributes(source, destination, same_group)
    if lost_acl:
        _set_mode(destination, mode & ~0o77)
    return lost_acl or failure


def copy_times(status: os.stat_result, destination: int) -> None:
    if sys.platform == "win32":
        return windows.copy_times(status, destination)
    try:
        return os.utime(destination, ns=(status.st_atime_ns, status.st_mtime_ns))
    except OSError as error:
        return _raise_unless_refused(error)


def restore_set_id_bits(status: os.stat_result, fd: int) -> None:
    """Writing to a file clears them."""
    if sys.platform != "win32" and status.st_mode & (stat.S_ISUID | stat.S_ISGID):
        try:
            os.fchmod(fd, stat.S_IMODE(status.st_mode))
        except OSError as error:
            _raise_unless_refused(error)


def _set_mode(fd: int, mode: int) -> OSError | None:
    try:
        if sys.platform != "win32":
            os.fchmod(fd, mode)
    except OSError as error:
        return error
    return None


def _raise_unless_refused(error: OSError) -> None:
    """Pass over what the user or the file system cannot do, but not over a real fault."""
    # EINVAL is the answer for an id that a user namespace does not map.
    unsupported = (errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL)
    if error.errno not in (errno.EPERM, errno.EACCES, *unsupported):
        raise error


def _copy_owner(status: os.stat_result, destination: int) -> tuple[int, bool]:
    """Returns the mode that goes with the outcome, and whether the group was kept."""
    mode = stat.S_IMODE(status.st_mode)
    for owner in (status.st_uid, -1):  # -1 leaves the owner as it is.
        try:
            if sys.platform != "win32":
                os.fchown(destination, owner, status.st_gid)
        except OSError:
            continue
        if owner == status.st_uid:
            return mode, True
    actual = os.fstat(destination)
    if actual.st_uid != status.st_uid:
        mode &= ~stat.S_ISUID
    same_group = actual.st_gid == status.st_gid
    return mode if same_group else mode & ~stat.S_ISGID, same_group


def _linux_attributes(source: int, destination: int) -> _Attributes | None:
    if hasattr(os, "listxattr"):
        return _Attributes(os, source, destination)
    if sys.platform == "linux":
        try:
            from gsed_py.system import xattr
        except (ImportError, OSError):  # A Python without ctypes.
            return None
        return _Attributes(xattr, source, destination)
    return None


class _Attributes:
    """Copies the extended attributes of Linux, which keeps ACLs among them."""

    def __init__(self, calls: ModuleType, source: int, destination: int) -> None:
        self._calls = calls
        self._source = source
        self._destination = destination
        self._names = self._list(source)

    def copy_ordinary(self) -> None:
        for name in self._names or ():
            if name not in (_ACL, _NFS_ACL, *_CONTENT_HASHES):
                self._copy(name)

    def copy_nfs_acl(self) -> OSError | None:
        """If there is one that could not be kept, return the reason."""
        try:
            if self._names and _NFS_ACL in self._names:
                acl = self._calls.getxattr(self._source, _NFS_ACL)
                self._calls.setxattr(self._destination, _NFS_ACL, acl)
        except OSError as error:
            return None if error.errno in _NO_ACL else error
        return None

    def copy_posix_acl(self, mode: int, same_group: bool) -> int | None:
        """Returns the mode that goes with the ACL, or None if there is no ACL."""
        if self._read_acl(self._destination, self._list(self._destination)):
            self._calls.removexattr(self._destination, _ACL)  # It came from the directory.
        if not (acl := self._read_acl(self._source, self._names)):
            return None
        if not same_group:
            from gsed_py.system.acl import for_another_group

            acl, others = for_another_group(acl)
            mode = mode & ~0o7 | others
        self._calls.setxattr(self._destination, _ACL, acl)
        return mode

    def _list(self, fd: int) -> list[str] | None:
        """None if the names cannot be listed."""
        try:
            return list(self._calls.listxattr(fd))
        except OSError:
            return None

    def _copy(self, name: str) -> None:
        try:
            value = self._calls.getxattr(self._source, name)
        except OSError:
            return
        try:
            self._calls.setxattr(self._destination, name, value)
        except OSError as error:
            _raise_unless_refused(error)

    def _read_acl(self, fd: int, names: list[str] | None) -> bytes | None:
        if names is not None and _ACL not in names:
            return None
        try:
            return bytes(self._calls.getxattr(fd, _ACL))
        except OSError as error:
            if error.errno not in _NO_ACL:
                raise
            return None
