"""The copy policy."""

import errno
import os
from pathlib import Path

import pytest

from gsed_py.atomic import Policy, Transaction
from gsed_py.errors import FileError


@pytest.mark.parametrize("batch", [False, True])
def test_every_link_sees_every_edit(scratch, edit, batch):
    scratch.reset({"f": b"a", "soft": "f"})
    os.link("f", "hard")
    edit("f", "hard", "soft", backup=b"./*", copy=True, all_or_nothing=batch)
    assert scratch.files() == {"f": b"+++a", "hard": b"+++a", "soft": "f"}


def test_shorter_content_leaves_no_tail(scratch):
    scratch.reset({"f": b"long"})
    with open("f") as file, Transaction(Policy(copy=True), print) as transaction:
        draft = transaction.begin(b"f", file.fileno(), os.stat("f"))
        os.write(draft.fd, b"s")
        transaction.seal(draft)
        transaction.finish(draft)
    assert scratch.files() == {"f": b"s"}


def test_short_writes_are_continued(scratch, edit, monkeypatch):
    scratch.reset({"f": b"abcdefg"})
    pwrite = os.pwrite
    monkeypatch.setattr(os, "pwrite", lambda fd, block, offset: pwrite(fd, block[:3], offset))
    edit("f", copy=True)
    assert scratch.files() == {"f": b"+abcdefg"}


def test_failed_copy_keeps_and_names_a_private_result(scratch, edit, refuse):
    scratch.reset({"f": b"a"})
    refuse("pwrite", errno.ENOSPC)
    with pytest.raises(FileError) as caught:
        edit("f", copy=True)
    complaint, result = str(caught.value).split("; the complete result is in ")
    assert complaint == f"couldn't write to f: {os.strerror(errno.ENOSPC)}"
    assert (Path(result).read_bytes(), scratch.mode(result)) == (b"+a", 0o600)


def test_set_id_bits_are_put_back(scratch, edit, watch):
    scratch.reset({"f": b"a"})
    os.chmod("f", 0o4755)

    def clear_as_writing_does(name, *_):
        if name == "pwrite":
            os.chmod("f", 0o755)

    watch(clear_as_writing_does, lambda: edit("f", copy=True))
    assert scratch.mode("f") == 0o4755
