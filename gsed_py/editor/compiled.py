"""A script that is ready to run."""

from __future__ import annotations

from gsed_py.compiler.empty_pattern import fill_empty_patterns
from gsed_py.compiler.generator import generate
from gsed_py.compiler.needs import needs_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.settings import Settings
    from gsed_py.script.program import Program
    from gsed_py.text import Locale

_MOST_OUTPUT = 1 << 22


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
        commands = self.program.commands
        unsettled = needs_of(commands, self.options.separator).last_pattern
        mixes_endings = self.options.crlf and self.options.separator != "\n"  # Within a record.
        self.may_skip = fast and not (unsettled or mixes_endings)
        # How much input to take at a time: each of its bytes may turn into a whole text.
        longest_text = max([len(getattr(command, "text", "")) for command in commands], default=0)
        self.step = min(settings.strategy.block_size, _MOST_OUTPUT // (longest_text + 1) + 1)

    def uses(self, names: str) -> bool:
        """Whether the script has any of these commands. `s///e` counts as `e`."""
        return any(
            command.name in names or ("e" in names and getattr(command, "evaluates", False))
            for command in self.program.commands
        )
