"""Import this package's modules with less work than Python would do.

A short run is mostly imports, and build scripts make thousands of short runs. Only the command
installs this: it imports from one thread, so it can do without locks, finders and specs. Whatever
has no fresh byte-code in the usual place is left to Python.
"""

from __future__ import annotations

import builtins
import marshal
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.util import MAGIC_NUMBER
    from types import CodeType, ModuleType
    from typing import Any
else:  # The same objects, without the imports that would use up the gain.
    from _frozen_importlib_external import MAGIC_NUMBER

    ModuleType = type(sys)

_LARGEST = 1 << 16
_READING = os.O_RDONLY | getattr(os, "O_BINARY", 0)  # This runs before system/ is loaded.
_CACHED = f".{sys.implementation.cache_tag}.pyc"
_python_import = builtins.__import__


def install() -> None:
    """Not if Python was asked to list its imports, since these would be missing."""
    is_timed = "importtime" in sys._xoptions or "PYTHONPROFILEIMPORTTIME" in os.environ
    if not (sys.flags.verbose or is_timed):
        builtins.__import__ = _import


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> ModuleType:
    if fromlist and name.startswith("gsed_py") and (module := _module(name)):
        for item in fromlist:  # A name from a package may be a module.
            if item not in module.__dict__ and not _module(f"{name}.{item}"):
                break
        else:
            return module
    return _python_import(name, globals, locals, fromlist, level)


def _module(name: str) -> ModuleType | None:
    """The module, loaded if need be. None leaves it to Python."""
    if name in sys.modules:
        return sys.modules[name]
    package_name, _, last = name.rpartition(".")
    package = _module(package_name) if package_name else None
    if not (package and hasattr(package, "__path__")):
        return None
    if name in sys.modules:  # The package has imported it.
        return sys.modules[name]
    module, folder, stem = ModuleType(name), package.__path__[0], last
    if not (code := _fresh_code(folder, stem)):
        folder, stem = f"{folder}/{last}", "__init__"
        module.__path__ = [folder]
        if not (code := _fresh_code(folder, stem)):
            return None
    module.__file__ = f"{folder}/{stem}.py"
    sys.modules[name] = module
    try:
        exec(code, vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    setattr(package, last, module)
    return module


def _fresh_code(folder: str, stem: str) -> CodeType | None:
    """The header of a .pyc file is laid down in PEP 552."""
    try:
        status = os.stat(f"{folder}/{stem}.py")
        fd = os.open(f"{folder}/__pycache__/{stem}{_CACHED}", _READING)
        try:
            data = os.read(fd, _LARGEST)
        finally:
            os.close(fd)
        stamp = (int(status.st_mtime) % 2**32 << 32 | status.st_size << 64).to_bytes(12, "little")
        return marshal.loads(data[16:]) if data.startswith(MAGIC_NUMBER + stamp) else None
    except (OSError, EOFError, ValueError):
        return None
