"""Install a draft by renaming it over its target."""

from __future__ import annotations

import os

from gsed_py.atomic.draft import Draft
from gsed_py.atomic.files import remove, status_of
from gsed_py.errors import FileError, file_error
from gsed_py.text import decode_name


def replace(draft: Draft) -> None:
    """Make the backup, then rename. A failure leaves the target as it was, and no new name."""
    new_backup = _back_up(draft, draft.backup) if draft.backup else None
    try:
        _rename(draft)
    except FileError:
        if new_backup:
            remove(new_backup)
        raise


def _back_up(draft: Draft, backup: bytes) -> bytes | None:
    """Returns `backup` if that name is new."""
    from gsed_py.atomic.duplicate import duplicate, link_new

    if link_new(draft.target, backup):
        return backup
    try:
        older = status_of(backup)
        # If the target is a symbolic link to the backup, replacing that would lose the content.
        if not (older and os.path.samestat(older, os.stat(draft.target))):
            duplicate(draft.target, backup, draft.policy.sync)
    except OSError as error:
        raise file_error(f"cannot rename {decode_name(draft.target)}", error) from error
    return None if older else backup


def _rename(draft: Draft) -> None:
    draft.close()  # As late as can be: from here to the rename, a KILL leaves the draft behind.
    try:
        draft.file.rename(draft.target)
    except OSError as error:
        # `sed -i.bak` moves the target first, so GNU's message for a bind mount names that.
        name = draft.target if draft.backup else draft.name
        raise file_error(f"cannot rename {decode_name(name)}", error) from error
