"""The names of backups and temporary files."""

from __future__ import annotations

import os

from gsed_py.system.files import directory_part, real_path

# GNU's sedXXXXXX could not be told from a user's file called "sediments".
_PREFIX = b".gsed-py-"
_RANDOM_DIGITS = 16


def backup_name(path: bytes, suffix: bytes) -> bytes | None:
    """Where the backup of `path` goes, or None if `suffix` asks for no backup.

    `*` stands for the whole path, not the base name: `sed -i'old_*' 1d d/f` wants `old_d/f`.
    """
    if suffix in (b"", b"*"):
        return None
    return path.join(suffix.split(b"*")) if b"*" in suffix else path + suffix


def directory_of(path: bytes) -> bytes:
    """The directory that holds `path`, in a form to which a name can be added."""
    return directory_part(path) or b"./"


def entry_of(path: bytes) -> bytes:
    """The one spelling of the directory entry `path`, which may itself be a symbolic link."""
    entry = os.path.join(real_path(directory_of(path)), os.path.basename(path))
    return os.path.normcase(entry)


def temporary_name(directory: bytes) -> bytes:
    """A name that nobody else has or can guess, so removing it is always safe."""
    return directory + _PREFIX + os.urandom(_RANDOM_DIGITS // 2).hex().encode()


def is_temporary(name: bytes) -> bool:
    """Whether the last part of `name` has the form of our temporary files."""
    base = os.path.basename(name)
    digits = base.removeprefix(_PREFIX)
    return (
        base != digits and len(digits) == _RANDOM_DIGITS and not digits.strip(b"0123456789abcdef")
    )
