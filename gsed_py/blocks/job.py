"""A script as the fast paths see it."""

from __future__ import annotations

from gsed_py.blocks.phase import Phases
from gsed_py.blocks.routes import Routes
from gsed_py.blocks.stages import Stages
from gsed_py.script.program import LastLine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.compiler.context import Options
    from gsed_py.compiler.generator import Function
    from gsed_py.script.program import Program
    from gsed_py.text import Locale


class Job:
    """`step` is how many bytes to take at a time. If `eager`, no stretch is too short to try."""

    def __init__(
        self,
        program: Program,
        options: Options,
        locale: Locale,
        function: Function,
        step: int,
        eager: bool,
    ) -> None:
        commands = program.commands
        self.program = program
        self.locale = locale
        self.separator = options.separator
        self.function = function
        self.step = step
        self.eager = eager
        self.fewest_lines = 1 if eager else 32  # Before a horizon.
        self.phases = Phases(commands)
        self.routes = Routes(Stages(commands, locale, options.separator), options.quiet)
        self.minds_last = any(LastLine() in (c.selector.first, c.selector.last) for c in commands)
