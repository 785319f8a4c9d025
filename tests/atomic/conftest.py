"""A scratch directory, a small editor, lesser systems, and a watch on every system call."""

import errno
import importlib
import os
import pkgutil
import shutil
import stat
import struct
import sys
import traceback
import warnings
from pathlib import Path

import pytest

from gsed_py import atomic
from gsed_py.atomic import Policy, Transaction, temporary
from gsed_py.errors import FileError
from gsed_py.system import replacing

# An unprivileged child may be unable to read the installation, so nothing is left to import late.
for module in pkgutil.iter_modules(atomic.__path__):
    importlib.import_module(f"{atomic.__name__}.{module.name}")
for name in ("ctypes", "fcntl", "struct", "gsed_py.system.libc"):
    importlib.import_module(name)

XATTR_CALLS = ["listxattr", "getxattr", "setxattr", "removexattr"]
SYSTEM_CALLS = [
    *["open", "close", "pread", "pwrite", "ftruncate", "fsync", "stat", "lstat", "fstat"],
    *["link", "symlink", "readlink", "rename", "unlink", "fchown", "fchmod", "utime"],
    *XATTR_CALLS,
]
unwatched_fstat = os.fstat


class Scratch:
    """The current directory. The system's temporary directory is `tmp` inside it."""

    def reset(self, files):
        """Hold just `files`: bytes give a file's content, a string a symbolic link's target."""
        for entry in [*Path().iterdir(), *Path("tmp").iterdir()]:
            if not entry.is_dir():
                entry.unlink()
            elif entry.name != "tmp":
                shutil.rmtree(entry)
        for name, content in files.items():
            Path(name).parent.mkdir(exist_ok=True)
            if isinstance(content, str):
                os.symlink(content, name)
            else:
                Path(name).write_bytes(content)

    def files(self):
        """All that is here, in the form that `reset` takes."""
        return {
            str(path): os.readlink(path) if path.is_symlink() else path.read_bytes()
            for path in Path().rglob("*")
            if not path.is_dir()
        }

    def mode(self, name):
        return stat.S_IMODE(os.stat(name).st_mode)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", "tmp")
    os.mkdir("tmp")
    return Scratch()


class Editor:
    """Uses the package as sed does, to put `+` before a file's content."""

    def __init__(self):
        self.warnings = []

    def __call__(self, *names, **policy):
        with Transaction(Policy(**policy), self.warnings.append) as transaction:
            for name in names:
                self.within(transaction, name)

    def within(self, transaction, name):
        path = os.fsencode(name)
        with open(transaction.current(path), "rb") as file:
            draft = transaction.begin(path, file.fileno(), unwatched_fstat(file.fileno()))
            os.write(draft.fd, b"+" + file.read())
            transaction.seal(draft)
        transaction.finish(draft)


@pytest.fixture
def edit():
    return Editor()


@pytest.fixture
def refuse(monkeypatch):
    """Make a function of `os` fail with an errno, whenever `when` holds for its arguments."""

    def install(name, code, when=lambda *_: True):
        real = getattr(os, name)

        def call(*arguments, **named):
            if when(*arguments):
                raise OSError(code, os.strerror(code))
            return real(*arguments, **named)

        monkeypatch.setattr(os, name, call)

    return install


def _asks_for_nameless_file(path, flags, *_):
    return flags & os.O_RDWR and not flags & os.O_CREAT


@pytest.fixture(params=["native", "tmpfile-refused", "no-links", "bsd", "fat"])
def system(request, monkeypatch, refuse):
    """This system, and imitations of those that can do less. "bsd" also stands for no /proc."""
    name = request.param
    if name in ("tmpfile-refused", "fat"):
        refuse("open", errno.EOPNOTSUPP, _asks_for_nameless_file)
    if name in ("no-links", "fat"):
        refuse("link", errno.EPERM)
    if name == "bsd":
        monkeypatch.setattr(replacing, "_NAMELESS", 0)
        monkeypatch.setattr(sys, "platform", "openbsd7")
        for call in XATTR_CALLS:
            monkeypatch.delattr(os, call, raising=False)
    if name == "fat":
        refuse("fchown", errno.EPERM)
        if hasattr(os, "listxattr"):
            refuse("listxattr", errno.ENOTSUP)
    return name


@pytest.fixture
def nameless():
    """Skips the test where files cannot be made without a name."""
    file = temporary.TemporaryFile()
    file.open(b"./")
    named = file.named
    file.discard()
    if named:
        pytest.skip("needs O_TMPFILE and /proc")


@pytest.fixture
def watch():
    """`watch(observer, action)` calls `observer(name, *arguments)` before each system call."""

    def run(observer, action):
        observing = False

        def watched(name, real):
            def call(*arguments, **named):
                nonlocal observing
                if not observing:
                    observing = True
                    try:
                        observer(name, *arguments)
                    finally:
                        observing = False
                return real(*arguments, **named)

            return call

        with pytest.MonkeyPatch.context() as patch:
            for name in SYSTEM_CALLS:
                if hasattr(os, name):
                    patch.setattr(os, name, watched(name, getattr(os, name)))
            action()

    return run


@pytest.fixture
def root():
    if os.geteuid() != 0:
        pytest.skip("needs root, to make files that belong to others")


@pytest.fixture
def as_user(root):
    """Run an action as user 4321 of group 4321. Returns its FileError's message, or ""."""
    os.chmod(".", 0o777)
    os.chmod("tmp", 0o1777)

    def child(action, groups):
        try:
            os.setgroups(groups)
            os.setgid(4321)
            os.setuid(4321)
            action()
        except FileError as error:
            return str(error)
        except BaseException:
            return traceback.format_exc()
        return ""

    def run(action, groups=()):
        reader, writer = os.pipe()
        with warnings.catch_warnings(action="ignore"):  # About the test runner's threads.
            pid = os.fork()
        if pid == 0:
            try:
                os.write(writer, child(action, groups).encode())
            finally:
                os._exit(0)
        os.close(writer)
        with open(reader) as pipe:
            message = pipe.read()
        assert os.waitpid(pid, 0)[1] == 0
        return message

    return run


def _set_or_skip(path, name, value):
    if not hasattr(os, "setxattr"):
        pytest.skip("Python has no extended attributes on this system")
    try:
        os.setxattr(path, name, value)
    except OSError as error:
        if error.errno not in (errno.ENOTSUP, errno.EPERM):
            raise
        pytest.skip(f"cannot set {name} here")


@pytest.fixture
def set_attribute():
    return _set_or_skip


class Acls:
    """POSIX ACLs as text, like `u::6 u:7:4 g::0 m::4 o::0`."""

    TAGS = (("u", False), ("u", True), ("g", False), ("g", True), ("m", False), ("o", False))

    def encode(self, text):
        acl = struct.pack("<I", 2)
        for entry in text.split():
            kind, who, rights = entry.split(":")
            tag = 1 << self.TAGS.index((kind, bool(who)))
            acl += struct.pack("<HHi", tag, int(rights), int(who or -1))
        return acl

    def set(self, path, text, kind="access"):
        _set_or_skip(path, f"system.posix_acl_{kind}", self.encode(text))

    def get(self, path):
        name = "system.posix_acl_access"
        return os.getxattr(path, name) if name in os.listxattr(path) else None


@pytest.fixture
def acls():
    return Acls()
