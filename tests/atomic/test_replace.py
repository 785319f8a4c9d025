"""What a run leaves on disk, and what it says when it cannot."""

import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gsed_py.atomic import Policy, Transaction
from gsed_py.errors import FileError
from gsed_py.system import libc

LONG = "n" * 255

# The rule: files before, operands, backup suffix, the files that differ afterwards.
CASES = {
    "plain": ({"f": b"a"}, ["f"], b"", {"f": b"+a"}),
    "backup": ({"d/f": b"a"}, ["d/f"], b".b", {"d/f": b"+a", "d/f.b": b"a"}),
    "older backup": ({"f": b"a", "f.b": b"z"}, ["f"], b".b", {"f": b"+a", "f.b": b"a"}),
    "backup elsewhere": ({"f": b"a", "d/x": b""}, ["f"], b"d/*", {"f": b"+a", "d/f": b"a"}),
    "backup is the file": ({"f": b"a"}, ["f"], b"./*", {"f": b"+a"}),
    "older backup is a symlink": ({"f": b"a", "f.b": "f"}, ["f"], b".b", {"f": b"+a", "f.b": b"a"}),
    "named twice": ({"f": b"a"}, ["f", "./f"], b".b", {"f": b"++a", "f.b": b"+a"}),
    "longest name": ({LONG: b"a"}, [LONG], b"", {LONG: b"+a"}),
    "not UTF-8": ({"\udcff": b"a"}, ["\udcff"], b"", {"\udcff": b"+a"}),
    "several blocks": ({"f": b"abc" * 400_000}, ["f"], b"", {"f": b"+" + b"abc" * 400_000}),
}
SYMLINK_CASES = {
    "is replaced": ({"f": b"a", "l": "f"}, ["l"], b".b", {"l": b"+a", "l.b": "f"}),
    "after its target": ({"f": b"a", "l": "f"}, ["f", "l"], b"", {"f": b"+a", "l": b"++a"}),
    "before its target": ({"f": b"a", "l": "f"}, ["l", "f"], b"", {"f": b"+a", "l": b"+a"}),
    "to its own backup": ({"l.b": b"a", "l": "l.b"}, ["l"], b".b", {"l": b"+a"}),
}
either_way = pytest.mark.parametrize("copy", [False, True], ids=["rename", "copy"])
at_once_or_not = pytest.mark.parametrize("batch", [False, True], ids=["each", "all"])


@either_way
@at_once_or_not
@pytest.mark.parametrize("rule", CASES)
def test_result(scratch, edit, system, rule, copy, batch):
    before, names, suffix, changes = CASES[rule]
    scratch.reset(before)
    edit(*names, backup=suffix, copy=copy, all_or_nothing=batch)
    assert scratch.files() == before | changes


@at_once_or_not
@pytest.mark.parametrize("rule", SYMLINK_CASES)
def test_symlink(scratch, edit, system, rule, batch):
    before, names, suffix, changes = SYMLINK_CASES[rule]
    scratch.reset(before)
    edit(*names, backup=suffix, all_or_nothing=batch)
    assert scratch.files() == before | changes


@either_way
@at_once_or_not
def test_backup_that_is_already_a_hard_link_keeps_the_old_content(scratch, edit, copy, batch):
    scratch.reset({"f": b"a"})
    os.link("f", "f.b")
    edit("f", backup=b".b", copy=copy, all_or_nothing=batch)
    assert scratch.files() == {"f": b"+a", "f.b": b"a"}


@either_way
def test_backup_keeps_mode_and_time(scratch, edit, system, copy):
    scratch.reset({"f": b"a"})
    os.chmod("f", 0o751)
    os.utime("f", (1000, 1000))
    edit("f", backup=b".b", copy=copy)
    assert (scratch.mode("f.b"), os.stat("f.b").st_mtime) == (0o751, 1000)


@at_once_or_not
@pytest.mark.parametrize(
    ("name", "suffix", "reason"),
    [
        ("f", b"nowhere/*", errno.ENOENT),
        ("f", b".d", errno.EISDIR),
        (LONG, b"~", errno.ENAMETOOLONG),
    ],
    ids=["no directory", "a directory", "too long"],
)
def test_failed_backup_has_gnus_message(scratch, edit, system, name, suffix, reason, batch):
    before = {name: b"a", "f.d/x": b""}
    scratch.reset(before)
    with pytest.raises(FileError) as caught:
        edit(name, backup=suffix, all_or_nothing=batch)
    assert str(caught.value) == f"cannot rename {name}: {os.strerror(reason)}"
    assert (caught.value.status, scratch.files()) == (4, before)


@pytest.mark.parametrize(("suffix", "name"), [(b"", r"\./sed\w{6}"), (b".b", "f")])
def test_failed_rename_has_gnus_message(scratch, edit, refuse, suffix, name):
    scratch.reset({"f": b"a"})
    refuse("rename", errno.EBUSY)
    with pytest.raises(FileError, match=f"^cannot rename {name}: {os.strerror(errno.EBUSY)}$"):
        edit("f", backup=suffix)
    assert scratch.files() == {"f": b"a"}


@either_way
@at_once_or_not
def test_abandoned_and_unfinished_drafts_change_nothing(scratch, system, copy, batch):
    scratch.reset({"f": b"a"})
    before = os.stat("f")
    with open("f") as file, Transaction(Policy(b".b", copy, batch), print) as transaction:
        transaction.abandon(transaction.begin(b"f", file.fileno(), before))
        assert scratch.files() == {"f": b"a"}
        transaction.begin(b"f", file.fileno(), before)
    assert scratch.files() == {"f": b"a"}
    assert os.stat("f").st_ctime_ns == before.st_ctime_ns


def test_draft_has_no_name_while_it_is_written(scratch, nameless):
    scratch.reset({"f": b"a"})
    with open("f") as file, Transaction(Policy(), print) as transaction:
        os.write(transaction.begin(b"f", file.fileno(), os.stat("f")).fd, b"new")
        assert scratch.files() == {"f": b"a"}


def test_reader_in_another_thread_always_finds_whole_content(scratch, edit, system):
    scratch.reset({"f": b"a", "f.b": b"a"})
    reading = threading.Event()

    def write():
        reading.wait()
        for _ in range(100):
            edit("f", backup=b".b")

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(write)
        reading.set()
        while not writer.done():
            assert {Path(name).read_bytes().lstrip(b"+") for name in ("f", "f.b")} == {b"a"}
        writer.result()
    assert scratch.files() == {"f": b"+" * 100 + b"a", "f.b": b"+" * 99 + b"a"}


@either_way
@at_once_or_not
def test_sync_covers_the_file_its_backup_and_their_directories(scratch, edit, watch, copy, batch):
    scratch.reset({"f": b"a", "d/x": b""})
    synced = {}

    def note(name, *arguments):
        if name == "fsync":
            synced[os.fstat(arguments[0]).st_ino] = Path("f").read_bytes()

    watch(note, lambda: edit("f", backup=b"d/*", copy=copy, all_or_nothing=batch, sync=True))
    held = {name: synced.get(os.stat(name).st_ino) for name in ("f", "d/f", ".", "d")}
    if copy:
        assert held == {"f": b"+a", "d/f": b"a", ".": b"+a", "d": b"+a"}
    else:
        assert held == {"f": b"a", "d/f": None, ".": b"+a", "d": b"+a"}


def test_nothing_is_synced_unless_asked(scratch, edit, refuse):
    scratch.reset({"f": b"a"})
    refuse("fsync", errno.EIO)
    edit("f", backup=b".b")
    assert scratch.files() == {"f": b"+a", "f.b": b"a"}


def test_sync_of_an_unreadable_directory_syncs_everything(scratch, edit, refuse, monkeypatch):
    scratch.reset({"f": b"a"})
    calls = []
    monkeypatch.setattr(os, "sync", lambda: calls.append("sync"))
    refuse("open", errno.EACCES, lambda path, flags, *_: flags == os.O_RDONLY)
    edit("f", sync=True)
    assert calls == ["sync"]


def test_directory_that_cannot_be_synced_is_no_error(scratch, edit, refuse):
    scratch.reset({"f": b"a"})
    refuse("fsync", errno.EINVAL, os.path.isdir)
    edit("f", sync=True)
    assert scratch.files() == {"f": b"+a"}


def test_common_path_imports_nothing_slow():
    # Where Python has no calls for attributes, no edit can do without those of the C library.
    program = "" if hasattr(os, "listxattr") else "import gsed_py.system.libc\n"
    program += "import re, sys; before = set(sys.modules); import gsed_py.atomic as p\n"
    program += "with p.Transaction(p.Policy(b'.b'), print): print(*set(sys.modules) - before)"
    imported = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    packages = {name.partition(".")[0] for name in imported}
    assert packages <= {"gsed_py", "errno", "_locale", "__future__"}
    assert "gsed_py.atomic.batch" not in imported


@pytest.mark.parametrize("is_refused", [False, True])
def test_only_a_file_that_is_its_own_first_backup_is_exchanged(
    scratch, edit, system, monkeypatch, is_refused
):
    def exchange(draft, target):
        tried.append(target)
        return not is_refused and real(draft, target)

    tried, real = [], libc.exchange
    monkeypatch.setattr(libc, "exchange", exchange)
    monkeypatch.setattr("gsed_py.atomic._WORTH_EXCHANGING", 0)
    scratch.reset({"f": b"a", "g": b"b", "g.b": b"older"})
    edit("f", "g", backup=b".b")
    assert scratch.files() == {"f": b"+a", "f.b": b"a", "g": b"+b", "g.b": b"b"}
    assert tried == ([] if system in ("no-links", "fat") else [b"f"])
