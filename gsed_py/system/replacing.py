"""The calls with which a new file safely takes the place, and the metadata, of an old one."""

from __future__ import annotations

import errno
import os
import stat
import sys
import time

from gsed_py.system.files import directory_part, native_path, open_file

if sys.platform == "win32":
    from gsed_py.system.windows import replacing as windows
elif not hasattr(os, "listxattr"):
    import gsed_py.system.libc  # noqa: F401 - Once the files are open, descriptors may be short.

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType

_PRIVATE = 0o600
_LOCK_PAUSE, _MOST_LOCK_PAUSES = 0.002, 1000  # Two seconds.
# Zero where a nameless file cannot be made, or could not be given a name later.
_NAMELESS = getattr(os, "O_TMPFILE", 0) if os.path.isdir(b"/proc/self/fd") else 0
_ACL = "system.posix_acl_access"
_NFS_ACL = "system.nfs4_acl"
# The answers of Linux for a file or a file system that has no ACL. FreeBSD has no ENODATA.
_NO_ACL = (getattr(errno, "ENODATA", None), errno.ENOTSUP, errno.ENOSYS, errno.EINVAL)
# A POSIX ACL as Linux keeps it: a header, then the tag, rights and user or group id of each entry.
_HEADER_SIZE, _ENTRY = 4, "<HHI"
_OWNING_GROUP, _NAMED_GROUP, _MASK, _OTHERS = 0x04, 0x08, 0x10, 0x20
_CONTENT_HASHES = ("security.ima", "security.evm")  # They would be wrong for new content.


def open_nameless(directory: bytes) -> int | None:
    """A new private file that vanishes with its descriptor, where the system has those."""
    try:
        return os.open(directory, os.O_RDWR | _NAMELESS, _PRIVATE) if _NAMELESS else None
    except OSError:
        return None  # File systems refuse in several ways, and a real fault will come again.


def give_name(nameless: int, path: bytes) -> None:
    # Python follows the link in /proc only when given a dir_fd, which is otherwise unused.
    os.link(b"/proc/self/fd/%d" % nameless, path, src_dir_fd=nameless)


def create_private(path: bytes) -> int:
    """A new file that no other user can open."""
    if sys.platform == "win32":
        return windows.create_private(path)
    fd = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, _PRIVATE)
    if sys.platform == "darwin":
        from gsed_py.system.libc import drop_inherited_acl

        drop_inherited_acl(fd)
    return fd


def open_without_waiting(path: bytes) -> int:
    """Open a file to read it. If it has become a named pipe, that must not hang."""
    return open_file(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))


def temporary_directory() -> bytes:
    """The system's own, with a slash at its end."""
    if sys.platform == "win32":
        import tempfile

        return os.path.join(tempfile.gettempdirb(), b"")
    return os.path.join(os.environb.get(b"TMPDIR") or b"/tmp", b"")


def descriptor_limit() -> int:
    """How many files the process may have open."""
    if sys.platform == "win32":
        return 8192  # That of the C runtime.
    return os.sysconf("SC_OPEN_MAX")


def status_of(path: bytes, follow_symlinks: bool = False) -> os.stat_result | None:
    """None if there is no such file."""
    try:
        return os.stat(native_path(path), follow_symlinks=follow_symlinks)
    except FileNotFoundError:
        return None


def rename_over(source: bytes, target: bytes) -> None:
    """Put `source` in the place of `target`, in one step. The caller has closed both."""
    if sys.platform == "win32":
        return windows.rename_over(source, target)
    return os.rename(source, target)


def hard_link(source: bytes, destination: bytes) -> bool:
    """Make a second name for the entry `source`, if it can be made and later removed again."""
    if sys.platform == "win32":
        return False  # No name of a file can be removed while another program has that file open.
    try:
        # In a sticky directory, a link to someone else's file can be made but not taken back.
        if (user := os.geteuid()) and user != os.lstat(source).st_uid:
            directory = os.stat(directory_part(destination) or b".")
            if directory.st_mode & stat.S_ISVTX:
                return False
        os.link(source, destination, follow_symlinks=False)
    except OSError:
        return False
    return True


def unlink(path: bytes) -> None:
    if sys.platform == "win32":
        return windows.unlink(path)
    return os.unlink(path)


def write_at(fd: int, data: bytes, offset: int) -> int:
    """Write some of `data` to a regular file, and return how much. Its position may move."""
    if sys.platform == "win32":
        os.lseek(fd, offset, os.SEEK_SET)
        return os.write(fd, data)
    return os.pwrite(fd, data, offset)


def sync_file(fd: int) -> None:
    """Make the content durable."""
    if sys.platform == "darwin":
        import fcntl

        try:
            fcntl.fcntl(fd, fcntl.F_FULLFSYNC)  # There, fsync stops at the drive's own cache.
        except OSError as error:
            if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
                raise  # Any other error is the refusal of a file system that cannot.
        else:
            return
    os.fsync(fd)


def sync_directory(directory: bytes) -> None:
    """Make the names in `directory` durable."""
    if sys.platform == "win32":
        return windows.sync_directory(directory)
    try:
        fd = os.open(directory, os.O_RDONLY)
    except PermissionError:  # One may write in a directory that one may not read.
        return os.sync()
    try:
        return sync_file(fd)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some file systems have nothing to sync.
            raise
    finally:
        release(fd)


class DirectoryLocks:
    """Advisory locks, with which runs take turns. Where one cannot be had, work goes on without."""

    def __init__(self) -> None:
        self._pauses_left = _MOST_LOCK_PAUSES  # In all, since the holder may be our own caller.

    def run(self, directory: bytes, step: Callable[[], None]) -> None:
        try:
            fd = open_without_waiting(directory)
        except OSError:
            return step()
        try:
            self._lock(fd)
            return step()
        finally:
            release(fd)

    def _lock(self, fd: int) -> None:
        if sys.platform != "win32":
            import fcntl

            while True:
                try:
                    fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    return
                except OSError as error:  # NFS has no locks for directories.
                    if not (isinstance(error, BlockingIOError) and self._pauses_left):
                        return
                self._pauses_left -= 1
                time.sleep(_LOCK_PAUSE)


def release(fd: int) -> None:
    """Close a descriptor through which nothing worth keeping was written. Never fails."""
    try:
        os.close(fd)
    except OSError:
        pass


# The owner, the mode, the ACL and the extended attributes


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
        from gsed_py.system.libc import copy_acl_and_attributes

        lost_acl = copy_acl_and_attributes(source, destination, same_group)
    if lost_acl:
        _set_mode(destination, mode & ~0o77)
    return lost_acl or failure


def copy_times(status: os.stat_result, destination: int) -> None:
    if sys.platform == "win32":
        return windows.copy_times(status, destination)
    times = (status.st_atime_ns, status.st_mtime_ns)
    return _unless_refused(lambda: os.utime(destination, ns=times))


def restore_set_id_bits(status: os.stat_result, fd: int) -> None:
    """Writing to a file clears them."""
    if sys.platform != "win32" and status.st_mode & (stat.S_ISUID | stat.S_ISGID):
        _unless_refused(os.fchmod, fd, stat.S_IMODE(status.st_mode))


def _set_mode(fd: int, mode: int) -> OSError | None:
    try:
        if sys.platform != "win32":
            os.fchmod(fd, mode)
    except OSError as error:
        return error
    return None


def _unless_refused(call: Callable[..., None], *arguments: object) -> None:
    """Pass over what the user or the file system cannot do, but not over a real fault."""
    try:
        call(*arguments)
    except OSError as error:
        # EINVAL is the answer for an id that a user namespace does not map.
        unsupported = (errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL)
        if error.errno not in (errno.EPERM, errno.EACCES, *unsupported):
            raise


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
        from gsed_py.system import libc

        if libc.library:
            return _Attributes(libc, source, destination)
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
            if name in (_ACL, _NFS_ACL, *_CONTENT_HASHES):
                continue
            try:
                value = self._calls.getxattr(self._source, name)
            except OSError:
                continue
            _unless_refused(self._calls.setxattr, self._destination, name, value)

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
            acl, others = _for_another_group(acl)
            mode = mode & ~0o7 | others
        self._calls.setxattr(self._destination, _ACL, acl)
        return mode

    def _list(self, fd: int) -> list[str] | None:
        """None if the names cannot be listed."""
        try:
            return list(self._calls.listxattr(fd))
        except OSError:
            return None

    def _read_acl(self, fd: int, names: list[str] | None) -> bytes | None:
        if names is not None and _ACL not in names:
            return None
        try:
            return bytes(self._calls.getxattr(fd, _ACL))
        except OSError as error:
            if error.errno not in _NO_ACL:
                raise
            return None


def _for_another_group(acl: bytes) -> tuple[bytes, int]:
    """An ACL that gives nobody new rights when the file's group changes; its rights for others.

    Members of the new group were in any group or in none. Those of the old one become others.
    """
    import struct

    entry = struct.Struct(_ENTRY)
    entries = list(entry.iter_unpack(acl[_HEADER_SIZE:]))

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
    packed = [entry.pack(tag, narrowed.get(tag, rights), who) for tag, rights, who in entries]
    return acl[:_HEADER_SIZE] + b"".join(packed), narrowed[_OTHERS]
