"""macOS and FreeBSD, by imitation: their functions are stood in for, as their manuals have them."""

import ctypes
import errno
import functools
import os
import sys
from types import SimpleNamespace

import pytest

from gsed_py.system import libc, replacing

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
                patch.setattr(libc, "library", SimpleNamespace(**functions))
                failure = replacing.copy_metadata(run.old, os.fstat(run.old), run.new)
            assert os.fstat(run.new).st_mode & 0o777 == (0o400 if failure else 0o444)
            return failure and failure.errno

        run.old, run.new = old.fileno(), new.fileno()
        yield run


class Mac:
    """The C functions for ACLs. A file that they have not been told of has its folder's ACL."""

    def __init__(self, acls, failing=None, code=0):
        self.acls, self.allocated, self.copies = acls, {}, []
        self._failing, self._code = failing, code

    def functions(self):
        names = ("fcopyfile", "acl_get_fd_np", "acl_set_fd_np", "acl_init", "acl_free")
        return {name: functools.partial(getattr(self, name)) for name in names}

    def fcopyfile(self, source, destination, state, flags):
        self.copies.append((flags, bool(os.fstat(destination).st_mode & 0o200)))

    def acl_get_fd_np(self, fd, kind):
        assert kind == 0x100
        ctypes.set_errno(self._code if self._failing == "get" else errno.ENOENT)
        return self.acl_init(0, self.acls[fd]) if self.acls[fd] and self._failing != "get" else None

    def acl_set_fd_np(self, fd, acl, kind):
        assert kind == 0x100
        if self._failing == "set":
            ctypes.set_errno(self._code)
            return -1
        self.acls[fd] = self.allocated[acl.value]
        return 0

    def acl_init(self, count, entries=()):
        self.allocated[address := len(self.allocated) + 1] = list(entries)
        return address

    def acl_free(self, acl):
        del self.allocated[acl.value]


@pytest.mark.parametrize("own", [[], ["guest deny read"]])
def test_macos_copies_attributes_while_it_can_write_and_sets_exactly_the_old_acl(copy, own):
    mac = Mac({copy.old: own, copy.new: ["everyone inherited allow read"]})
    assert copy("darwin", **mac.functions()) is None
    assert (mac.acls[copy.new], mac.copies, mac.allocated) == (own, [(4, True)], {})


def test_on_macos_a_draft_loses_its_folders_acl_before_it_holds_text(tmp_path, monkeypatch):
    mac = Mac({})
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(libc, "library", SimpleNamespace(**mac.functions()))
        os.close(fd := replacing.create_private(bytes(tmp_path / "draft")))
    assert mac.acls == {fd: []}


@pytest.mark.parametrize("call", ["get", "set"])
@pytest.mark.parametrize(("code", "reported"), [(errno.EIO, errno.EIO), (errno.ENOTSUP, None)])
def test_macos_reports_a_lost_acl_unless_the_disk_has_none(copy, call, code, reported):
    assert copy("darwin", **Mac({copy.old: []}, call, code).functions()) == reported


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
        acl_init=lambda count: None,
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
