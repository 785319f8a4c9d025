"""The block path: many lines at a time, in one process. It never changes a result.

The generated function defines the meaning. Whatever these modules cannot prove or cannot do, they
leave to it by raising `DeclinedError`. Start at `driver.py`.
"""

from __future__ import annotations

from collections.abc import Callable

from gsed_py.runtime.config import Config
from gsed_py.script.facts import Facts
from gsed_py.script.program import Program
from gsed_py.stage_log import log
from gsed_py.text import Locale
from gsed_py.value import Value

# A block is any number of whole lines, each with the byte that ends it, its terminator.
Edit = Callable[[bytes], bytes]  # Changes each line of a block.
# From the start of a line to the end of the next line that matches, or to 0 if none does.
NextMatch = Callable[[int], int]

LARGEST_BLOCK = 1 << 22  # Bytes. Text that grows beyond this is left to the line path.


class BlockScript(Value):
    """What the block path needs to know of a run."""

    program: Program
    facts: Facts
    config: Config
    locale: Locale


class Phase(Value):
    """What stays the same up to the next line that an address names by its number."""

    open_ranges: frozenset[int]  # By the index of the command.
    unmet: frozenset[int]  # The commands of which the line path must see the first match.
    end: int | None  # That next line, if there is one.


class DeclinedError(Exception):
    """A fast path cannot take this script, or this block. The argument says why."""


# All that makes a fast path step aside. An import fails if descriptors or memory are short.
REFUSALS = (DeclinedError, MemoryError, ImportError, OSError, RecursionError)


def log_refusal(path: str, error: Exception) -> None:
    log("path", f"{path} declined: {str(error) or type(error).__name__}")
