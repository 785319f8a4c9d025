"""A script that is ready to run."""

from __future__ import annotations

from gsed_py.compiler.generator import generate
from gsed_py.script.facts import Facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.settings import Settings
    from gsed_py.script.program import Program
    from gsed_py.text import Locale

_MOST_OUTPUT = 1 << 22  # Bytes, for one stride of input.


class Compiled:
    """Holds no state of any run, so that threads can share it."""

    def __init__(self, program: Program, settings: Settings, locale: Locale) -> None:
        options = settings.options
        fast = settings.strategy.fast and not options.observed
        self.facts = Facts(program.commands, options.separator)
        if fast and self.facts.has_empty_pattern:
            from gsed_py.compiler.empty_pattern import fill_empty_patterns

            program = program.but(commands=fill_empty_patterns(program.commands))
            self.facts = Facts(program.commands, options.separator)
        self.program = program
        self.options = options.but(quiet=options.quiet or program.quiet, fast=fast)
        self.settings = settings
        self.locale = locale
        self.source, self.function = generate(program, self.facts, self.options, locale)
        # How many bytes of input to take at a time: each of them may turn into a whole text.
        longest_text = max([len(getattr(c, "text", "")) for c in program.commands], default=0)
        self.stride = min(settings.strategy.block_size, _MOST_OUTPUT // (longest_text + 1) + 1)
