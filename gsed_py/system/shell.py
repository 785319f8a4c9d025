"""Shell commands, for `e` and `s///e`."""

from __future__ import annotations

import subprocess
import sys

from gsed_py import deadline
from gsed_py.errors import SedError
from gsed_py.system.files import is_readable, read_some

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_READ_SIZE = 1 << 16


def output_of(
    command: bytes, *, stdin: int | None = None, stderr: int | None = None
) -> Generator[bytes, None, None]:
    """What the command prints, as it comes. As with C's popen, a NUL ends the command.

    `stdin` and `stderr` are descriptors, or None for those of this process. If this thread's
    deadline passes, the shell is killed and `LimitError` raised.
    """
    try:
        shell = _start(command.partition(b"\0")[0], stdin, stderr)
    except OSError:
        raise SedError("error in subprocess") from None
    assert shell.stdout
    try:
        with shell.stdout as pipe:
            while chunk := _read_in_time(pipe.fileno()):
                yield chunk
        while shell.returncode is None:
            try:
                shell.wait(deadline.seconds_left())
            except subprocess.TimeoutExpired:
                pass  # The next turn raises.
    except BaseException:
        shell.kill()
        shell.wait()
        raise


def _read_in_time(fd: int) -> bytes:
    while (seconds := deadline.seconds_left()) and not is_readable(fd, seconds):
        pass
    return read_some(fd, _READ_SIZE)


def _start(command: bytes, stdin: int | None, stderr: int | None) -> subprocess.Popen[bytes]:
    streams: dict[str, Any] = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": stderr}
    if sys.platform == "win32":
        line = command.decode("utf-8", "surrogateescape")  # For the shell that COMSPEC names.
        return subprocess.Popen(line, shell=True, **streams)
    return subprocess.Popen(
        [b"sh", b"-c", command], executable="/bin/sh", close_fds=False, **streams
    )
