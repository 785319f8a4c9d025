"""A script that is ready to run."""

from __future__ import annotations

from gsed_py.compiler.empty_pattern import fill_empty_patterns
from gsed_py.compiler.generator import generate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.settings import Settings
    from gsed_py.locales import Locale
    from gsed_py.script.program import Program


class Compiled:
    """Holds no state of any run, so that threads can share it."""

    def __init__(self, program: Program, settings: Settings, locale: Locale) -> None:
        fast = settings.strategy.fast and not settings.options.debug
        self.program = (
            program.but(commands=fill_empty_patterns(program.commands)) if fast else program
        )
        self.options = settings.options.but(
            quiet=settings.options.quiet or program.quiet, fast=fast
        )
        self.settings = settings
        self.locale = locale
        self.source, self.function = generate(self.program, self.options, locale)

    def uses(self, names: str) -> bool:
        """Whether the script has any of these commands. `s///e` counts as `e`."""
        return any(
            command.name in names or ("e" in names and getattr(command, "evaluates", False))
            for command in self.program.commands
        )
