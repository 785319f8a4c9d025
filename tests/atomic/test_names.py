"""The names of backups and temporary files."""

import pytest

from gsed_py.atomic.draft import backup_name
from gsed_py.atomic.temporary import is_temporary, temporary_name


@pytest.mark.parametrize(
    ("path", "suffix", "expected"),
    [
        (b"f", b"", None),
        (b"f", b"*", None),
        (b"d/f", b".bak", b"d/f.bak"),
        (b"d/f", b"old_*", b"old_d/f"),
        (b"f", b"bak/*.*", b"bak/f.f"),
        (b"f", b"bak/x", b"fbak/x"),
        (b"a*", b"**", b"a*a*"),
    ],
)
def test_backup_name(path, suffix, expected):
    assert backup_name(path, suffix) == expected


def test_our_temporary_files_are_recognised():
    assert is_temporary(temporary_name(b""))


@pytest.mark.parametrize(
    "name",
    [b"sediments", b"0123456789abcdef", b".gsed-py-", b".gsed-py-0123456x89abcdef", b""],
)
def test_other_files_are_not_taken_for_ours(name):
    assert not is_temporary(name)
