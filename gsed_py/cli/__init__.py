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
    from gsed_py.cli.console import Interrupted

    try:
        status = _run()
    except Interrupted as interruption:
        process.die_by(interruption.number)  # Quietly and by that signal, as GNU sed ends.
    os._exit(status)  # All is flushed, and a tidy shutdown would add a tenth to a short run.


def _run() -> int:
    from gsed_py.cli.console import ProcessConsole
    from gsed_py.invocation import invoke
    from gsed_py.system import files, process

    process.prepare()
    if files.is_terminal(2):
        from gsed_py.cli.terminal import TerminalConsole

        return invoke(process.arguments(), TerminalConsole(process.program_name()))
    return invoke(process.arguments(), ProcessConsole(process.program_name()))
