"""macOS and FreeBSD, by imitation: their functions are stood in for, as their manuals have them."""

import ctypes
import errno
import os
import sys
from types import SimpleNamespace

import pytest

from gsed_py.system import attributes, replacing

pytestmark = pytest.mark.posix
F_FULLFSYNC = 51


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Copy the metadata of a read-only file, on a system with these C functions."""
    (tmp_path / "old").touch(0o444)
    with open(tmp_path / "old") as old, open(tmp_path / "new", "w") as new:

        def run(platform, **functions):
            with monkeypatch.context() as patch:
                patch.setattr(sys, "platform", platform)
                patch.delattr(os, "listxattr", raising=False)
                patch.setattr(attributes, "_load_libc", lambda: SimpleNamespace(**functions))
                failure = replacing.copy_metadata(run.old, os.fstat(run.old), run.new)
            assert os.fstat(run.new).st_mode & 0o777 == (0o400 if failure else 0o444)
            return failure and failure.errno

        run.old, run.new = old.fileno(), new.fileno()
        yield run


def test_macos_copies_attributes_while_it_can_write_and_then_the_acl(copy):
    calls = []

    def fcopyfile(source, destination, state, flags):
        calls.append((source, destination, flags, bool(os.fstat(destination).st_mode & 0o200)))
        return 0

    assert copy("darwin", fcopyfile=fcopyfile) is None
    assert calls == [(copy.old, copy.new, 4, True), (copy.old, copy.new, 1, False)]


@pytest.mark.parametrize(("code", "reported"), [(errno.EIO, errno.EIO), (errno.ENOTSUP, None)])
def test_macos_reports_a_lost_acl_unless_the_disk_has_none(copy, code, reported):
    def fcopyfile(*_):
        ctypes.set_errno(code)
        return -1

    assert copy("darwin", fcopyfile=fcopyfile) == reported


def test_freebsd_copies_attributes_and_the_kind_of_acl_that_is_there(copy):
    stored, written, freed = {b"tag": b"a\0b", b"empty": b""}, {}, []

    def answer(data, buffer):
        if buffer is not None:
            buffer.raw = data
        return len(data)

    failure = copy(
        "freebsd14",
        extattr_list_fd=lambda fd, space, buffer, size: answer(b"\3tag\5empty", buffer),
        extattr_get_fd=lambda fd, space, name, buffer, size: answer(stored[name], buffer),
        extattr_set_fd=lambda fd, space, name, value, size: written.update({name: value}),
        acl_get_fd_np=lambda fd, kind: 1234 if (fd, kind) == (copy.old, 4) else None,
        acl_set_fd_np=lambda fd, acl, kind: written.update({(fd, kind): acl.value}) or 0,
        acl_free=lambda acl: freed.append(acl.value),
    )
    assert (failure, written, freed) == (None, stored | {(copy.new, 4): 1234}, [1234])


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        (0, [F_FULLFSYNC]),
        (errno.ENOTSUP, [F_FULLFSYNC, "fsync"]),
        (errno.EIO, [F_FULLFSYNC, "error"]),
    ],
)
def test_macos_syncs_to_the_disk_itself(monkeypatch, code, wanted):
    calls = []

    def fcntl(fd, command):
        calls.append(command)
        if code:
            raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC=F_FULLFSYNC))
        patch.setattr(os, "fsync", lambda fd: calls.append("fsync"))
        try:
            replacing.sync_file(0)
        except OSError:
            calls.append("error")
    assert calls == wanted
