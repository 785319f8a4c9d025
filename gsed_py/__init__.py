"""GNU sed 4.9 in Python.

    >>> import gsed_py
    >>> gsed_py.apply(r"s/(a+)/<\\1>/", "baa\\n", extended=True)
    'b<aa>\\n'

The names in `__all__` are public, and no module of the package is. They load on first use.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.errors import FileError, LimitError, Position, ScriptError, SedError
    from gsed_py.library import apply, compile, escape, escape_replacement
    from gsed_py.library.command_line import run
    from gsed_py.library.results import Changed, Result, Stream
    from gsed_py.library.script import Script
    from gsed_py.version import __version__
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from gsed_py import errors, library, version
        from gsed_py.library import command_line, results

        homes = errors, library, command_line, results, version
        home = next(module for module in homes if hasattr(module, name))
        return globals().setdefault(name, getattr(home, name))

    def __dir__():
        return __all__


__all__ = [
    "Changed",
    "FileError",
    "LimitError",
    "Position",
    "Result",
    "Script",
    "ScriptError",
    "SedError",
    "Stream",
    "__version__",
    "apply",
    "compile",
    "escape",
    "escape_replacement",
    "run",
]
