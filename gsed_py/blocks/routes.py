"""The way through each phase of a script, found when the phase is first met."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.planner import Planner, State
from gsed_py.script.program import Matching
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.alternation import Alternation
    from gsed_py.blocks.plan import Plan
    from gsed_py.blocks.selection import Selection
    from gsed_py.blocks.stages import Stages

_MOST_ROUTES = 64


class Route(Value):
    """A plan for the lines that match no trigger, or an alternation for all lines, or neither."""

    plan: Plan | None = None
    triggers: tuple[Selection, ...] = ()
    alternation: Alternation | None = None


class Routes(dict[frozenset[int], Route]):
    """By the ranges that are open."""

    def __init__(self, stages: Stages, quiet: bool) -> None:
        self._stages = stages
        self._quiet = quiet

    def __missing__(self, open_ranges: frozenset[int]) -> Route:
        if len(self) == _MOST_ROUTES:
            self.clear()
        self[open_ranges] = route = self._alternating(open_ranges) or self._plain(open_ranges)
        return route

    def _plain(self, open_ranges: frozenset[int]) -> Route:
        planner = Planner(self._stages, self._quiet, open_ranges)
        try:
            return Route(planner.plan(State()), tuple(planner.triggers))
        except DeclinedError:
            return Route()

    def _alternating(self, open_ranges: frozenset[int]) -> Route | None:
        for index, command in enumerate(self._stages.commands):
            if {type(command.selector.first), type(command.selector.last)} == {Matching}:
                from gsed_py.blocks.alternation import Alternation

                try:
                    return Route(
                        alternation=Alternation(self._stages, self._quiet, open_ranges, index)
                    )
                except DeclinedError:
                    break
        return None
