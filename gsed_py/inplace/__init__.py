"""Replace files safely. docs/safety.md states the promises.

Paths are bytes, and every failure is a `FileError`. Nothing here prints, exits, forks or
installs a signal handler.
"""

from gsed_py.inplace.draft import Draft
from gsed_py.inplace.names import backup_name, is_temporary
from gsed_py.inplace.policy import Policy
from gsed_py.inplace.transaction import Transaction

__all__ = ["Draft", "Policy", "Transaction", "backup_name", "is_temporary"]
