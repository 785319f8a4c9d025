"""Hold finished drafts back, then install all of them or none."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial

from gsed_py.atomic import temporary
from gsed_py.atomic.draft import Draft, Policy, add_notes, where_is
from gsed_py.atomic.temporary import TemporaryFile, directory_of, entry_of
from gsed_py.errors import file_error
from gsed_py.system import replacing
from gsed_py.system.files import native_path, open_file, read_link
from gsed_py.text import decode_name

Version = tuple[int, ...]  # Tells a file from all others, and from itself after a write.

_MAX_SYMLINKS = 40


class PendingDrafts:
    """The drafts that wait, in order. The outcome is that of installing them one by one."""

    def __init__(self, policy: Policy) -> None:
        self.drafts: list[Draft] = []
        self._policy = policy
        self._newest: dict[object, Draft] = {}
        self._read_from_drafts: set[bytes] = set()  # Paths that `current` has led to a draft.
        self._read_from_targets: list[Draft] = []
        # An open draft needs no name, so a KILL leaves nothing of it; but descriptors are few.
        self._max_open = replacing.descriptor_limit() // 4

    def add(self, draft: Draft) -> None:
        if len(self.drafts) >= self._max_open:
            draft.close()
        self.drafts.append(draft)
        if draft.target not in self._read_from_drafts:
            self._read_from_targets.append(draft)
        self._newest[self._key(draft.target)] = draft

    def current(self, path: bytes) -> bytes:
        """Where to read what `path` would hold if the drafts so far had been installed."""
        current = path
        for _ in range(_MAX_SYMLINKS):
            if draft := self._newest.get(self._key(current)):
                draft.close()
                self._read_from_drafts.add(path)
                return draft.file.path
            try:
                link = read_link(current)
            except OSError:
                break
            if link is None:
                break
            current = os.path.join(directory_of(current), link)
        return path

    def commit(self) -> None:
        """Install every draft, or put every target and backup back."""
        for draft in self._read_from_targets:  # Now, since snapshots add hard links.
            draft.refuse_if_changed()
        _Commit(self._policy).run(self.drafts)

    def _key(self, path: bytes) -> object:
        """Equal for two paths if installing a draft at one changes the other."""
        try:
            status = os.stat(native_path(path), follow_symlinks=self._policy.copy)
        except OSError:
            return path  # Whoever opens it will report why.
        if self._policy.copy:
            return status.st_dev, status.st_ino
        if status.st_nlink > 1:
            return entry_of(path)
        # Where the file system ignores case, `f` and `F` are one entry.
        return decode_name(entry_of(path)).casefold(), status.st_ino


class _Commit:
    """Installs drafts one by one, and can take that back. It overwrites nobody else's change."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._locks = replacing.DirectoryLocks()  # No other run gets between a look and a change.
        self._snapshots: set[_Snapshot] = set()
        self._to_undo: list[_Snapshot] = []  # Those whose file has been changed, in that order.
        self._ours: set[Version | None] = set()  # All that we have put in place.

    def run(self, drafts: list[Draft]) -> None:
        try:
            installs = [self._prepare(draft) for draft in drafts]
            for draft, install in zip(drafts, installs, strict=True):
                locked = partial(self._locks.run, directory_of(draft.target), install)
                draft.attempt("couldn't edit", locked, draft.target)
            self._to_undo = []
        except BaseException as error:
            self._roll_back(error)
            raise
        finally:
            try:
                self._discard_snapshots()
            except BaseException:  # Ctrl-C, or a lack of memory, must not leave the rest behind.
                self._discard_snapshots()
                raise

    def _prepare(self, draft: Draft) -> Callable[[], None]:
        """Take the snapshots that a draft needs, and return the step that installs it."""
        draft.close()
        sync, copies = self._policy.sync, self._policy.copy
        of_backup = _Snapshot(draft.backup, sync) if draft.backup else None
        of_target = (_ContentSnapshot if copies else _Snapshot)(draft.target, sync)
        action = "couldn't edit" if copies else "cannot rename"
        for snapshot in filter(None, (of_backup, of_target)):
            self._snapshots.add(snapshot)
            draft.attempt(action, snapshot.take, draft.target)
        return partial(self._install, draft, of_backup, of_target)

    def _install(self, draft: Draft, of_backup: _Snapshot | None, of_target: _Snapshot) -> None:
        copies = self._policy.copy
        # A file that is named twice is no longer as it was read, and rightly so.
        must_look = _version(draft.target, follow_symlinks=True) not in self._ours
        if must_look and of_target.version != of_target.current_version():
            raise draft.refusal()  # Our snapshot may be of a text that was since taken back.
        back_up = draft.back_up_by_copy if copies else draft.back_up_by_link
        replace = draft.write if copies else draft.rename
        for snapshot, step in ((of_backup, back_up), (of_target, replace)):
            if snapshot:
                if must_look:
                    draft.refuse_if_changed(with_metadata=False)
                self._to_undo.append(snapshot)
                step()
                self._ours.add(snapshot.current_version())
                snapshot.is_changed = True

    def _roll_back(self, error: BaseException) -> None:
        """Restore all that can be. The snapshots of the rest stay, and `error` names them."""
        notes = []
        for index, snapshot in reversed(list(enumerate(self._to_undo))):
            action = f"couldn't restore {decode_name(snapshot.path)}"
            try:
                self._locks.run(directory_of(snapshot.path), partial(self._restore, snapshot))
            except BaseException as failure:  # A second Ctrl-C too: the first ends the run.
                if isinstance(failure, OSError):
                    action = str(file_error(action, failure))
                notes += [action, *where_is("its old content", snapshot.spare)]
            else:
                self._to_undo.pop(index)
        add_notes(error, notes)

    def _restore(self, snapshot: _Snapshot) -> None:
        if snapshot.is_changed and snapshot.current_version() not in self._ours:
            raise OSError("another program has changed it")
        snapshot.restore()
        self._ours.add(snapshot.current_version())  # An earlier snapshot may be of the same file.

    def _discard_snapshots(self) -> None:
        for snapshot in self._snapshots.difference(self._to_undo):
            snapshot.discard()


class _Snapshot:
    """What a name refers to, if anything, under a spare name. It undoes a rename."""

    def __init__(self, path: bytes, sync: bool) -> None:
        self.path = path
        self.spare = temporary.temporary_name(directory_of(path))
        self.version: Version | None = None
        self.is_changed = False  # We have changed the file, and know what we left there.
        self._sync = sync

    def current_version(self) -> Version | None:
        return _version(self.path, follow_symlinks=False)

    def take(self) -> None:
        self.version = self.current_version()
        if self.version:
            temporary.duplicate(self.path, self.spare, self._sync)

    def restore(self) -> None:
        if self.current_version() == self.version:
            return
        if self.version:
            replacing.rename_over(self.spare, self.path)
        else:
            replacing.unlink(self.path)

    def discard(self) -> None:
        temporary.remove(self.spare)


class _ContentSnapshot(_Snapshot):
    """A copy of what a file holds. It undoes an overwrite."""

    def __init__(self, path: bytes, sync: bool) -> None:
        super().__init__(path, sync)
        self._file = TemporaryFile()

    def current_version(self) -> Version | None:
        return _version(self.path, follow_symlinks=True)

    def take(self) -> None:
        self.version = self.current_version()
        os.close(open_file(self.path, os.O_WRONLY))  # What cannot be written could not be restored.
        self._file.open_anywhere(directory_of(self.path))
        self.spare = self._file.path
        temporary.copy_from(self.path, self._file.fd)
        self._file.close()

    def restore(self) -> None:
        temporary.write_into(self.path, self.spare, self._sync)

    def discard(self) -> None:
        self._file.discard()


def _version(path: bytes, *, follow_symlinks: bool) -> Version | None:
    """None if there is no file. The inode alone would not do: a freed one is soon used again."""
    status = replacing.status_of(path, follow_symlinks)
    return status and (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns)
