"""Runs as an ordinary user, 4321, among files that belong to others."""

import os
import re

import pytest


def give(name, owner, group, mode):
    os.chown(name, owner, group)
    os.chmod(name, mode)


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize(
    ("before", "groups", "after"),
    [
        pytest.param((4321, 4321, 0o6755), [], (4321, 4321, 0o6755), id="own"),
        pytest.param((4321, 4321, 0o400), [], (4321, 4321, 0o400), id="read-only"),
        pytest.param((7, 8, 0o6750), [8], (4321, 8, 0o2750), id="owner lost"),
        pytest.param((4321, 8, 0o6750), [], (4321, 4321, 0o4700), id="group lost"),
        pytest.param((7, 8, 0o644), [], (4321, 4321, 0o644), id="both lost"),
    ],
)
def test_metadata_is_kept_as_far_as_allowed(scratch, edit, as_user, before, groups, after, batch):
    scratch.reset({"f": b"a"})
    give("f", *before)
    assert as_user(lambda: edit("f", backup=b".b", all_or_nothing=batch), groups) == ""
    assert scratch.files() == {"f": b"+a", "f.b": b"a"}
    assert (os.stat("f").st_uid, os.stat("f").st_gid, scratch.mode("f")) == after


def test_attributes_of_a_read_only_file_are_kept(scratch, edit, as_user, set_attribute, acls):
    scratch.reset({"f": b"a"})
    os.chown("f", 4321, 4321)
    set_attribute("f", "user.tag", b"kept")
    acls.set("f", "u::4 u:7:4 g::0 m::4 o::0")
    before = acls.get("f")
    assert as_user(lambda: edit("f")) == ""
    assert (os.getxattr("f", "user.tag"), acls.get("f")) == (b"kept", before)


def test_unwritable_directory_has_gnus_message(scratch, edit, as_user):
    scratch.reset({"d/f": b"a"})
    message = as_user(lambda: edit("d/f"))
    assert re.fullmatch(r"couldn't open temporary file d/sed\w{6}: Permission denied", message)


@pytest.mark.parametrize("batch", [False, True])
def test_copy_works_in_an_unwritable_directory(scratch, edit, as_user, system, batch):
    scratch.reset({"d/f": b"a"})
    give("d/f", 4321, 4321, 0o6755)
    assert as_user(lambda: edit("d/f", copy=True, all_or_nothing=batch)) == ""
    assert (scratch.files(), scratch.mode("d/f")) == ({"d/f": b"+a"}, 0o6755)


@pytest.mark.parametrize("batch", [False, True])
def test_copy_into_an_unwritable_file_touches_nothing(scratch, edit, as_user, batch):
    before = {"f": b"a", "f.b": b"older"}
    scratch.reset(before)
    message = as_user(lambda: edit("f", backup=b".b", copy=True, all_or_nothing=batch))
    assert message.endswith(" f: Permission denied")
    assert scratch.files() == before


@pytest.mark.parametrize("batch", [False, True])
def test_nothing_is_stranded_in_a_sticky_directory(scratch, edit, as_user, batch):
    scratch.reset({"tmp/f": b"a"})
    give("tmp/f", 7, 8, 0o666)
    message = as_user(lambda: edit("tmp/f", backup=b".b", all_or_nothing=batch))
    assert message == "cannot rename tmp/f: Operation not permitted"
    assert scratch.files() == {"tmp/f": b"a"}
