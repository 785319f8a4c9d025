"""What stands in for signals."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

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
    """Signals cannot be blocked, so for this moment a handler notes them, to raise them after."""
    arrived: list[int] = []
    handlers = {number: signal.getsignal(number) for number in FATAL_SIGNALS}
    replaced = []
    try:
        try:
            for number, handler in handlers.items():
                if handler is not None:  # None is a handler from outside Python.
                    signal.signal(number, lambda number, _: arrived.append(number))
                    replaced.append(number)
        except ValueError:
            pass  # This is not the main thread, so no handler runs in it.
        step()
    finally:
        for number in replaced:
            signal.signal(number, handlers[number])
        for noted in arrived[:1]:
            signal.raise_signal(noted)
