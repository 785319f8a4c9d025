"""The terminal at which a person sits."""

from __future__ import annotations

import os
import sys

from gsed_py.system.files import is_terminal, open_file, read_some, write_all

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable
else:
    import _signal as signal  # `signal` spends a millisecond on building its enums.

if sys.platform == "win32":
    from gsed_py.system.windows import terminal as windows

_USUAL_COLUMNS = 80


class Terminal:
    """The controlling terminal, wherever the standard streams have been sent."""

    def __init__(self, input_fd: int, output_fd: int) -> None:
        self.input_fd = input_fd
        self.output_fd = output_fd

    def read_line(self) -> str | None:
        """One typed line without its ending, or None at the end of input or after a hang-up."""
        line = b""
        try:
            while not line.endswith(b"\n") and (byte := read_some(self.input_fd, 1)):
                line += byte
        except OSError:
            return None
        return line.rstrip(b"\r\n").decode("utf-8", "surrogateescape") if line else None

    def write(self, text: str) -> None:
        """Show text as UTF-8. After a hang-up it is lost, and `read_line` gives None."""
        try:
            write_all(self.output_fd, text.encode("utf-8", "surrogateescape"))
        except OSError:
            pass


def open_terminal() -> Terminal | None:
    """None if the process has no terminal."""
    try:
        if sys.platform == "win32":
            return Terminal(*windows.open_console())
        fd = open_file(b"/dev/tty", os.O_RDWR)
        return Terminal(fd, fd)
    except OSError:
        return None


def columns(fd: int) -> int:
    if sys.platform == "win32":
        return windows.columns(fd) or _USUAL_COLUMNS
    try:
        return os.get_terminal_size(fd).columns or _USUAL_COLUMNS
    except OSError:  # It is no terminal, or has hung up.
        return _USUAL_COLUMNS


def is_foreground(fd: int) -> bool:
    """False while this process is a background job of the terminal `fd`."""
    if sys.platform == "win32":
        return True
    try:
        return os.tcgetpgrp(fd) == os.getpgrp()
    except OSError:  # It is not the controlling terminal, so it has no say in our jobs.
        return True


def enable_escapes(fd: int) -> bool:
    """Make `fd` obey the escape sequences for colours. False if it is no terminal that can."""
    if not is_terminal(fd) or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":
        return windows.enable_escapes(fd)
    return True


def start_ticker(tick: Callable[[], None], delay: float, interval: float) -> Callable[[], object]:
    """Call `tick` after `delay` seconds and then at each `interval`. Returns what stops that."""
    if sys.platform == "win32":
        return windows.start_ticker(tick, delay, interval)

    def on_alarm(*_: object) -> None:
        tick()
        signal.setitimer(signal.ITIMER_REAL, interval)

    signal.signal(signal.SIGALRM, on_alarm)
    signal.setitimer(signal.ITIMER_REAL, delay)
    return lambda: signal.signal(signal.SIGALRM, signal.SIG_IGN)
