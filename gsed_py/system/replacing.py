"""The calls with which a new file safely takes the place of an old one."""

from __future__ import annotations

import errno
import os
import stat
import sys

from gsed_py.system.files import directory_part, native_path, open_file

if sys.platform == "win32":
    from gsed_py.system.windows import replacing as windows

_PRIVATE = 0o600
# Zero where a nameless file cannot be made, or could not be given a name later.
_NAMELESS = getattr(os, "O_TMPFILE", 0) if os.path.isdir(b"/proc/self/fd") else 0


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
    return os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, _PRIVATE)


def open_without_waiting(path: bytes) -> int:
    """Open a file to read it. If it has become a named pipe, that must not hang."""
    return open_file(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))


def temporary_directory() -> bytes:
    """The system's own, with a slash at its end."""
    if sys.platform == "win32":
        return windows.temporary_directory()
    return os.path.join(os.environb.get(b"TMPDIR") or b"/tmp", b"")


def descriptor_limit() -> int:
    """How many files the process may have open."""
    if sys.platform == "win32":
        return windows.DESCRIPTOR_LIMIT
    return os.sysconf("SC_OPEN_MAX")


def status_of(path: bytes) -> os.stat_result | None:
    """The status of the entry `path` itself, or None if there is none."""
    try:
        return os.lstat(native_path(path))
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


def start_writing_out(fd: int) -> None:
    """Do now what ext4 would do when the file is renamed over another."""
    if sys.platform == "linux":
        os.posix_fadvise(fd, 0, 0, os.POSIX_FADV_DONTNEED)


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


def release(fd: int) -> None:
    """Close a descriptor through which nothing worth keeping was written. Never fails."""
    try:
        os.close(fd)
    except OSError:
        pass
