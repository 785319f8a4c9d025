"""Signals end the command as they end GNU sed: at once, quietly, and by that signal."""

from __future__ import annotations

from gsed_py.system.process import catch_fatal_signals


class Interrupted(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def unwind_first() -> None:
    """From now on a fatal signal raises Interrupted, so that temporary files get removed."""
    catch_fatal_signals(_interrupt)


def _interrupt(number: int, frame: object) -> None:
    catch_fatal_signals(lambda *_: None)  # A second signal must not cut the cleaning short.
    raise Interrupted(number)
