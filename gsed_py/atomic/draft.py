"""The new content of one file."""

from __future__ import annotations

import os

from gsed_py.atomic.metadata import copy_metadata
from gsed_py.atomic.names import backup_name, directory_of
from gsed_py.atomic.policy import Policy
from gsed_py.atomic.temporary import TemporaryFile
from gsed_py.errors import FileError, file_error
from gsed_py.text import decode_name


class Draft:
    """The caller writes the new content to `fd`, and calls it `name` in messages."""

    def __init__(self, target: bytes, original_fd: int, original: os.stat_result, policy: Policy):
        self.target = target
        self.backup = backup_name(target, policy.backup)
        self.policy = policy
        self.file = TemporaryFile()
        self._original_fd = original_fd
        self._original = original
        self._needs_metadata = not policy.copy

    @property
    def fd(self) -> int:
        return self.file.fd

    @property
    def name(self) -> bytes:
        """The `DIR/sedXXXXXX` that GNU's messages show. No file has this name."""
        return directory_of(self.file.path) + b"sed" + self.file.path[-6:]

    def open(self) -> None:
        """Create the empty file. Only a rename needs it to be beside the target."""
        create = self.file.open_anywhere if self.policy.copy else self.file.open
        try:
            create(directory_of(self.target))
        except OSError as error:
            raise self._failure("couldn't open temporary file", error) from error

    def adopt(self, fd: int) -> None:
        """Take over a file that already has its content and its metadata."""
        self.file.adopt(fd, directory_of(self.target))
        self._needs_metadata = False

    def seal(self) -> None:
        """Do all that can fail before the target or its backup is touched."""
        if self._needs_metadata:
            try:
                copy_metadata(self._original_fd, self._original, self.file.fd)
            except OSError as error:
                raise self._failure("preserving permissions for", error) from error
        if self.policy.sync:
            try:
                self.file.sync()
            except OSError as error:
                raise self._failure("couldn't sync", error) from error
        if self.file.named:
            self.close()

    def close(self) -> None:
        """Leave the content at `file.path`, with no descriptor."""
        try:
            self.file.close()
        except OSError as error:
            self.file.discard()  # It may be incomplete, so nothing must be able to install it.
            raise self._failure("couldn't close", error) from error

    def _failure(self, action: str, cause: OSError) -> FileError:
        return file_error(f"{action} {decode_name(self.name)}", cause)
