"""Install a draft by renaming it over its target."""

from __future__ import annotations

import os

from gsed_py.atomic.draft import Draft
from gsed_py.atomic.duplicate import duplicate
from gsed_py.atomic.temporary import remove
from gsed_py.errors import FileError
from gsed_py.system.files import native_path
from gsed_py.system.replacing import hard_link, status_of
from gsed_py.text import decode_name


def replace(draft: Draft) -> None:
    """Make the backup, then rename. After a failure no copy goes unless the target is whole."""
    new_backup = back_up_by_link(draft)
    try:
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
    if not backup or hard_link(draft.target, backup):
        return backup
    try:
        older = status_of(backup)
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
        if draft.file.named and not status_of(draft.target):
            draft.file.rename(draft.target)
            return True
    except OSError:
        pass
    try:
        if draft.backup and not status_of(draft.target):
            duplicate(draft.backup, draft.target, draft.policy.sync)
    except OSError:
        pass
    return False
