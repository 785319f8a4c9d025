"""Only system/ makes calls that differ between operating systems."""

import ast
from pathlib import Path

import pytest

import gsed_py

PACKAGE = Path(gsed_py.__file__).parent
MODULES = "ctypes fcntl locale _locale mmap msvcrt pty resource select signal _signal socket"
MODULES += " _socket termios tty _winapi"
# All that may be taken from `os`. Anything else is missing somewhere, or acts otherwise.
PORTABLE = """
    DirEntry O_CREAT O_RDONLY O_TRUNC O_WRONLY PathLike SEEK_CUR SEEK_END SEEK_SET _exit close
    devnull environ fsdecode fsencode fspath fstat ftruncate getcwdb getenv lseek lstat path
    pathsep scandir stat stat_result strerror symlink urandom
"""


def differing_calls(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names if alias.name in MODULES.split())
            case ast.ImportFrom(module) if module in MODULES.split():
                yield module
            case ast.ImportFrom("os", names):
                yield from (f"os.{a.name}" for a in names if a.name not in PORTABLE.split())
            case ast.Attribute(ast.Name("os"), name) if name not in PORTABLE.split():
                yield f"os.{name}"
            case ast.Attribute(ast.Name("subprocess"), "Popen" | "run"):
                yield "subprocess"
            case ast.Attribute(ast.Name("sys"), "platform"):
                yield "sys.platform"


def test_no_other_module_makes_one():
    others = [path for path in PACKAGE.rglob("*.py") if PACKAGE / "system" not in path.parents]
    others.remove(PACKAGE / "cli/own_imports.py")  # It is what loads system/.
    found = {
        f"{path.relative_to(PACKAGE)}: {call}"
        for path in others
        for call in differing_calls(path.read_bytes())
    }
    assert others
    assert not found, "\n".join(sorted(found))


@pytest.mark.parametrize(
    "source",
    [
        "os.open(p, 0)",
        "from os import fork",
        "import fcntl",
        "from select import poll",
        "sys.platform",
    ],
)
def test_the_search_finds(source):
    assert list(differing_calls(source))
