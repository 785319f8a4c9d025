"""Owner, mode, ACL and extended attributes."""

import errno
import os
import re
import stat
import struct

import pytest

from gsed_py.errors import FileError

ACL = "u::6 u:7:6 g::0 m::6 o::0"


@pytest.fixture(autouse=True)
def file(scratch):
    scratch.reset({"f": b"a"})


@pytest.mark.parametrize("mode", [0o600, 0o444, 0o751, 0o4755, 0o666], ids=oct)
def test_mode_is_kept(scratch, edit, system, mode):
    os.chmod("f", mode)
    edit("f")
    assert scratch.mode("f") == mode


def test_root_keeps_owner_group_and_set_id_bits(scratch, edit, root):
    os.chown("f", 4321, 4322)
    os.chmod("f", 0o6755)
    edit("f")
    assert (os.stat("f").st_uid, os.stat("f").st_gid, scratch.mode("f")) == (4321, 4322, 0o6755)


@pytest.mark.parametrize("links", [True, False])
def test_attributes_and_acl_are_kept(edit, set_attribute, acls, refuse, links):
    set_attribute("f", "user.tag", b"kept")
    acls.set("f", ACL)
    if not links:
        refuse("link", errno.EPERM)
    edit("f", backup=b".b")
    for name in ("f", "f.b"):
        assert (os.getxattr(name, "user.tag"), acls.get(name)) == (b"kept", acls.encode(ACL))


def test_capabilities_are_kept_but_content_hashes_are_not(edit, set_attribute, root):
    capability = struct.pack("<5I", 0x02000000, 1 << 10, 0, 0, 0)
    set_attribute("f", "security.capability", capability)
    set_attribute("f", "security.ima", b"\x01" + bytes(20))
    edit("f")
    assert os.getxattr("f", "security.capability") == capability
    assert "security.ima" not in os.listxattr("f")


def test_inherited_acl_is_dropped(scratch, edit, acls):
    os.chmod("f", 0o640)
    acls.set(".", ACL, "default")
    edit("f")
    assert (acls.get("f"), scratch.mode("f")) == (None, 0o640)


def test_refused_attribute_is_skipped(scratch, edit, set_attribute, refuse):
    set_attribute("f", "user.tag", b"lost")
    refuse("setxattr", errno.EPERM)
    edit("f")
    assert scratch.files() == {"f": b"+a"}


def test_no_room_for_an_attribute_is_an_error(scratch, edit, set_attribute, refuse):
    set_attribute("f", "user.tag", b"kept")
    refuse("setxattr", errno.ENOSPC)
    with pytest.raises(FileError, match=r"^preserving permissions for \./sed"):
        edit("f")
    assert scratch.files() == {"f": b"a"}


def test_refused_acl_leaves_the_file_private(scratch, edit, acls, refuse):
    acls.set("f", "u::6 u:7:0 g::4 m::4 o::4")
    refuse("setxattr", errno.EINVAL)
    edit("f")
    assert scratch.mode("f") == 0o600


@pytest.mark.parametrize(
    ("old", "new"), [(0o6755, 0o755), (0o640, 0o600), (0o604, 0o600), (0o664, 0o644)], ids=oct
)
def test_mode_is_narrowed_if_the_group_is_lost(scratch, edit, refuse, root, old, new):
    os.chown("f", 4321, 4322)
    os.chmod("f", old)
    refuse("fchown", errno.EPERM)
    edit("f")
    assert scratch.mode("f") == new


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("u::6 u:7:6 g::4 m::6 o::0", "u::6 u:7:6 g::0 m::6 o::0"),
        ("u::6 u:7:6 g::0 m::6 o::4", "u::6 u:7:6 g::0 m::6 o::0"),
        ("u::6 g::4 g:7:0 m::4 o::4", "u::6 g::0 g:7:0 m::4 o::4"),
        ("u::6 u:7:6 g::6 m::4 o::6", "u::6 u:7:6 g::6 m::4 o::4"),
    ],
)
def test_acl_is_narrowed_if_the_group_is_lost(edit, acls, refuse, root, old, new):
    os.chown("f", 4321, 4322)
    acls.set("f", old)
    refuse("fchown", errno.EPERM)
    edit("f")
    assert acls.get("f") == acls.encode(new)


@pytest.mark.parametrize("copy", [False, True])
def test_no_file_is_ever_open_to_more_people(edit, watch, acls, root, copy):
    os.chown("f", 4321, 4322)
    os.chmod("f", 0o640)
    acls.set(".", "u::7 u:7:7 g::7 m::7 o::7", "default")
    seen = set()

    def look(name, first, *_):
        if isinstance(first, int):
            status = os.fstat(first)
            mode = stat.S_IMODE(status.st_mode)
            seen.add((mode, status.st_gid, acls.get(first)) if mode & 0o77 else "private")

    watch(look, lambda: edit("f", backup=b".b", copy=copy))
    assert seen == {"private", (0o640, 4322, None)}


@pytest.mark.parametrize("code", ["ENODATA", "EACCES", "EPERM", "EIO", "E2BIG"])
@pytest.mark.parametrize("acl", [None, ACL])
def test_attributes_that_cannot_be_listed_cost_nothing_else(scratch, edit, acls, refuse, code, acl):
    acls.set("f", acl or "u::6 g::6 o::0")
    refuse("listxattr", getattr(errno, code), lambda file: isinstance(file, int))
    edit("f")
    assert (scratch.files(), scratch.mode("f"), edit.warnings) == ({"f": b"+a"}, 0o660, [])
    assert acls.get("f") == (acl and acls.encode(acl))


def test_an_attribute_that_cannot_be_read_is_skipped(scratch, edit, set_attribute, refuse):
    set_attribute("f", "user.tag", b"lost")
    refuse("getxattr", errno.EIO)
    edit("f")
    assert (scratch.files(), edit.warnings) == ({"f": b"+a"}, [])


@pytest.mark.parametrize("call", ["fchmod", "getxattr", "setxattr"])
def test_permissions_that_cannot_be_kept_get_a_warning(scratch, edit, acls, refuse, call):
    acls.set("f", "u::6 g::4 o::4" if call == "fchmod" else ACL)
    refuse(call, errno.EPERM)
    edit("f")
    assert (scratch.files(), scratch.mode("f")) == ({"f": b"+a"}, 0o600)
    (warning,) = edit.warnings
    assert re.fullmatch(
        r"preserving permissions for .\./sed\w{6}.: Operation not permitted", warning
    )


def test_an_nfs_acl_is_set_after_the_mode(edit, watch, monkeypatch):
    if not hasattr(os, "listxattr"):
        pytest.skip("Python has no extended attributes on this system")
    monkeypatch.setattr(os, "listxattr", lambda _: ["system.nfs4_acl"])
    monkeypatch.setattr(os, "getxattr", lambda *_: b"rules")
    monkeypatch.setattr(os, "setxattr", lambda *_: None)
    calls = []
    watch(lambda name, *_: calls.append(name), lambda: edit("f"))
    assert [name for name in calls if name in ("fchmod", "setxattr")] == ["fchmod", "setxattr"]


@pytest.mark.parametrize(("code", "mode"), [(errno.EIO, 0o600), (errno.ENOTSUP, 0o644)])
def test_a_file_that_loses_its_nfs_acl_is_private(scratch, edit, monkeypatch, refuse, code, mode):
    if not hasattr(os, "listxattr"):
        pytest.skip("Python has no extended attributes on this system")
    os.chmod("f", 0o644)
    monkeypatch.setattr(os, "listxattr", lambda _: ["system.nfs4_acl"])
    monkeypatch.setattr(os, "getxattr", lambda *_: b"rules")
    refuse("setxattr", code)
    edit("f")
    assert (scratch.mode("f"), len(edit.warnings)) == (mode, code == errno.EIO)


def test_a_python_without_the_calls_keeps_all_through_the_c_library(edit, set_attribute, acls):
    set_attribute("f", "user.tag", b"a\0b")
    acls.set("f", ACL)
    acls.set(".", "u::7 u:9:7 g::7 m::7 o::7", "default")
    with pytest.MonkeyPatch.context() as patch:
        for call in ("listxattr", "getxattr", "setxattr", "removexattr"):
            patch.delattr(os, call)
        edit("f")
    assert (os.getxattr("f", "user.tag"), acls.get("f")) == (b"a\0b", acls.encode(ACL))
