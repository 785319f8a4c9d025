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
    from gsed_py.cli import signals

    signals.restore_defaults()  # Before the other imports, so that Ctrl-C is quiet during them.
    from gsed_py.cli.application import run_command

    try:
        status = run_command()
    except signals.Interrupted as interruption:
        signals.die_by(interruption.number)
    os._exit(status)  # All is flushed, and a tidy shutdown would add a tenth to a short run.
