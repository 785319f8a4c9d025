"""Install a draft by renaming it over its target."""

from __future__ import annotations

import os

from gsed_py.atomic.draft import Draft
from gsed_py.atomic.temporary import remove
from gsed_py.errors import FileError
from gsed_py.system.files import native_path
from gsed_py.system.replacing import hard_link, status_of
from gsed_py.text import decode_name


def replace(draft: Draft) -> None:
    """Make the backup, then rename. After a failure no copy goes unless the target is whole."""
    new_backup = _back_up(draft)
    try:
        _rename(draft)
    except FileError as failure:
        if not _is_whole(draft):
            from gsed_py.atomic.rescue import rescue

            rescue(draft, failure)
            return
        if new_backup:
            remove(new_backup)
        raise


def replace_or_leave(draft: Draft) -> None:
    """Like `replace`, for a caller that can undo whatever a failure leaves."""
    _back_up(draft)
    _rename(draft)


def _back_up(draft: Draft) -> bytes | None:
    """Returns the backup's name if that name is new."""
    backup = draft.backup
    if not backup or hard_link(draft.target, backup):
        return backup
    from gsed_py.atomic.duplicate import duplicate

    try:
        older = status_of(backup)
        # If the target is a symbolic link to the backup, replacing that would lose the content.
        if not (older and os.path.samestat(older, os.stat(native_path(draft.target)))):
            duplicate(draft.target, backup, draft.policy.sync)
    except OSError as error:
        raise draft.failure(f"cannot rename {decode_name(draft.target)}", error) from error
    return None if older else backup


def _rename(draft: Draft) -> None:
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
