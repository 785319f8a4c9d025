"""Everything about a run but its script, its locale and its files."""

from __future__ import annotations

import os

from gsed_py.compiler.context import Options
from gsed_py.value import Value


class Strategy(Value):
    """How the work is done. It never changes a result."""

    fast: bool = True
    block_size: int = 1 << 18  # Small enough to stay in the processor's cache.
    eager: bool = False  # Take every fast path, even where the input is too small to repay it.


def strategy_from_environment() -> Strategy:
    fast = os.environ.get("GSED_PY_FAST") != "0"
    size = os.environ.get("GSED_PY_BLOCK", "")
    if size.isdecimal() and len(size) < 10 and int(size):
        return Strategy(fast, int(size), eager=True)
    return Strategy(fast)


class Settings(Value):
    options: Options = Options()
    strategy: Strategy = Strategy()
    separate: bool = False
    unbuffered: bool = False
    follow_symlinks: bool = False
    may_fork: bool = False
    encoding: str | None = None  # As `canonical_encoding` gives it.
    watches_changes: bool = False  # Keep track of whether the output equals the input.
