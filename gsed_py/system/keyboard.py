"""Keys from the terminal as they are pressed, without waiting for Enter."""

import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gsed_py.system.files import is_readable, read_some

END = "\x04"  # Ctrl-D. A terminal that has hung up gives it too.
ESCAPE = "\x1b"
_TOGETHER = 0.02  # Seconds. Bytes that follow each other so closely were not typed one by one.

if sys.platform == "win32":
    import msvcrt

    CONSOLE_EDITS_LINES = True  # With the arrow keys, and a history.

    @contextmanager
    def single_keys(fd: int) -> Iterator[None]:
        """Each read sets the console's mode, and puts it back."""
        yield

    def has_key(fd: int) -> bool:
        return bool(msvcrt.kbhit())

    def read_key(fd: int) -> str:
        key = msvcrt.getwch()
        if key == "\x03":
            signal.raise_signal(signal.SIGINT)
        if key in "\0\xe0":  # An arrow or a function key, whose code follows.
            return ESCAPE + msvcrt.getwch()
        return {"\r": "\n", "\x1a": END, "\uffff": END}.get(key, key)

else:
    import termios
    import tty

    CONSOLE_EDITS_LINES = False
    _LEAVING = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGTSTP)
    # The start of an escape sequence, or of a character of two, three or four bytes in UTF-8.
    _UNFINISHED = re.compile(rb"\x1b(O|\[[0-9;]*)?|[\xc2-\xdf]|[\xe0-\xef].?|[\xf0-\xf4].{0,2}")

    @contextmanager
    def single_keys(fd: int) -> Iterator[None]:
        """Keys come at once and are not echoed. Even a signal leaves the terminal as it was."""
        try:
            usual = termios.tcgetattr(fd)
        except termios.error:  # It has hung up.
            yield
            return

        def set_mode(*, is_single: bool) -> None:
            with suppress(termios.error):
                if is_single:
                    tty.setcbreak(fd, termios.TCSANOW)
                else:
                    termios.tcsetattr(fd, termios.TCSANOW, usual)

        def pass_on(number: int, _: object) -> None:
            set_mode(is_single=False)
            signal.signal(number, handlers[number])
            signal.raise_signal(number)
            signal.signal(number, pass_on)  # The job was only stopped, and now goes on.
            set_mode(is_single=True)

        handlers = {int(number): signal.getsignal(number) for number in _LEAVING}
        try:
            for number in handlers:
                signal.signal(number, pass_on)
            set_mode(is_single=True)
            yield
        finally:
            set_mode(is_single=False)
            for number, handler in handlers.items():
                if signal.getsignal(number) is pass_on:
                    signal.signal(number, handler)

    def has_key(fd: int) -> bool:
        return is_readable(fd, _TOGETHER)

    def read_key(fd: int) -> str:
        """One character, or the whole escape sequence of a key such as an arrow."""
        try:
            key = read_some(fd, 1)
            while _UNFINISHED.fullmatch(key) and has_key(fd) and (more := read_some(fd, 1)):
                key += more
        except OSError:
            return END
        if key in (b"", b"\0"):  # Linux makes a NUL of a Ctrl-D that was typed ahead.
            return END
        return key.decode("utf-8", "surrogateescape").replace("\r", "\n")
