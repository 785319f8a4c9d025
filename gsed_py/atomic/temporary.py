"""Temporary files, and the copies made through them, which appear whole or not at all."""

from __future__ import annotations

import os

from gsed_py.system import files, replacing

# GNU's sedXXXXXX could not be told from a user's file called "sediments".
_PREFIX = b".gsed-py-"
_RANDOM_DIGITS = 16
_COPY_SIZE = 1 << 16  # Small, so that a file can be put right when memory is short.


def directory_of(path: bytes) -> bytes:
    """The directory that holds `path`, in a form to which a name can be added."""
    return files.directory_part(path) or b"./"


def entry_of(path: bytes) -> bytes:
    """The one spelling of the directory entry `path`, which may itself be a symbolic link."""
    entry = os.path.join(files.real_path(directory_of(path)), os.path.basename(path))
    return os.path.normcase(entry)


def temporary_name(directory: bytes) -> bytes:
    """A name that nobody else has or can guess, so removing it is always safe."""
    return directory + _PREFIX + os.urandom(_RANDOM_DIGITS // 2).hex().encode()


def is_temporary(name: bytes) -> bool:
    """Whether a name, with no directory, has the form of our temporary files."""
    if not name.startswith(_PREFIX):
        return False
    digits = name.removeprefix(_PREFIX)
    return len(digits) == _RANDOM_DIGITS and not digits.strip(b"0123456789abcdef")


def remove(path: bytes) -> None:
    """Clean `path` up. Never fails, since that would hide the error that led here."""
    try:
        replacing.unlink(path)
    except OSError:
        pass


def _copy_content(source: int, destination: int) -> None:
    """Make `destination` hold what `source` holds, wherever their offsets are.

    It is cut to length last, so that it reuses the blocks it has on a disk that is nearly full.
    """
    offset = 0
    while data := files.read_at(source, _COPY_SIZE, offset):
        offset += replacing.write_at(destination, data, offset)
    os.ftruncate(destination, offset)


class TemporaryFile:
    """Making one touches nothing, so its owner can arrange for `discard` before `open`."""

    def __init__(self) -> None:
        self.fd = -1
        self.path = b""  # Its name, now or in future.
        self.named = False  # Set before the name is made, so that no exception can orphan it.
        self.durable = False
        self.kept = False  # It may be the only whole copy of a text, so `discard` leaves it.

    def open(self, directory: bytes) -> None:
        """Create the file in `directory`."""
        self.path = temporary_name(directory)
        if (fd := replacing.open_nameless(directory)) is None:
            self._open_named()
        else:
            self.fd = fd

    def open_anywhere(self, directory: bytes) -> None:
        """Create the file in `directory`, or else in the system's temporary directory."""
        try:
            self.open(directory)
        except OSError:
            self.discard()
            self.open(replacing.temporary_directory())

    def sync(self) -> None:
        """Make the content durable."""
        self.durable = True
        replacing.sync_file(self.fd)

    def imitate(self, source: int, sync: bool) -> None:
        """Take the content, the metadata and the times of another open file."""
        status = os.fstat(source)
        _copy_content(source, self.fd)
        replacing.copy_metadata(source, status, self.fd)
        replacing.copy_times(status, self.fd)
        if sync:
            self.sync()

    def close(self) -> None:
        """Leave the file at `path`, with no descriptor. Late write errors show here."""
        if self.fd < 0:
            return
        if not self.named:
            self.named = True
            try:
                replacing.give_name(self.fd, self.path)
            except OSError:
                self._copy_to_named()
        fd, self.fd = self.fd, -1
        os.close(fd)

    def rename(self, target: bytes) -> None:
        """Put the file in the place of `target`, atomically."""
        self.close()
        replacing.rename_over(self.path, target)
        self.named = self.kept = False

    def discard(self) -> None:
        """Leave no trace, unless the file is `kept`. Safe at any stage and any number of times."""
        if self.fd >= 0:  # First, since Windows cannot remove an open file.
            fd, self.fd = self.fd, -1
            replacing.release(fd)
        if self.named and not self.kept:
            remove(self.path)
            self.named = False

    def _open_named(self) -> None:
        self.named = True
        self.fd = replacing.create_private(self.path)

    def _copy_to_named(self) -> None:
        nameless, self.fd = self.fd, -1
        try:
            self._open_named()
            self.imitate(nameless, self.durable)
        finally:
            replacing.release(nameless)


def duplicate(source: bytes, destination: bytes, sync: bool) -> None:
    """Make `destination` what the entry `source` is, even if that is a symbolic link."""
    spare = temporary_name(directory_of(destination))
    try:
        if replacing.hard_link(source, spare):
            replacing.rename_over(spare, destination)
        elif link := files.read_link(source):
            os.symlink(link, files.native_path(spare))
            replacing.rename_over(spare, destination)
        else:
            copy_file(source, destination, sync)
    finally:
        remove(spare)  # Even after a rename, which keeps both names if they are links to one file.


def copy_file(source: bytes, destination: bytes, sync: bool) -> None:
    """Make `destination` a separate file with the content, metadata and times of `source`."""
    copy = TemporaryFile()
    fd = replacing.open_without_waiting(source)
    try:
        copy.open(directory_of(destination))
        copy.imitate(fd, sync)
        copy.rename(destination)
    finally:
        copy.discard()
        replacing.release(fd)


def write_into(target: bytes, source: bytes, sync: bool) -> None:
    """Make the existing file `target` hold what `source` holds."""
    fd = files.open_file(target, os.O_WRONLY)
    try:
        status = os.fstat(fd)
        copy_from(source, fd)
        replacing.restore_set_id_bits(status, fd)
        if sync:
            replacing.sync_file(fd)
    finally:
        os.close(fd)


def copy_from(source: bytes, destination: int) -> None:
    """Make `destination` hold what the file `source` holds."""
    fd = files.open_file(source, os.O_RDONLY)
    try:
        _copy_content(fd, destination)
    finally:
        replacing.release(fd)
