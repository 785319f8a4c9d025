"""Hold finished drafts back, then install all of them or none."""

from __future__ import annotations

import os

from gsed_py.atomic.draft import Draft, Policy, with_notes
from gsed_py.atomic.names import directory_of, entry_of
from gsed_py.atomic.overwrite import overwrite
from gsed_py.atomic.replace import replace_or_leave
from gsed_py.atomic.snapshots import ContentSnapshot, EntrySnapshot, Snapshot
from gsed_py.errors import FileError, file_error
from gsed_py.system.files import native_path, read_link
from gsed_py.system.replacing import descriptor_limit
from gsed_py.text import decode_name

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
        self._max_open = descriptor_limit() // 4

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
        plan = [(draft, self._snapshots(draft)) for draft in self.drafts]
        spares = {snapshot for _, snapshots in plan for snapshot in snapshots}
        try:
            for draft in self._read_from_targets:
                draft.refuse_if_changed()
            for draft, snapshots in plan:
                self._prepare(draft, snapshots)
            for draft in self._read_from_targets:  # Snapshots take time, and add hard links.
                draft.refuse_if_changed(with_metadata=False)
            self._install(plan, spares)
        finally:
            for snapshot in spares:
                snapshot.discard()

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

    def _snapshots(self, draft: Draft) -> list[Snapshot]:
        sync = self._policy.sync
        kind = ContentSnapshot if self._policy.copy else EntrySnapshot
        of_target = kind(draft.target, sync)
        return [EntrySnapshot(draft.backup, sync), of_target] if draft.backup else [of_target]

    def _prepare(self, draft: Draft, snapshots: list[Snapshot]) -> None:
        draft.close()
        try:
            for snapshot in snapshots:
                snapshot.take()
        except OSError as error:
            action = "couldn't edit" if self._policy.copy else "cannot rename"
            raise draft.failure(f"{action} {decode_name(draft.target)}", error) from error

    def _install(self, plan: list[tuple[Draft, list[Snapshot]]], spares: set[Snapshot]) -> None:
        install = overwrite if self._policy.copy else replace_or_leave
        reached: list[Snapshot] = []
        try:
            for draft, snapshots in plan:
                reached += snapshots
                install(draft)
        except BaseException as error:
            troubles = _roll_back(reached, spares)
            if isinstance(error, FileError):
                with_notes(error, *troubles)
            elif troubles:
                raise with_notes(FileError(repr(error)), *troubles) from error
            raise


def _roll_back(reached: list[Snapshot], spares: set[Snapshot]) -> list[str]:
    """Restore all that can be. The rest leave `spares`, so they stay on disk, and are described."""
    troubles = []
    for snapshot in reversed(reached):
        try:
            snapshot.restore()
        except OSError as error:
            spares.remove(snapshot)
            troubles.append(
                str(file_error(f"couldn't restore {decode_name(snapshot.path)}", error))
            )
            if os.path.lexists(native_path(snapshot.spare)):
                troubles.append(f"its old content is in {decode_name(snapshot.spare)}")
    return troubles
