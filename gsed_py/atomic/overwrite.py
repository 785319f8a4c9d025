"""Install a draft by writing it into its target, which keeps the inode but is not atomic."""

from __future__ import annotations

import os

from gsed_py.atomic.draft import Draft
from gsed_py.atomic.duplicate import copy_file
from gsed_py.atomic.names import directory_of, entry_of
from gsed_py.atomic.temporary import copy_content
from gsed_py.errors import FileError
from gsed_py.system.files import open_file, real_path
from gsed_py.system.metadata import restore_set_id_bits
from gsed_py.system.replacing import release, sync_directory, sync_file
from gsed_py.text import decode_name


def overwrite(draft: Draft) -> None:
    """Make the backup, then copy. The draft is kept for as long as the target is damaged."""
    draft.close()
    try:
        release(open_file(draft.target, os.O_WRONLY))  # A refusal must not cost the older backup.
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
        restore_set_id_bits(status, fd)
        if sync:
            sync_file(fd)
    finally:
        os.close(fd)


def copy_from(source: bytes, destination: int) -> None:
    """Make `destination` hold what the file `source` holds."""
    fd = open_file(source, os.O_RDONLY)
    try:
        copy_content(fd, destination)
    finally:
        release(fd)


def back_up_by_copy(draft: Draft) -> None:
    """The backup is never a hard link, which would change with the target."""
    if not (backup := draft.backup):
        return
    try:
        if entry_of(backup) in (entry_of(draft.target), entry_of(real_path(draft.target))):
            return  # As with -i'./*': replacing it would cut the target from its other links.
        copy_file(draft.target, backup, draft.policy.sync)
        if draft.policy.sync:
            sync_directory(directory_of(backup))
    except OSError as error:
        raise draft.failure(f"couldn't back up {decode_name(draft.target)}", error) from error
