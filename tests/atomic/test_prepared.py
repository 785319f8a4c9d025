"""A draft that is made ahead of its turn."""

import errno
import os

import pytest

from gsed_py.atomic import Policy, Transaction
from gsed_py.atomic.prepared import prepare


@pytest.fixture
def original(scratch, nameless):
    scratch.reset({"f": b"old"})
    os.chmod("f", 0o751)
    with open("f", "rb") as file:
        yield file.fileno(), os.fstat(file.fileno())


def test_it_has_no_name_until_it_is_adopted(scratch, original):
    fd = prepare(b"f", *original, b"new")
    assert scratch.files() == {"f": b"old"}
    with Transaction(Policy(backup=b"~"), print) as transaction:
        transaction.seal(draft := transaction.adopt(b"f", *original, fd))
        transaction.finish(draft)
    assert (scratch.files(), scratch.mode("f")) == ({"f": b"new", "f~": b"old"}, 0o751)


@pytest.mark.parametrize("call", ["open", "writev", "fchmod"])
def test_a_fault_leaves_nothing(scratch, original, refuse, call):
    descriptors = os.listdir("/proc/self/fd")
    refuse(call, errno.ENOSPC)
    assert prepare(b"f", *original, b"new") is None
    assert (scratch.files(), os.listdir("/proc/self/fd")) == ({"f": b"old"}, descriptors)
