"""Sed inside a Python program. Import these names from `gsed_py`."""

from gsed_py.library.command_line import run
from gsed_py.library.compiling import apply, compile
from gsed_py.library.escaping import escape, escape_replacement
from gsed_py.library.results import Changed, Result, Stream
from gsed_py.library.script import Script

__all__ = [
    "Changed",
    "Result",
    "Script",
    "Stream",
    "apply",
    "compile",
    "escape",
    "escape_replacement",
    "run",
]
