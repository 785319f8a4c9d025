"""Signals end the command as they end GNU sed: at once, quietly, and by that signal."""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from typing import NoReturn
else:
    import _signal as signal  # `signal` spends a millisecond on building its enums.

_FATAL = (signal.SIGHUP, signal.SIGINT, signal.SIGPIPE, signal.SIGTERM)


class Interrupted(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def restore_defaults() -> None:
    """Undo Python's own handling."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def unwind_first() -> None:
    """From now on a fatal signal raises Interrupted, so that temporary files get removed."""
    for number in _FATAL:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _interrupt)


def _interrupt(number: int, frame: object) -> None:
    for other in _FATAL:  # A second signal must not cut the cleaning short.
        signal.signal(other, lambda *_: None)
    raise Interrupted(number)


def die_by(number: int) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # The first process of a container cannot be killed that way.
