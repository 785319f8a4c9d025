"""Open, read and write files. A path is bytes, and a file is a descriptor."""

from __future__ import annotations

import errno
import os

LINES_END_IN_CRLF = False  # Whether that is the custom of the system's own text files.

_LARGEST_WRITE = 1 << 30  # macOS refuses a write of 2 GiB, where Linux makes a short one.


def native_path(path: bytes) -> bytes:
    """The spelling of `path` for a function of `os`, such as `stat` or `scandir`."""
    return path


def with_slashes(path: bytes) -> bytes:
    """The same path, with `/` as its only separator."""
    return path


def directory_part(path: bytes) -> bytes:
    """All of `path` but its last name: `a/` for `a/b`, and nothing for `b`."""
    return path[: path.rfind(b"/") + 1]


def expand_wildcards(operand: bytes) -> list[bytes]:
    """The files that an operand stands for, where the shell leaves `*` and `?` to the program."""
    return [operand]


def open_file(path: bytes, flags: int, mode: int = 0o666) -> int:
    """Like `os.open`. The bytes of the file pass unchanged."""
    return os.open(path, flags, mode)


def read_link(path: bytes) -> bytes | None:
    """What a symbolic link points to, or None if `path` is another kind of file."""
    try:
        return os.readlink(path)
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        return None


def is_terminal(fd: int) -> bool:
    return os.isatty(fd)


def read_some(fd: int, size: int) -> bytes:
    """From one to `size` bytes, as soon as there are any; b"" at the end."""
    while True:
        try:
            return os.read(fd, size)
        except BlockingIOError:  # Another process has made the descriptor non-blocking.
            is_readable(fd, None)


def read_at(fd: int, size: int, offset: int) -> bytes:
    """Read from a regular file, and leave its position as it is."""
    return os.pread(fd, size, offset)


def is_readable(fd: int, seconds: float | None) -> bool:
    """Whether a read would not have to wait. It waits that long for input; None is for ever."""
    import select

    poll = select.poll()
    poll.register(fd, select.POLLIN)
    return bool(poll.poll(seconds and seconds * 1000))


def write_all(fd: int, head: bytes, tail: bytes | memoryview = b"") -> None:
    """Write `head` and then `tail`, without copying them into one."""
    while head or tail:
        try:
            sent = os.writev(
                fd, (head[:_LARGEST_WRITE], tail[: max(_LARGEST_WRITE - len(head), 0)])
            )
        except BlockingIOError:
            import select

            select.select([], [fd], [])
        else:
            head, tail = head[sent:], tail[max(sent - len(head), 0) :]
