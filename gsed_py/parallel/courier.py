"""Carry open files from the worker to the main process."""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    import socket
else:
    import _socket as socket  # `socket` takes several milliseconds to import.

_FD_SIZE = 4


class Courier:
    """Make it before the fork. Parcels arrive in the order in which they were sent."""

    def __init__(self) -> None:
        self._inbox, self._outbox = socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM)

    def send(self, fds: list[int]) -> bool:
        """The descriptors are closed here, whether or not they could be sent."""
        packed = b"".join([fd.to_bytes(_FD_SIZE, sys.byteorder) for fd in fds])
        rights = [(socket.SOL_SOCKET, socket.SCM_RIGHTS, packed)]
        try:
            return bool(fds and self._outbox.sendmsg([b"."], rights, socket.MSG_DONTWAIT))
        except OSError:
            return False
        finally:
            for fd in fds:
                os.close(fd)

    def receive(self, most: int) -> list[int]:
        """The next parcel. Its end is missing if this process has run out of descriptors."""
        rights = self._inbox.recvmsg(1, socket.CMSG_SPACE(most * _FD_SIZE))[1]
        return memoryview(b"".join([packed for _, _, packed in rights])).cast("i").tolist()

    def close(self) -> None:
        self._inbox.close()
        self._outbox.close()
