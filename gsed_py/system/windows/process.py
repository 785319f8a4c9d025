"""What stands in for signals."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import _thread
import os

from gsed_py.system.windows import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable
    from typing import NoReturn
else:
    import _signal as signal

FATAL_SIGNALS = (signal.SIGINT, signal.SIGBREAK, signal.SIGTERM)
_SIGPIPE = 13  # Its number on Unix.
_CONTROL_C_EXIT = 0xC000013A - (1 << 32)  # The status that cmd and PowerShell take for Ctrl-C.


def on_broken_pipe(handler: Callable[[int, object], object]) -> None:
    files.on_broken_pipe = lambda: handler(_SIGPIPE, None)


def die_by(number: int) -> NoReturn:
    os._exit(_CONTROL_C_EXIT if number in (signal.SIGINT, signal.SIGBREAK) else 128 + number)


def uninterrupted(step: Callable[[], None]) -> None:
    """Signals cannot be blocked, but their handlers run only in the main thread: so use another."""
    errors: list[BaseException] = []
    busy, unfinished = _thread.allocate_lock(), _thread.allocate_lock()
    is_wanted = True

    def run() -> None:
        try:
            with busy:
                if is_wanted:
                    step()
        except BaseException as error:
            errors.append(error)
        unfinished.release()

    unfinished.acquire()
    try:
        try:
            _thread.start_new_thread(run, ())
        except RuntimeError:  # There are no more threads to be had, as when Python is ending.
            run()
        unfinished.acquire()
    finally:  # If a handler has raised, the step either never begins, or ends first.
        is_wanted = False
        with busy:
            pass
    if errors:
        raise errors.pop()
