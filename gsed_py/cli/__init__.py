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
    from gsed_py.cli.console import Interrupted, ProcessConsole
    from gsed_py.invocation import invoke
    from gsed_py.system.files import is_terminal

    process.prepare()
    front_end = ProcessConsole
    if is_terminal(2):
        from gsed_py.cli.terminal import TerminalConsole

        front_end = TerminalConsole
    try:
        status = invoke(process.arguments(), front_end(process.program_name()))
    except Interrupted as interruption:
        process.die_by(interruption.number)  # Quietly and by that signal, as GNU sed ends.
    os._exit(status)  # All is flushed, and a tidy shutdown would add a tenth to a short run.
