"""Open, read and write files. A path is bytes, and a file is a descriptor."""

from __future__ import annotations

import errno
import os
import stat
import sys

if sys.platform == "win32":
    from gsed_py.system import windows

LINES_END_IN_CRLF = sys.platform == "win32"  # The custom of the system's own text files.

_LARGEST_WRITE = 1 << 30  # macOS refuses a write of 2 GiB, where Linux makes a short one.


def is_macos() -> bool:
    return sys.platform == "darwin"


def home_directory() -> bytes:
    """The one that git takes, or nothing. Unlike Python, it obeys HOME on Windows too."""
    home = os.environ.get("HOME", "")
    if sys.platform == "win32" and not home:
        home = os.environ.get("HOMEDRIVE", "") + os.environ.get("HOMEPATH", "")
        is_of_a_service = home.lower().rstrip("\\").endswith("\\system32")
        if is_of_a_service or not os.path.isdir(home):
            return b""  # Python's own choice, USERPROFILE, is git's too.
    return os.fsencode(home)


def native_path(path: bytes) -> bytes:
    """The spelling of `path` for a function of `os`, such as `stat` or `scandir`."""
    if sys.platform == "win32":
        return windows.native_path(path)
    return path


def real_path(path: bytes) -> bytes:
    """The absolute spelling of `path`, with no symbolic link in it."""
    if sys.platform == "win32":
        return windows.real_path(path)
    return os.path.realpath(path)


def with_slashes(path: bytes) -> bytes:
    """The same path, with `/` as its only separator."""
    return path.replace(b"\\", b"/") if sys.platform == "win32" else path


def directory_part(path: bytes) -> bytes:
    """All of `path` but its last name: `a/` for `a/b`, and nothing for `b`."""
    if sys.platform == "win32":
        return windows.directory_part(path)
    return path[: path.rfind(b"/") + 1]


def expand_wildcards(operand: bytes) -> list[bytes]:
    """The files that an operand stands for, where the shell leaves `*` and `?` to the program."""
    if sys.platform == "win32":
        return windows.expand_wildcards(operand)
    return [operand]


def open_file(path: bytes, flags: int, mode: int = 0o666) -> int:
    """Like `os.open`. The bytes of the file pass unchanged."""
    if sys.platform == "win32":
        return windows.open_file(path, flags, mode)
    return os.open(path, flags, mode)


def read_link(path: bytes) -> bytes | None:
    """What a symbolic link points to, or None if `path` is another kind of file."""
    if sys.platform == "win32":
        native = native_path(path)
        return os.readlink(native) if stat.S_ISLNK(os.lstat(native).st_mode) else None
    try:
        return os.readlink(path)
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        return None


def is_junction(entry: os.DirEntry[bytes]) -> bool:
    """Whether a directory is a link of the kind that Windows passes off as a directory."""
    if sys.platform == "win32":  # OneDrive's folders are reparse points too, with other tags.
        return entry.stat(follow_symlinks=False).st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT
    return False


def is_terminal(fd: int) -> bool:
    if sys.platform == "win32":
        return windows.is_terminal(fd)
    return os.isatty(fd)


def read_some(fd: int, size: int) -> bytes:
    """From one to `size` bytes, as soon as there are any; b"" at the end."""
    if sys.platform == "win32":
        return windows.read_some(fd, size)
    while True:
        try:
            return os.read(fd, size)
        except BlockingIOError:  # Another process has made the descriptor non-blocking.
            is_readable(fd, None)


def read_at(fd: int, size: int, offset: int) -> bytes:
    """Read from a regular file, and leave its position as it is."""
    if sys.platform == "win32":
        return windows.read_at(fd, size, offset)
    return os.pread(fd, size, offset)


def is_readable(fd: int, seconds: float | None) -> bool:
    """Whether a read would not have to wait. It waits that long for input; None is for ever."""
    if sys.platform == "win32":
        return windows.is_readable(fd, seconds)
    import select

    if sys.platform == "darwin":  # There, poll cannot watch a terminal.
        return bool(select.select([fd], [], [], seconds)[0])
    poll = select.poll()  # Unlike select, it takes a descriptor of any number.
    poll.register(fd, select.POLLIN)
    return bool(poll.poll(seconds and seconds * 1000))


def write_all(fd: int, head: bytes, tail: bytes | memoryview = b"") -> None:
    """Write `head` and then `tail`, without copying them into one."""
    if sys.platform == "win32":
        windows.write_all(fd, head, tail)
        return
    while head or tail:
        try:
            if len(head) + len(tail) <= _LARGEST_WRITE:
                sent = os.writev(fd, (head, tail))
            else:
                tail = memoryview(tail)
                sent = os.write(fd, memoryview(head or tail)[:_LARGEST_WRITE])
        except BlockingIOError:
            import select

            select.select([], [fd], [])
        else:
            if sent == len(head) + len(tail):
                return
            head, tail = head[sent:], tail[max(sent - len(head), 0) :]
