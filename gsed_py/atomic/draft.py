"""The new content of one file, and the two ways in which it replaces the old."""

from __future__ import annotations

import os

from gsed_py.atomic.temporary import (
    TemporaryFile,
    copy_content,
    copy_file,
    directory_of,
    duplicate,
    entry_of,
    remove,
)
from gsed_py.errors import FileError, blame, file_error
from gsed_py.system import replacing
from gsed_py.system.files import native_path, open_file, real_path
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
        self.policy = policy
        self.file = TemporaryFile()
        self.sealed = False
        self._directory = directory_of(target)
        self._original_fd = original_fd
        self._original = original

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

    def seal(self, warn: Callable[[str], None]) -> None:
        """Do all that can fail before the target or its backup is touched."""
        if not self.policy.copy:
            try:
                refusal = replacing.copy_metadata(self._original_fd, self._original, self.file.fd)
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

    def refuse_if_changed(self, *, with_metadata: bool = True) -> None:
        """`with_metadata` also sees a change that kept the time, and any new hard link."""
        try:
            unchanged = self.target_is_as_read(with_metadata=with_metadata)
        except OSError as error:
            raise self.failure(f"couldn't edit {decode_name(self.target)}", error) from error
        if not unchanged:
            raise self.refusal()

    def refuse_if_redirected(self) -> None:
        """Fail if a symbolic link now leads to another file, which would get this one's text."""
        path = native_path(self.target)
        try:
            now = os.stat(path, follow_symlinks=self.policy.copy)
            if os.path.samestat(now, self._original):
                return
        except FileNotFoundError:
            pass
        except OSError as error:
            raise self.failure(f"couldn't edit {decode_name(self.target)}", error) from error
        if real_path(self.target) != os.path.abspath(self.target):
            raise self.refusal("it is no longer the file that was read")

    def refusal(self, reason: str = "it has changed since it was read") -> FileError:
        return blame(FileError(f"couldn't edit {decode_name(self.target)}: {reason}"), self.target)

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


# By renaming, which is atomic


def replace(draft: Draft, may_exchange: bool) -> None:
    """Make the backup, then rename. After a failure no copy goes unless the target is whole.

    ext4 writes a file out before it replaces another, lest a power cut lose both. If the old file
    itself has become a first backup, it is safe anyway, and an exchange of names spares that wait.
    """
    is_linked = may_exchange and draft.backup and replacing.hard_link(draft.target, draft.backup)
    new_backup = draft.backup if is_linked else back_up_by_link(draft)
    try:
        if is_linked:
            draft.close()
            if replacing.exchange(draft.file.path, draft.target):
                return  # The old file has the draft's name, and is discarded in its place.
        rename_draft(draft)
    except FileError:
        draft.file.kept = True
        if _is_whole(draft):
            draft.file.kept = False
            if new_backup:
                remove(new_backup)
        elif _rescue(draft):
            return
        raise


def back_up_by_link(draft: Draft) -> bytes | None:
    """Returns the backup's name if that name is new."""
    backup = draft.backup
    if not backup or replacing.hard_link(draft.target, backup):
        return backup
    try:
        older = replacing.status_of(backup)
        # If the target is a symbolic link to the backup, replacing that would lose the content.
        if not (older and os.path.samestat(older, os.stat(native_path(draft.target)))):
            duplicate(draft.target, backup, draft.policy.sync)
    except OSError as error:
        raise draft.failure(f"cannot rename {decode_name(draft.target)}", error) from error
    return None if older else backup


def rename_draft(draft: Draft) -> None:
    draft.close()  # As late as can be: from here to the rename, a KILL leaves the draft behind.
    try:
        draft.file.rename(draft.target)
    except OSError as error:
        # `sed -i.bak` moves the target first, so GNU's message for a bind mount names that.
        name = draft.target if draft.backup else draft.name
        raise draft.failure(f"cannot rename {decode_name(name)}", error) from error


def _is_whole(draft: Draft) -> bool:
    try:
        return draft.target_is_as_read(with_metadata=False)
    except OSError:
        return False


def _rescue(draft: Draft) -> bool:
    """If a failed rename has freed the name, put the draft there, or else the backup.

    Some SMB clients delete the target and then fail. Returns whether the edit was finished.
    """
    try:
        if draft.file.named and not replacing.status_of(draft.target):
            draft.file.rename(draft.target)
            return True
    except OSError:
        pass
    try:
        if draft.backup and not replacing.status_of(draft.target):
            duplicate(draft.backup, draft.target, draft.policy.sync)
    except OSError:
        pass
    return False


# By writing into the target, which keeps the inode


def overwrite(draft: Draft) -> None:
    """Make the backup, then copy. The draft is kept for as long as the target is damaged."""
    draft.close()
    try:  # Try it first, so that a refusal does not cost the older backup.
        replacing.release(open_file(draft.target, os.O_WRONLY))
    except OSError as error:
        raise draft.failure(f"couldn't open file {decode_name(draft.target)}", error) from error
    back_up_by_copy(draft)
    try:
        draft.file.kept = True
        write_draft(draft)
    except FileError:
        raise
    except BaseException:  # Ctrl-C, or a lack of memory. The disk is sound, so finish first.
        write_draft(draft)
        draft.file.kept = False
        raise
    draft.file.kept = False


def write_draft(draft: Draft) -> None:
    try:
        write_into(draft.target, draft.file.path, draft.policy.sync)
    except OSError as error:
        raise draft.failure(f"couldn't write to {decode_name(draft.target)}", error) from error


def write_into(target: bytes, source: bytes, sync: bool) -> None:
    """Make the existing file `target` hold what `source` holds."""
    fd = open_file(target, os.O_WRONLY)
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
    fd = open_file(source, os.O_RDONLY)
    try:
        copy_content(fd, destination)
    finally:
        replacing.release(fd)


def back_up_by_copy(draft: Draft) -> None:
    """The backup is never a hard link, which would change with the target."""
    if not (backup := draft.backup):
        return
    try:
        if entry_of(backup) in (entry_of(draft.target), entry_of(real_path(draft.target))):
            return  # As with -i'./*': replacing it would cut the target from its other links.
        copy_file(draft.target, backup, draft.policy.sync)
        if draft.policy.sync:
            replacing.sync_directory(directory_of(backup))
    except OSError as error:
        raise draft.failure(f"couldn't back up {decode_name(draft.target)}", error) from error
