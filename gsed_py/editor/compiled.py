"""A script that is ready to run."""

from __future__ import annotations

from gsed_py.compiler.generator import generate
from gsed_py.script.facts import Facts
from gsed_py.script.program import LastLine, Line, Selector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.settings import Settings
    from gsed_py.script.program import Program
    from gsed_py.text import Locale

_MOST_OUTPUT = 1 << 22  # Bytes, for one stride of input.


def _runs_once(selector: Selector) -> bool:
    return isinstance(selector.first, Line | LastLine) and not (selector.last or selector.negated)


class Compiled:
    """Holds no state of any run, so that threads can share it."""

    def __init__(self, program: Program, settings: Settings, locale: Locale) -> None:
        options = settings.options
        fast = settings.strategy.fast and not options.observed
        if fast and settings.encoding:
            from gsed_py.streams.encoding import depends_on_cuts

            # Under -u, each write is encoded by itself, and a block would join some of them.
            fast = not (settings.unbuffered or depends_on_cuts(program.commands, settings.encoding))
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
        # Bytes of input to take at a time. One byte can be a line, and so produce the longest text.
        texts = [getattr(c, "text", "") for c in program.commands if not _runs_once(c.selector)]
        longest_text = max(map(len, texts), default=0)
        self.stride = min(settings.strategy.block_size, _MOST_OUTPUT // (longest_text + 1) + 1)
