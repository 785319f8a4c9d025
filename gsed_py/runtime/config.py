"""The one configuration of a run: everything about it but its script, its locale and its files."""

from __future__ import annotations

import os

from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.runtime.observer import Limits


class Config(Value):
    """A front end builds it, and `Compiled` settles `fast`, the only choice of fast or plain."""

    # What the script means.
    quiet: bool = False
    separator: str = "\n"
    line_length: int = 70
    separate: bool = False

    # How text is read and written.
    unbuffered: bool = False
    crlf: bool = False
    encoding: str | None = None  # As `canonical_encoding` gives it.
    follow_symlinks: bool = False

    # How files are edited in place.
    backup: bytes = b""  # The suffix of -i, if it asks for a backup.
    copy: bool = False
    all_or_nothing: bool = False
    sync: bool = False
    skip_unchanged: bool = False

    # Who watches.
    observed: bool = False  # Tell `machine.observer` of each command.
    limits: Limits | None = None  # An observer keeps them, so they imply `observed`.
    require_match: bool = False  # Keep `Machine.unmet`, and fail if any command stays in it.
    watches_changes: bool = False  # Keep track of whether the output equals the input.

    # How the work is done. None of these changes a result.
    fast: bool = True  # False takes the plain path everywhere.
    block_size: int = 1 << 18  # Small enough to stay in the processor's cache.
    eager: bool = False  # Take every fast path, even where the input is too small to repay it.
    may_fork: bool = False


def default_config() -> Config:
    """What a front end starts from. Two variables say how the work is done, for tests."""
    config = Config(fast=os.environ.get("GSED_PY_FAST") != "0")
    size = os.environ.get("GSED_PY_BLOCK", "")
    if size.isdecimal() and len(size) < 10 and int(size):
        return config.but(block_size=int(size), eager=True)
    return config
