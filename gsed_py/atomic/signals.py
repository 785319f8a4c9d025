"""Delay the signals that end a process until a step is complete."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable
else:
    import _signal as signal  # The public wrapper imports `enum`, and is slower on every call.

_ENDING = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM)


def uninterrupted(step: Callable[[], None]) -> None:
    """Run `step` with those signals blocked in this thread. One that came is delivered after."""
    # A handler can raise out of the call that blocks, so the old mask is fetched before it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING)
        step()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
