"""Replace files safely. docs/safety.md states the promises.

Paths are bytes, and every failure is a `FileError`. Nothing here prints, exits or forks.
"""

from gsed_py.atomic.draft import Draft, Policy
from gsed_py.atomic.names import backup_name, is_temporary
from gsed_py.atomic.transaction import Transaction

__all__ = ["Draft", "Policy", "Transaction", "backup_name", "is_temporary"]
