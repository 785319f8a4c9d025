"""Replace files safely. docs/safety.md states the promises.

Paths are bytes, and every failure is a `FileError`. Nothing here prints, exits or forks.
"""

from __future__ import annotations

from functools import partial

from gsed_py.atomic.draft import Draft, Policy, add_notes
from gsed_py.atomic.temporary import directory_of
from gsed_py.system.process import uninterrupted
from gsed_py.system.replacing import sync_directory

TYPE_CHECKING = False
if TYPE_CHECKING:
    import os
    from collections.abc import Callable
    from typing import Self

    from gsed_py.atomic.batch import PendingDrafts

__all__ = ["Draft", "Policy", "Transaction"]

_WORTH_EXCHANGING = 100  # Files. The call for it takes some milliseconds to load.


class Transaction:
    """A context manager. However it is left, no draft remains.

    For each file: `begin`, write, `seal`, close the original, `finish`. `warn` is told when a
    file's permissions could not be kept.
    """

    def __init__(self, policy: Policy, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._policy = policy
        self._drafts: set[Draft] = set()  # All that may have a descriptor or a name.
        self._is_given_up = False
        self._installed = 0
        self._batch: PendingDrafts | None = None
        if policy.all_or_nothing:
            from gsed_py.atomic import batch

            self._batch = batch.PendingDrafts(policy)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            uninterrupted(self._discard_all if kind else self._commit)
        finally:
            self._discard_all()  # A signal may have come just before they were blocked.

    def current(self, path: bytes) -> bytes:
        """The path to read for the newest content of `path`: itself, or its waiting draft."""
        return self._batch.current(path) if self._batch else path

    def begin(self, path: bytes, original_fd: int, original: os.stat_result) -> Draft:
        """Start new content for `path`. Keep `original_fd` open until `seal` or `abandon`."""
        draft = Draft(path, original_fd, original, self._policy)
        self._drafts.add(draft)
        draft.open()
        return draft

    def seal(self, draft: Draft) -> None:
        """The content is complete. Give it the metadata of the original, which is still open."""
        draft.seal(self._warn)

    def finish(self, draft: Draft) -> None:
        """Replace the file, or under `all_or_nothing` wait to.

        Close the original first: Windows and some SMB clients cannot rename over an open file.
        """
        assert draft.sealed
        if self._batch:
            self._batch.add(draft)
            return
        uninterrupted(lambda: self._install_now(draft))
        if self._policy.sync:
            _sync_directories([draft])

    def give_up_batch(self) -> None:
        """One file has no result, so under `all_or_nothing` no file will be replaced."""
        self._is_given_up = True

    def abandon(self, draft: Draft) -> None:
        """Leave the file untouched."""
        draft.file.discard()
        self._drafts.discard(draft)

    def _install_now(self, draft: Draft) -> None:
        try:
            if self._policy.unless_changed:
                draft.refuse_if_changed()
            elif self._policy.follows_links or self._policy.copy:
                draft.refuse_if_redirected()
            if self._policy.copy:
                draft.overwrite()
            else:
                draft.replace(may_exchange=self._installed >= _WORTH_EXCHANGING)
            self._installed += 1
        except BaseException as error:
            add_notes(error, draft.kept_copies())
            raise
        finally:
            self.abandon(draft)

    def _commit(self) -> None:
        try:
            if self._batch and not self._is_given_up:
                self._batch.commit()
                if self._policy.sync:
                    _sync_directories(self._batch.drafts)
        finally:
            self._discard_all()

    def _discard_all(self) -> None:
        for draft in list(self._drafts):
            self.abandon(draft)


def _sync_directories(drafts: list[Draft]) -> None:
    synced = set()
    for draft in drafts:
        for directory in map(directory_of, filter(None, (draft.backup, draft.target))):
            if directory not in synced:
                synced.add(directory)
                draft.attempt("couldn't sync", partial(sync_directory, directory), directory)
