"""Sed inside a Python program. Import these names from `gsed_py`."""

from gsed_py.library.compiling import compile
from gsed_py.library.results import Changed, Result, Stream
from gsed_py.library.script import Script

__all__ = ["Changed", "Result", "Script", "Stream", "compile"]
