"""The block path: many lines at a time, in one process. It never changes a result.

The generated function defines the meaning. Whatever these modules cannot prove or cannot do, they
hand back to it by raising `DeclinedError`. `editor/gate.py` is the one way in.
"""

from gsed_py.stage_log import log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # A block is any number of whole lines, each with the byte that ends it, its terminator.
    Edit = Callable[[bytes], bytes]  # Changes each line of a block.
    Cut = Callable[[bytes], list[bytes]]  # Splits a block at the terminator of each matching line.

LARGEST_BLOCK = 1 << 23  # Bytes. Text that grows beyond this is left to the line path.


class DeclinedError(Exception):
    """A fast path cannot take this script, or this block. The argument says why."""


# All that makes a fast path step aside. An import fails if descriptors or memory are short.
REFUSALS = (DeclinedError, MemoryError, ImportError, OSError, RecursionError)


def log_refusal(path: str, error: Exception) -> None:
    log("path", f"{path} declined: {str(error) or type(error).__name__}")
