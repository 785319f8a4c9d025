"""Import this package's modules with a third of the system calls that Python would make.

A short run is mostly imports, and build scripts make thousands of short runs. Only the command
installs this. Whatever has no fresh byte-code in the usual place is left to Python.
"""

from __future__ import annotations

import marshal
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec, SourceFileLoader
    from importlib.util import MAGIC_NUMBER
    from types import CodeType, ModuleType
else:  # The same objects, without the import of `importlib` that would use up the gain.
    from _frozen_importlib import ModuleSpec
    from _frozen_importlib_external import MAGIC_NUMBER, SourceFileLoader

_LARGEST = 1 << 16
_READING = os.O_RDONLY | getattr(os, "O_BINARY", 0)  # This runs before system/ is loaded.
_CACHED = f".{sys.implementation.cache_tag}.pyc"


class _Loader(SourceFileLoader):
    code: CodeType

    def exec_module(self, module: ModuleType) -> None:
        exec(self.code, module.__dict__)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: list[str] | None, target: object = None) -> ModuleSpec | None:
        if not (path and name.startswith("gsed_py.")):
            return None
        last = name.rpartition(".")[2]
        for folder, stem in ((path[0], last), (f"{path[0]}/{last}", "__init__")):
            loader = _Loader(name, f"{folder}/{stem}.py")
            try:
                loader.code = _fresh_code(loader.path, f"{folder}/__pycache__/{stem}{_CACHED}")
            except (OSError, EOFError, ValueError):
                continue
            spec = ModuleSpec(name, loader, origin=loader.path)
            spec.submodule_search_locations = None if stem == last else [folder]
            return spec
        return None


def _fresh_code(source: str, cached: str) -> CodeType:
    """The header of a .pyc file is laid down in PEP 552."""
    status = os.stat(source)
    fd = os.open(cached, _READING)
    try:
        data = os.read(fd, _LARGEST)
    finally:
        os.close(fd)
    stamp = (int(status.st_mtime) % 2**32 << 32 | status.st_size << 64).to_bytes(12, "little")
    if not data.startswith(MAGIC_NUMBER + stamp):
        raise ValueError
    code: CodeType = marshal.loads(data[16:])
    return code


def install() -> None:
    sys.meta_path.insert(0, _Finder)  # type: ignore[arg-type]
