"""Replace files safely. docs/safety.md states the promises.

Paths are bytes, and every failure is a `FileError`. Nothing here prints, exits or forks.
"""

from gsed_py.atomic.draft import Draft, Policy, backup_name
from gsed_py.atomic.temporary import entry_of, is_temporary
from gsed_py.atomic.transaction import Transaction

__all__ = ["Draft", "Policy", "Transaction", "backup_name", "entry_of", "is_temporary"]
