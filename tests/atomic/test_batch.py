"""The all-or-nothing policy."""

import errno
import fcntl
import os
import resource
import time
from pathlib import Path

import pytest

from gsed_py.atomic import Policy, Transaction
from gsed_py.atomic.temporary import is_temporary
from gsed_py.errors import FileError

BEFORE = {"f": b"a", "g": b"b", "g.b": b"older", "h": b"c"}


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("error", [FileError("unreadable"), KeyboardInterrupt(), MemoryError()])
def test_any_exception_cancels_everything(scratch, edit, system, copy, error):
    scratch.reset(BEFORE)
    with pytest.raises(type(error)), Transaction(Policy(b".b", copy, True), print) as transaction:
        for name in "fgf":
            edit.within(transaction, name)
        raise error
    assert scratch.files() == BEFORE


def test_waiting_drafts_have_no_name(scratch, edit, nameless):
    scratch.reset(BEFORE)
    with Transaction(Policy(all_or_nothing=True), print) as transaction:
        edit.within(transaction, "f")
        assert scratch.files() == BEFORE
    assert scratch.files() == BEFORE | {"f": b"+a"}


def test_failed_rename_brings_back_the_same_inodes_and_backups(scratch, edit, refuse):
    scratch.reset(BEFORE)
    inodes = {name: os.stat(name).st_ino for name in BEFORE}
    refuse("rename", errno.EBUSY, lambda _, target: target == b"h")
    with pytest.raises(FileError, match=f"^cannot rename h: {os.strerror(errno.EBUSY)}$"):
        edit("f", "g", "f", "h", backup=b".b", all_or_nothing=True)
    assert scratch.files() == BEFORE
    assert {name: os.stat(name).st_ino for name in BEFORE} == inodes


def test_failed_rollback_says_where_the_old_content_is(scratch, edit, refuse):
    scratch.reset({"f": b"a", "g": b"b"})
    refuse("rename", errno.EROFS, lambda *_: Path("f").read_bytes() == b"+a")
    refuse("unlink", errno.EROFS, lambda path: path == b"f.b")
    with pytest.raises(FileError) as caught:
        edit("f", "g", backup=b".b", all_or_nothing=True)
    *complaints, spare, last = str(caught.value).split("; ")
    assert [complaint.partition(":")[0] for complaint in (*complaints, last)] == [
        "cannot rename g",
        "couldn't restore f",
        "couldn't restore f.b",
    ]
    assert Path(spare.removeprefix("its old content is in ")).read_bytes() == b"a"


def test_draft_that_failed_to_close_is_never_installed(scratch, edit, refuse, nameless):
    scratch.reset({"f": b"a"})
    with (
        pytest.raises(FileError, match="cannot rename"),
        Transaction(Policy(all_or_nothing=True), print) as transaction,
    ):
        edit.within(transaction, "f")
        refuse("link", errno.ENOSPC, lambda source, _: source.startswith(b"/proc"))
        refuse("pwrite", errno.ENOSPC)
        with pytest.raises(FileError, match="couldn't close"):
            transaction.current(b"f")
    assert scratch.files() == {"f": b"a"}


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("path", [b"missing", b"loop"])
def test_path_that_cannot_be_opened_is_left_to_the_caller(scratch, copy, path):
    scratch.reset({"loop": "loop"})
    with Transaction(Policy(copy=copy, all_or_nothing=True), print) as transaction:
        assert transaction.current(path) == path


@pytest.mark.parametrize("copy", [False, True])
def test_more_files_than_descriptors(scratch, edit, copy):
    names = [f"f{number}" for number in range(200)]
    scratch.reset(dict.fromkeys(names, b"a"))
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (100, limits[1]))
    try:
        edit(*names, copy=copy, all_or_nothing=True)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert scratch.files() == dict.fromkeys(names, b"+a")


def when_f_is_new(action):
    """An observer for `watch`, which acts once, as soon as `f` has been replaced."""
    todo = [action]

    def observe(*_):
        if todo and Path("f").read_bytes() == b"+a":
            todo.pop()()

    return observe


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("backup", [b"", b".b"])
def test_a_change_between_two_renames_is_kept_and_all_else_put_back(
    scratch, edit, watch, system, copy, backup
):
    scratch.reset(BEFORE)
    theirs = when_f_is_new(lambda: Path("g").write_bytes(b"theirs"))
    with pytest.raises(FileError, match=r"^couldn't edit g: it has changed since it was read$"):
        watch(theirs, lambda: edit("f", "g", backup=backup, copy=copy, all_or_nothing=True))
    assert scratch.files() == BEFORE | {"g": b"theirs"}


@pytest.mark.parametrize("copy", [False, True])
def test_a_rollback_does_not_undo_the_change_of_another(scratch, edit, watch, copy):
    def theirs(name, *arguments):
        if name == "open" and arguments[0] == b"g" and Path("f").read_bytes() == b"+a":
            Path("f").write_bytes(b"theirs"), Path("g").write_bytes(b"theirs")

    scratch.reset({"f": b"a", "g": b"b"})
    with pytest.raises(FileError, match="couldn't restore f: another program has changed") as error:
        watch(theirs, lambda: edit("f", "g", copy=copy, all_or_nothing=True))
    spare = Path(str(error.value).partition("its old content is in ")[2])
    assert scratch.files() == {"f": b"theirs", "g": b"theirs", spare.name: b"a"}


@pytest.mark.parametrize("copy", [False, True])
def test_a_file_that_our_own_backup_replaced_has_not_changed(scratch, edit, copy):
    scratch.reset(BEFORE)
    edit("g", "g.b", backup=b".b", copy=copy, all_or_nothing=True)
    assert scratch.files()["g"] == b"+b"


@pytest.mark.parametrize(("backup", "most"), [(b"", 2), (b".b", 3)])
def test_what_a_kill_can_leave_is_as_the_manual_says(scratch, edit, watch, nameless, backup, most):
    names = [f"f{number}" for number in range(9)]
    scratch.reset(dict.fromkeys([*names, *(f"{name}.b" for name in names)], b"a"))
    counts = []
    watch(
        lambda *_: counts.append(sum(map(is_temporary, os.listdir(b".")))),
        lambda: edit(*names, backup=backup, all_or_nothing=True),
    )
    assert max(counts) - most * len(names) in (0, 1)


def test_no_other_run_can_get_between_the_look_and_the_rename(scratch, edit, watch):
    def try_to_lock(name, *arguments):
        if name == "rename" and arguments[1] == b"f":
            tried.append(fd := os.open(".", os.O_RDONLY))
            with pytest.raises(BlockingIOError):
                fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            os.close(fd)

    scratch.reset(BEFORE)
    tried = []
    watch(try_to_lock, lambda: edit("f", all_or_nothing=True))
    assert tried


def test_a_lock_that_is_never_given_up_only_delays_the_run(scratch, edit, monkeypatch):
    scratch.reset(BEFORE)
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    fcntl.flock(fd := os.open(".", os.O_RDONLY), fcntl.LOCK_EX)
    edit("f", "h", all_or_nothing=True)
    os.close(fd)
    assert (scratch.files(), round(sum(pauses))) == (BEFORE | {"f": b"+a", "h": b"+c"}, 2)


def test_a_rollback_does_not_bring_back_what_another_run_has_taken_back(scratch, edit, watch):
    def other_run(name, *arguments):
        if name == "link" and arguments[0] == b"e":  # Between the first look and the snapshot of f.
            os.rename("f", "spare")
            Path("f").write_bytes(b"theirs")
        elif name == "link" and arguments[0] == b"g":
            os.rename("spare", "f")
            Path("g").write_bytes(b"changed")

    scratch.reset({"e": b"e", "f": b"f", "g": b"g"})
    with pytest.raises(FileError, match="it has changed since it was read"):
        watch(other_run, lambda: edit("e", "f", "g", all_or_nothing=True))
    assert scratch.files() == {"e": b"e", "f": b"f", "g": b"changed"}
