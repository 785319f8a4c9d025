"""Shell commands, for `e` and `s///e`."""

from __future__ import annotations

import subprocess

from gsed_py.errors import SedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def output_of(command: bytes) -> Iterator[bytes]:
    """What the command prints, as it comes. As with C's popen, a NUL ends the command."""
    arguments = [b"sh", b"-c", command.partition(b"\0")[0]]
    try:
        shell = subprocess.Popen(
            arguments, executable="/bin/sh", stdout=subprocess.PIPE, bufsize=0, close_fds=False
        )
    except OSError:
        raise SedError("error in subprocess") from None
    assert shell.stdout
    with shell.stdout as pipe:
        while chunk := pipe.read(1 << 16):
            yield chunk
    shell.wait()
