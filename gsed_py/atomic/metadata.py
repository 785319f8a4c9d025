"""Give a new file the owner, mode, ACL and extended attributes of an old one."""

from __future__ import annotations

import errno
import os
import stat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ACL = "system.posix_acl_access"
_CONTENT_HASHES = ("security.ima", "security.evm")  # They would be wrong for new content.

# EINVAL is the answer for an id that a user namespace does not map.
_UNSUPPORTED = {errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL}
_REFUSED = {errno.EPERM, errno.EACCES, *_UNSUPPORTED}


def copy_metadata(source: int, status: os.stat_result, destination: int) -> None:
    """Copy as much as the user may to `destination`, which must be complete and private.

    No step lets in anyone whom `source` keeps out. The order matters: a change of owner clears
    set-id bits and capabilities, and the ACL and the mode must apply to the right group.
    """
    mode = stat.S_IMODE(status.st_mode)
    same_group = True
    if not attempt(os.fchown, destination, status.st_uid, status.st_gid):
        attempt(os.fchown, destination, -1, status.st_gid)
        actual = os.fstat(destination)
        same_group = actual.st_gid == status.st_gid
        if actual.st_uid != status.st_uid:
            mode &= ~stat.S_ISUID
        if not same_group:
            mode &= ~stat.S_ISGID

    if _ACL in _attribute_names(destination):  # Inherited from the directory.
        os.removexattr(destination, _ACL)
    names = _attribute_names(source)
    for name in names:
        if name != _ACL and name not in _CONTENT_HASHES:
            attempt(_copy_attribute, source, name, destination)

    if _ACL in names:
        mode = _copy_acl(source, destination, mode, same_group)
    elif not same_group:
        shared = mode >> 3 & mode & 0o7  # People move both ways between "group" and "others".
        mode = mode & ~0o77 | shared << 3 | shared
    attempt(os.fchmod, destination, mode)


def copy_times(status: os.stat_result, destination: int) -> None:
    attempt(lambda: os.utime(destination, ns=(status.st_atime_ns, status.st_mtime_ns)))


def attempt(call: Callable[..., object], *arguments: object) -> bool:
    """Make the call; False if the user or the file system cannot. Real faults are raised."""
    try:
        call(*arguments)
    except OSError as error:
        if error.errno not in _REFUSED:
            raise
        return False
    return True


def _attribute_names(fd: int) -> list[str]:
    if not hasattr(os, "listxattr"):  # Python has these calls on Linux only.
        return []
    try:
        return os.listxattr(fd)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        return []


def _copy_attribute(source: int, name: str, destination: int) -> None:
    os.setxattr(destination, name, os.getxattr(source, name))


def _copy_acl(source: int, destination: int, mode: int, same_group: bool) -> int:
    """Copy the ACL, and return the mode that goes with the outcome."""
    acl = os.getxattr(source, _ACL)
    if not same_group:
        from gsed_py.atomic.acl import for_another_group

        acl, others = for_another_group(acl)
        mode = mode & ~0o7 | others
    if attempt(os.setxattr, destination, _ACL, acl):
        return mode
    return mode & ~0o77  # The ACL may have kept out people whom the bare mode would let in.
