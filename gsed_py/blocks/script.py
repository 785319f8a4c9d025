"""A script as the fast paths see it, with a route through each of its phases."""

from __future__ import annotations

from gsed_py.blocks import REFUSALS, DeclinedError, log_refusal
from gsed_py.blocks.commands import BlockCommands
from gsed_py.blocks.phases import Phases
from gsed_py.blocks.plan import DROP, KEEP
from gsed_py.blocks.planner import Planner
from gsed_py.script.program import Matching

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.commands import Selection
    from gsed_py.blocks.plan import Plan
    from gsed_py.blocks.ranges import PatternRange
    from gsed_py.runtime.config import Config
    from gsed_py.script.facts import Facts
    from gsed_py.script.program import Program
    from gsed_py.text import Locale

_MOST_ROUTES = 64
# A route is timed against the line path once it has run this long, and is slower than this.
_SECONDS_BEFORE_RACE = 0.008
_SUSPECT_SECONDS_PER_BYTE = 4e-9


class Route:
    """A plan for the lines that match no trigger, or a range that takes all lines, or neither."""

    def __init__(
        self,
        plan: Plan | None = None,
        triggers: tuple[Selection, ...] = (),
        pattern_range: PatternRange | None = None,
    ) -> None:
        self.plan = plan
        self.triggers = triggers
        self.pattern_range = pattern_range
        self._seconds = 0.0
        self._size = 0
        self._has_raced = False

    @property
    def name(self) -> str:
        if self.pattern_range or self.triggers:
            return "range" if self.pattern_range else "trigger"
        names: dict[Plan | None, str] = {None: "line", KEEP: "copy", DROP: "discard"}
        return names.get(self.plan, "block")

    def record(self, seconds: float, size: int) -> None:
        self._seconds += seconds
        self._size += size

    @property
    def may_be_slower(self) -> bool:
        """Whether it is time to see how the line path does."""
        suspect = max(_SECONDS_BEFORE_RACE, self._size * _SUSPECT_SECONDS_PER_BYTE)
        return not self._has_raced and self._seconds > suspect

    def race(self, seconds: float, size: int) -> None:
        """The line path took so long for so many bytes. If that is quicker, leave all to it."""
        self._has_raced = True
        if 0 < seconds * self._size < self._seconds * size:  # A coarse clock may show no time.
            log_refusal("block path", DeclinedError("the line path is quicker"))
            self.plan, self.triggers, self.pattern_range = None, (), None


class BlockScript:
    """For one run. It takes `stride` bytes at a time. If `eager`, no stretch is too short."""

    def __init__(
        self,
        program: Program,
        facts: Facts,
        config: Config,
        locale: Locale,
        stride: int,
        eager: bool,
    ) -> None:
        self.program = program
        self.facts = facts
        self.config = config
        self.locale = locale
        self.stride = stride
        self.eager = eager
        self.phases = Phases(program.commands, facts)
        self.on_lines = BlockCommands(program.commands, locale, config.separator)
        self.on_multiline = BlockCommands(program.commands, locale, "\0")
        self._routes: dict[frozenset[int], Route] = {}

    def route(self, open_ranges: frozenset[int]) -> Route:
        """It is found when the phase is first met."""
        if open_ranges not in self._routes:
            if len(self._routes) == _MOST_ROUTES:
                self._routes.clear()
            try:
                route = self._by_range(open_ranges) or self._by_plan(open_ranges)
            except REFUSALS as error:
                log_refusal("block path", error)
                route = Route()
            self._routes[open_ranges] = route
        return self._routes[open_ranges]

    def _plan(self, open_ranges: frozenset[int], watched: int | None = None) -> Planner:
        """A planner that has done its work, on pattern spaces of several lines if it must."""
        for spaces in (self.on_lines, self.on_multiline):
            planner = Planner(self.program.commands, self.facts, self.config, open_ranges, watched)
            planner.run(self.on_lines, spaces)
            if not planner.needs_multiline or self.config.separator == "\0":
                break
        return planner

    def _by_plan(self, open_ranges: frozenset[int]) -> Route:
        planner = self._plan(open_ranges)
        return Route(planner.result(), tuple(planner.triggers))

    def _by_range(self, open_ranges: frozenset[int]) -> Route | None:
        for index, command in enumerate(self.program.commands):
            if {type(command.selector.first), type(command.selector.last)} == {Matching}:
                from gsed_py.blocks.ranges import PatternRange

                sides = (open_ranges - {index}, open_ranges | {index})
                try:
                    planners = [self._plan(ranges, index) for ranges in sides]
                    return Route(
                        pattern_range=PatternRange(command, index, planners, self.on_lines)
                    )
                except DeclinedError as error:
                    log_refusal("range path", error)
                    break
        return None
