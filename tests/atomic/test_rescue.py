"""A rename that harms its target, and a target that changes during the edit."""

import errno
import os
import re
from pathlib import Path

import pytest

from gsed_py.atomic import Policy, Transaction
from gsed_py.errors import FileError


@pytest.fixture
def harmful_rename(scratch, monkeypatch):
    """The first `times` renames to `f` do `harm` and then fail."""
    scratch.reset({"f": b"a"})
    rename = os.rename

    def install(times, harm=lambda *_: Path("f").unlink(missing_ok=True)):
        left = iter(range(times, 0, -1))

        def call(source, target):
            if target == b"f" and next(left, 0):
                harm(source, target)
                raise OSError(errno.EIO, os.strerror(errno.EIO))
            rename(source, target)

        monkeypatch.setattr(os, "rename", call)

    return install


def named_in(error):
    """The content of each file that the message names, by what it is said to be."""
    notes = re.findall(r"(old|new) content is in ([^;]+)", str(error.value))
    return {age: Path(name).read_bytes() for age, name in notes}


@pytest.mark.parametrize("suffix", [b"", b".b"])
def test_the_edit_is_finished_if_the_freed_name_can_be_had(scratch, edit, harmful_rename, suffix):
    harmful_rename(1)
    edit("f", backup=suffix)
    assert scratch.files() == {"f": b"+a"} | ({"f.b": b"a"} if suffix else {})


def test_the_target_is_put_back_from_the_backup(scratch, edit, system, harmful_rename):
    harmful_rename(2)
    with pytest.raises(FileError, match=r"^cannot rename f: ") as error:
        edit("f", backup=b".b")
    assert (scratch.files()["f"], named_in(error)) == (b"a", {"old": b"a", "new": b"+a"})


@pytest.mark.parametrize(
    ("policy", "copies"),
    [
        ({}, {"new": b"+a"}),
        ({"backup": b".b"}, {"old": b"a", "new": b"+a"}),
        ({"all_or_nothing": True}, {"old": b"a"}),
        ({"all_or_nothing": True, "backup": b".b"}, {"old": b"a"}),
    ],
    ids=str,
)
def test_the_copies_are_kept_and_named(scratch, edit, system, harmful_rename, policy, copies):
    harmful_rename(9)
    with pytest.raises(FileError) as error:
        edit("f", **policy)
    assert named_in(error) == copies
    assert sorted(scratch.files().values()) == sorted(copies.values())


def test_a_batch_puts_a_deleted_target_back(scratch, edit, system, harmful_rename):
    harmful_rename(1)
    with pytest.raises(FileError):
        edit("f", backup=b".b", all_or_nothing=True)
    assert scratch.files() == {"f": b"a"}


def test_a_rename_that_worked_but_says_not_keeps_the_backup(scratch, edit, harmful_rename):
    harmful_rename(1, os.replace)
    with pytest.raises(FileError) as error:
        edit("f", backup=b".b")
    assert (scratch.files(), named_in(error)) == ({"f": b"+a", "f.b": b"a"}, {"old": b"a"})


def rewrite_keeping_size_and_time():
    before = os.stat("g")
    while os.stat("g").st_ctime_ns == before.st_ctime_ns:  # The clock of files ticks slowly.
        Path("g").write_bytes(b"c")
        os.utime("g", ns=(before.st_atime_ns, before.st_mtime_ns))


def replace_by_a_twin():
    Path("twin").write_bytes(b"b")
    os.rename("twin", "g")


CHANGES = {
    "longer": lambda: Path("g").write_bytes(b"longer"),
    "same size and time": rewrite_keeping_size_and_time,
    "replaced": replace_by_a_twin,
    "removed": lambda: os.unlink("g"),
}


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("guard", ["all_or_nothing", "unless_changed"])
@pytest.mark.parametrize("change", CHANGES)
def test_a_file_that_has_changed_is_not_replaced(scratch, edit, change, guard, copy):
    scratch.reset({"f": b"a", "g": b"b"})
    reason = "No such file" if change == "removed" else "it has changed since it was read"
    with (
        pytest.raises(FileError, match=f"^couldn't edit g: {reason}") as error,
        Transaction(Policy(b".b", copy, **{guard: True}), print) as transaction,
    ):
        edit.within(transaction, "f")
        with open("g") as file:
            draft = transaction.begin(b"g", file.fileno(), os.stat("g"))
            transaction.seal(draft)
        CHANGES[change]()
        wanted = {name: data for name, data in scratch.files().items() if name[0] != "."}
        transaction.finish(draft)
    assert (error.value.status, error.value.path, scratch.files()) == (4, Path("g"), wanted)
    assert wanted["f"] == (b"a" if guard == "all_or_nothing" else b"+a")


@pytest.mark.parametrize("guard", ["all_or_nothing", "unless_changed"])
def test_our_own_links_and_renames_are_no_change(scratch, edit, guard):
    scratch.reset({"f": b"a", "soft": "f"})
    os.link("f", "hard")
    edit("f", "hard", "f", "soft", backup=b".b", **{guard: True})
    assert [scratch.files()[name] for name in ("f", "hard", "soft")] == [b"++a", b"+a", b"+++a"]
