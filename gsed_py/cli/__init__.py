"""The command. Only this package prints messages, handles signals or exits."""

from __future__ import annotations

import gc
import os

from gsed_py.cli import own_imports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn


def main() -> NoReturn:
    gc.disable()  # A run makes no cycles, and the collector's passes slow the imports.
    own_imports.install()
    from gsed_py.system import process

    process.restore_default_signals()  # First, so that Ctrl-C is quiet during the other imports.
    from gsed_py.cli.application import run_command

    try:
        status = run_command()
    except BaseException as error:
        from gsed_py.cli.signals import Interrupted

        if not isinstance(error, Interrupted):
            raise
        process.die_by(error.number)
    os._exit(status)  # All is flushed, and a tidy shutdown would add a tenth to a short run.
