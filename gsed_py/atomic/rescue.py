"""Save the text after a failed rename has harmed its target.

Some SMB clients delete the target and then fail. An NFS client may rename and report a failure.
"""

from __future__ import annotations

import os

from gsed_py.atomic.draft import Draft, with_notes
from gsed_py.atomic.duplicate import duplicate
from gsed_py.errors import FileError
from gsed_py.system.files import native_path
from gsed_py.system.replacing import status_of
from gsed_py.text import decode_name


def rescue(draft: Draft, failure: FileError) -> None:
    """Finish the edit if the name is free now. If not, keep every copy, and raise to name them."""
    has_draft = draft.file.named
    draft.file.keep()
    try:
        if has_draft and not status_of(draft.target):
            draft.file.rename(draft.target)
            return
    except OSError:
        pass
    try:
        if draft.backup and not status_of(draft.target):
            duplicate(draft.backup, draft.target, draft.policy.sync)
    except OSError:
        pass
    copies = {"old": draft.backup, "new": draft.file.path if has_draft else None}
    notes = [
        f"the {age} content is in {decode_name(path)}"
        for age, path in copies.items()
        if path and os.path.lexists(native_path(path))
    ]
    raise with_notes(failure, *notes)
