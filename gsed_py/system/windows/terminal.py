"""The console."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import ctypes
import os
import threading
from collections.abc import Callable

from gsed_py.system.windows import api

_VIRTUAL_TERMINAL_PROCESSING = 4


def open_console() -> tuple[int, int]:
    """Descriptors for the keyboard and the screen."""
    keyboard = os.open("CONIN$", os.O_RDWR | os.O_BINARY)
    try:
        if api.console_mode(keyboard) is None:
            raise OSError("there is no console")
        return keyboard, os.open("CONOUT$", os.O_RDWR | os.O_BINARY)
    except OSError:
        os.close(keyboard)
        raise


def columns(fd: int) -> int:
    """0 if `fd` is no console. Python's own function takes only the standard streams."""
    info = (ctypes.c_short * 11)()  # CONSOLE_SCREEN_BUFFER_INFO.
    if not api.kernel32.GetConsoleScreenBufferInfo(api.handle_of(fd), info):
        return 0
    left, _top, right, _bottom = info[5:9]  # The window.
    return int(right - left + 1)


def enable_escapes(fd: int) -> bool:
    mode = api.console_mode(fd) or 0
    return bool(api.kernel32.SetConsoleMode(api.handle_of(fd), mode | _VIRTUAL_TERMINAL_PROCESSING))


def start_ticker(tick: Callable[[], None], delay: float, interval: float) -> Callable[[], None]:
    """There is no timer signal, so a thread ticks."""
    stopped = threading.Event()

    def run() -> None:
        pause = delay
        while not stopped.wait(pause):
            tick()
            pause = interval

    def stop() -> None:
        stopped.set()
        thread.join()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return stop
