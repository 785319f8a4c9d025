"""The user's choices about how files are replaced."""

from __future__ import annotations

from gsed_py.value import Value


class Policy(Value):
    """How to replace files. Every combination is valid."""

    backup: bytes = b""  # The suffix as typed; see `backup_name`.
    copy: bool = False  # Write into the existing file instead of renaming over it.
    all_or_nothing: bool = False  # Replace nothing until every result is written.
    sync: bool = False  # Make each file and its directory durable.
