"""The new content of one file, and the two ways in which it replaces the old."""

from __future__ import annotations

import os

from gsed_py.atomic import temporary
from gsed_py.atomic.temporary import TemporaryFile, directory_of, entry_of, write_into
from gsed_py.errors import FileError, blame, file_error
from gsed_py.system import replacing
from gsed_py.system.files import native_path, open_file, real_path
from gsed_py.system.replacing import status_of
from gsed_py.text import decode_name, quoted
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")


class Policy(Value):
    """How to replace files. Every combination is valid."""

    backup: bytes = b""  # The suffix as typed; see `backup_name`.
    copy: bool = False  # Write into the existing file instead of renaming over it.
    all_or_nothing: bool = False  # Replace nothing until every result is written.
    sync: bool = False  # Make each file and its directory durable.
    unless_changed: bool = False  # Fail if the file has changed. `all_or_nothing` implies it.
    follows_links: bool = False  # The caller has followed links to find each target.


def backup_name(path: bytes, suffix: bytes) -> bytes | None:
    """Where the backup of `path` goes, or None if `suffix` asks for no backup.

    `*` stands for the whole path, not the base name: `sed -i'old_*' 1d d/f` wants `old_d/f`.
    """
    if suffix in (b"", b"*"):
        return None
    parts = suffix.split(b"*")
    return path.join(parts) if len(parts) > 1 else path + suffix


class Draft:
    """The caller writes the new content to `fd`, and calls it `name` in messages."""

    def __init__(self, target: bytes, original_fd: int, original: os.stat_result, policy: Policy):
        self.target = target
        self.backup = backup_name(target, policy.backup)
        self.file = TemporaryFile()
        self.sealed = False
        self._policy = policy
        self._original_fd = original_fd
        self._original = original

    @property
    def fd(self) -> int:
        return self.file.fd

    @property
    def name(self) -> bytes:
        """The `DIR/sedXXXXXX` that GNU's messages show. No file has this name."""
        return directory_of(self.file.path) + b"sed" + self.file.path[-6:]

    def attempt(self, action: str, step: Callable[[], Result], path: bytes = b"") -> Result:
        """Run `step`. A fault becomes `ACTION PATH: REASON`, by default with the draft's name."""
        try:
            return step()
        except OSError as error:
            subject = decode_name(path or self.name)
            raise file_error(f"{action} {subject}", error, path=self.target) from error

    def open(self) -> None:
        """Create the empty file. Only a rename needs it to be beside the target."""
        create = self.file.open_anywhere if self._policy.copy else self.file.open
        self.attempt("couldn't open temporary file", lambda: create(directory_of(self.target)))

    def seal(self, warn: Callable[[str], None]) -> None:
        """Do all that can fail before the target or its backup is touched."""
        action = "preserving permissions for"
        if not self._policy.copy and (refusal := self.attempt(action, self._copy_metadata)):
            warn(str(file_error(f"{action} {quoted(decode_name(self.name))}", refusal)))
        if self._policy.sync:
            self.attempt("couldn't sync", self.file.sync)
        if self.file.named:
            self.close()
        self.sealed = True

    def _copy_metadata(self) -> OSError | None:
        return replacing.copy_metadata(self._original_fd, self._original, self.file.fd)

    def close(self) -> None:
        """Leave the content at `file.path`, with no descriptor."""
        try:
            self.attempt("couldn't close", self.file.close)
        except FileError:
            self.file.discard()  # It may be incomplete, so nothing must be able to install it.
            raise

    def refuse_if_changed(self, *, with_metadata: bool = True) -> None:
        """`with_metadata` also sees a change that kept the time, and any new hard link."""
        if not self.attempt("couldn't edit", lambda: self._is_as_read(with_metadata), self.target):
            raise self.refusal()

    def _is_as_read(self, with_metadata: bool) -> bool:
        """Whether the target is still the file that was read, with the same text.

        It is opened, since a network client may answer `stat` from what it remembers.
        """
        fd = replacing.open_without_waiting(self.target)
        try:
            now, then = os.fstat(fd), self._original
        finally:
            replacing.release(fd)
        return (
            os.path.samestat(now, then)
            and (now.st_size, now.st_mtime_ns) == (then.st_size, then.st_mtime_ns)
            and (now.st_ctime_ns == then.st_ctime_ns or not with_metadata)
        )

    def refuse_if_redirected(self) -> None:
        """Fail if a symbolic link now leads to another file, which would get this one's text."""
        follows = self._policy.copy
        now = self.attempt("couldn't edit", lambda: status_of(self.target, follows), self.target)
        is_same = now and os.path.samestat(now, self._original)
        if not is_same and real_path(self.target) != os.path.abspath(self.target):
            raise self.refusal("it is no longer the file that was read")

    def refusal(self, reason: str = "it has changed since it was read") -> FileError:
        return blame(FileError(f"couldn't edit {decode_name(self.target)}: {reason}"), self.target)

    def kept_copies(self) -> list[str]:
        """Notes that say where the text is, if a failure may have harmed the target."""
        if not self.file.kept:
            return []
        if self._policy.copy:
            return where_is("the complete result", self.file.path)
        old = where_is("the old content", self.backup)
        return old + where_is("the new content", self.file.path)

    # By renaming, which is atomic

    def replace(self, may_exchange: bool) -> None:
        """Make the backup, then rename. After a failure no copy goes unless the target is whole.

        ext4 writes a file out before it replaces another, lest a power cut lose both. If the old
        file has become a first backup, it is safe anyway, and an exchange of names saves that wait.
        """
        is_linked = may_exchange and self.backup and replacing.hard_link(self.target, self.backup)
        new_backup = self.backup if is_linked else self.back_up_by_link()
        try:
            if is_linked:
                from gsed_py.system.libc import exchange

                self.close()
                if exchange(self.file.path, self.target):
                    return  # The old file has the draft's name, and is discarded in its place.
            self.rename()
        except FileError:
            self.file.kept = True
            if self._target_is_whole():
                self.file.kept = False
                if new_backup:
                    temporary.remove(new_backup)
            elif self._rescue():
                return
            raise

    def back_up_by_link(self) -> bytes | None:
        """Returns the backup's name if that name is new."""
        backup = self.backup
        if not backup or replacing.hard_link(self.target, backup):
            return backup

        def replace_older() -> bytes | None:
            older = status_of(backup)
            # If the target is a symbolic link to the backup, replacing that would lose the content.
            if not (older and os.path.samestat(older, os.stat(native_path(self.target)))):
                temporary.duplicate(self.target, backup, self._policy.sync)
            return None if older else backup

        return self.attempt("cannot rename", replace_older, self.target)

    def rename(self) -> None:
        self.close()  # As late as can be: from here to the rename, a KILL leaves the draft behind.
        # `sed -i.bak` moves the target first, so GNU's message for a bind mount names that.
        blamed = self.target if self.backup else b""
        self.attempt("cannot rename", lambda: self.file.rename(self.target), blamed)

    def _target_is_whole(self) -> bool:
        try:
            return self._is_as_read(with_metadata=False)
        except OSError:
            return False

    def _rescue(self) -> bool:
        """If a failed rename has freed the name, put the draft there, or else the backup.

        Some SMB clients delete the target and then fail. Returns whether the edit was finished.
        """
        try:
            if self.file.named and not status_of(self.target):
                self.file.rename(self.target)
                return True
        except OSError:
            pass
        try:
            if self.backup and not status_of(self.target):
                temporary.duplicate(self.backup, self.target, self._policy.sync)
        except OSError:
            pass
        return False

    # By writing into the target, which keeps the inode

    def overwrite(self) -> None:
        """Make the backup, then copy. The draft is kept for as long as the target is damaged."""
        self.close()
        target = self.target
        # Try it first, so that a refusal does not cost the older backup.
        fd = self.attempt("couldn't open file", lambda: open_file(target, os.O_WRONLY), target)
        replacing.release(fd)
        self.back_up_by_copy()
        try:
            self.file.kept = True
            self.write()
        except FileError:
            raise
        except BaseException:  # Ctrl-C, or a lack of memory. The disk is sound, so finish first.
            self.write()
            self.file.kept = False
            raise
        self.file.kept = False

    def write(self) -> None:
        target, source, sync = self.target, self.file.path, self._policy.sync
        self.attempt("couldn't write to", lambda: write_into(target, source, sync), target)

    def back_up_by_copy(self) -> None:
        """The backup is never a hard link, which would change with the target."""

        def copy(backup: bytes) -> None:
            if entry_of(backup) in (entry_of(self.target), entry_of(real_path(self.target))):
                return  # As with -i'./*': replacing it would cut the target from its other links.
            temporary.copy_file(self.target, backup, self._policy.sync)
            if self._policy.sync:
                replacing.sync_directory(directory_of(backup))

        if backup := self.backup:
            self.attempt("couldn't back up", lambda: copy(backup), self.target)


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
