"""The new content of one file, and the user's choices about how it replaces the old."""

from __future__ import annotations

import os

from gsed_py.atomic.names import backup_name, directory_of
from gsed_py.atomic.temporary import TemporaryFile
from gsed_py.errors import FileError, blame, file_error
from gsed_py.system.files import native_path
from gsed_py.system.metadata import copy_metadata
from gsed_py.system.replacing import open_without_waiting, release
from gsed_py.text import decode_name
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Policy(Value):
    """How to replace files. Every combination is valid."""

    backup: bytes = b""  # The suffix as typed; see `backup_name`.
    copy: bool = False  # Write into the existing file instead of renaming over it.
    all_or_nothing: bool = False  # Replace nothing until every result is written.
    sync: bool = False  # Make each file and its directory durable.
    unless_changed: bool = False  # Fail if the file has changed. `all_or_nothing` implies it.


class Draft:
    """The caller writes the new content to `fd`, and calls it `name` in messages."""

    def __init__(self, target: bytes, original_fd: int, original: os.stat_result, policy: Policy):
        self.target = target
        self.backup = backup_name(target, policy.backup)
        self.policy = policy
        self.file = TemporaryFile()
        self.sealed = False
        self._directory = directory_of(target)
        self._original_fd = original_fd
        self._original = original
        self._needs_metadata = not policy.copy

    @property
    def fd(self) -> int:
        return self.file.fd

    @property
    def name(self) -> bytes:
        """The `DIR/sedXXXXXX` that GNU's messages show. No file has this name."""
        return self.file.directory + b"sed" + self.file.path[-6:]

    def open(self) -> None:
        """Create the empty file. Only a rename needs it to be beside the target."""
        create = self.file.open_anywhere if self.policy.copy else self.file.open
        try:
            create(self._directory)
        except OSError as error:
            raise self._own_failure("couldn't open temporary file", error) from error

    def adopt(self, fd: int) -> None:
        """Take over a file that already has its content and its metadata."""
        self.file.adopt(fd, self._directory)
        self._needs_metadata = False

    def seal(self, warn: Callable[[str], None]) -> None:
        """Do all that can fail before the target or its backup is touched."""
        if self._needs_metadata:
            try:
                refusal = copy_metadata(self._original_fd, self._original, self.file.fd)
            except OSError as error:
                raise self._own_failure("preserving permissions for", error) from error
            if refusal:
                from gsed_py.text.system_locale import quoted

                action = f"preserving permissions for {quoted(decode_name(self.name))}"
                warn(str(file_error(action, refusal)))
        if self.policy.sync:
            try:
                self.file.sync()
            except OSError as error:
                raise self._own_failure("couldn't sync", error) from error
        if self.file.named:
            self.close()
        self.sealed = True

    def close(self) -> None:
        """Leave the content at `file.path`, with no descriptor."""
        try:
            self.file.close()
        except OSError as error:
            self.file.discard()  # It may be incomplete, so nothing must be able to install it.
            raise self._own_failure("couldn't close", error) from error

    def target_is_as_read(self, *, with_metadata: bool) -> bool:
        """Whether the target is still the file that was read, with the same text.

        It is opened, since a network client may answer `stat` from what it remembers.
        """
        fd = open_without_waiting(self.target)
        try:
            now, then = os.fstat(fd), self._original
        finally:
            release(fd)
        return (
            os.path.samestat(now, then)
            and (now.st_size, now.st_mtime_ns) == (then.st_size, then.st_mtime_ns)
            and (now.st_ctime_ns == then.st_ctime_ns or not with_metadata)
        )

    def refuse_if_changed(self, *, with_metadata: bool = True) -> None:
        """`with_metadata` also sees a change that kept the time, and any new hard link."""
        action = f"couldn't edit {decode_name(self.target)}"
        try:
            unchanged = self.target_is_as_read(with_metadata=with_metadata)
        except OSError as error:
            raise self.failure(action, error) from error
        if not unchanged:
            raise blame(FileError(f"{action}: it has changed since it was read"), self.target)

    def failure(self, action: str, cause: OSError) -> FileError:
        """The error `ACTION: REASON`, which concerns the target."""
        return file_error(action, cause, path=self.target)

    def kept_copies(self) -> list[str]:
        """Notes that say where the text is, if a failure may have harmed the target."""
        if not self.file.kept:
            return []
        if self.policy.copy:
            return where_is("the complete result", self.file.path)
        old = where_is("the old content", self.backup)
        return old + where_is("the new content", self.file.path)

    def _own_failure(self, action: str, cause: OSError) -> FileError:
        return self.failure(f"{action} {decode_name(self.name)}", cause)


def where_is(content: str, path: bytes | None) -> list[str]:
    """A note that names a copy, or none if there is no such file."""
    if path and os.path.lexists(native_path(path)):
        return [f"{content} is in {decode_name(path)}"]
    return []


def add_notes(error: BaseException, notes: list[str]) -> None:
    """Make an exception that is on its way out say where the copies are.

    A lack of memory is reported in fixed words, so that one is raised anew as a `FileError`.
    """
    if not notes:
        return
    if isinstance(error, MemoryError):
        raise FileError("; ".join(["memory exhausted", *notes])) from error
    if isinstance(error, FileError):
        error.message = "; ".join([error.message, *notes])
        error.args = (error.message, *error.args[1:])
    else:
        error.add_note("; ".join(notes))
