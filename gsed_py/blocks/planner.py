"""Run a script symbolically, for one phase, to find its plan.

Some lines may need what no plan can do: the hold space, `N`, a loop, the start of a range. If a
pattern picks them out before anything has changed them, that pattern becomes a *trigger*: the
lines that match it take the line path, and the plan covers all the others.
"""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.plan import DROP, KEEP, Branch, Edited, Plan, Printed
from gsed_py.script.program import (
    Always,
    Brace,
    Command,
    Labelled,
    Matching,
    Substitute,
    Transliterate,
    WithText,
    label_indexes,
)
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.blocks.edits import Edit
    from gsed_py.blocks.selection import Selection
    from gsed_py.blocks.stages import Stages
    from gsed_py.pattern.syntax.tree import Pattern

_MOST_FORKS = 60  # Each one costs a few frames of Python's stack.


class State(Value):
    """All that is known of a line on its way through the script."""

    index: int = 0
    edited: bool = False
    replaced: bool = False
    appended: bytes = b""  # By `a`, for the end of the cycle.
    split: bool = False  # An edit may have put a separator into the pattern space.

    def at(self, index: int) -> State:
        return self.but(index=index)


class Planner:
    """The caller itself watches the ends of the range at the index `settled`."""

    def __init__(
        self, stages: Stages, quiet: bool, open_ranges: frozenset[int], settled: int | None = None
    ) -> None:
        self._settled = settled
        self.watches_all = False  # Whether every line comes to that range as it was read.
        self._stages = stages
        self._commands = stages.commands
        self._labels = label_indexes(self._commands)
        self._has_flag = any(command.name in "tT" for command in self._commands)
        self._hold_is_empty = not any(command.name in "hHx" for command in self._commands)
        self._end: Plan = DROP if quiet else KEEP
        self._open_ranges = open_ranges
        self._plans: dict[State, Plan] = {}
        self._forks = 0
        self.triggers: list[Selection] = []

    def plan(self, state: State) -> Plan:
        """Raises DeclinedError if there is none."""
        if state not in self._plans:
            self._forks += 1
            if self._forks > _MOST_FORKS:
                raise DeclinedError
            self._plans[state] = self._straight_run(state)
        return self._plans[state]

    def _straight_run(self, state: State) -> Plan:
        """Gather edits up to the first command that forks, prints or jumps."""
        edits: list[Edit] = []
        while state.index < len(self._commands):
            command = self._commands[state.index]
            test = self._test(command, state)
            after = (command.end if isinstance(command, Brace) else state.index) + 1
            if test is command.selector.negated:
                state = state.at(after)
            elif isinstance(test, bool) and command.name in "{}:":
                state = state.at(state.index + 1)
            elif edit := self._as_edit(test, state.index, after):
                edits.append(edit)
                state = state.but(index=after, edited=True)
            else:
                rest = self._guarded(test, command, state, after)
                break
        else:
            rest = self._end_cycle(self._end, state)
        return Edited(edits, rest) if edits and rest is not DROP else rest

    def _end_cycle(self, printed: Plan, state: State) -> Plan:
        if not state.appended:
            return printed
        return Printed(b"", printed, state.appended, self._stages.separator.encode())

    def _test(self, command: Command, state: State) -> bool | Pattern:
        """Whether the addresses select the line, before any `!`; or the pattern that decides."""
        first, last = command.selector.first, command.selector.last
        if last is None:
            if isinstance(first, Matching):
                assert first.pattern
                return first.pattern
            return first is None or isinstance(first, Always)
        is_open = state.index in self._open_ranges
        awaited = last if is_open else first
        if state.index == self._settled:
            self.watches_all = self._forks == 1 and not state.edited
        elif isinstance(awaited, Matching):
            assert awaited.pattern
            self._trigger(awaited.pattern, state)
        elif isinstance(awaited, Always):
            raise DeclinedError
        return is_open

    def _trigger(self, pattern: Pattern, state: State) -> None:
        if state.edited:
            raise DeclinedError
        if (selection := self._stages.selection(pattern)) not in self.triggers:
            self.triggers.append(selection)

    def _as_edit(self, test: bool | Pattern, index: int, after: int) -> Edit | None:
        """The command or block as one edit, if it does nothing but change the pattern space."""
        command = self._commands[index]
        body = range(index + 1, after - 1) if isinstance(command, Brace) else [index]
        for inner in map(self._commands.__getitem__, body):
            selected = inner is not command and (inner.selector.first or inner.selector.negated)
            if selected or not self._only_edits(inner):
                return None
        try:
            edited = Edited(list(map(self._stages.edit, body)), KEEP)
            if isinstance(test, bool):
                return edited.run
            sides = (KEEP, edited) if command.selector.negated else (edited, KEEP)
            return Branch(self._stages.selection(test), *sides).run
        except DeclinedError:
            return None

    def _only_edits(self, command: Command) -> bool:
        if isinstance(command, Substitute):
            acts = command.prints or command.evaluates or command.path or self._has_flag
            return not acts and not self._stages.splits_lines(command)
        return isinstance(command, Transliterate) and not self._stages.splits_lines(command)

    def _guarded(self, test: bool | Pattern, command: Command, state: State, after: int) -> Plan:
        if isinstance(test, bool):
            return self._execute(command, state)
        sides = [lambda: self._execute(command, state), lambda: self.plan(state.at(after))]
        return self._fork(test, state, *(reversed(sides) if command.selector.negated else sides))

    def _fork(
        self,
        pattern: Pattern,
        state: State,
        matching: Callable[[], Plan],
        others: Callable[[], Plan],
    ) -> Plan:
        otherwise = others()
        try:
            return Branch(self._stages.selection(pattern), matching(), otherwise)
        except DeclinedError:
            self._trigger(pattern, state)
            return otherwise

    def _execute(self, command: Command, state: State) -> Plan:
        """The plan for a line that the command does apply to."""
        following = state.at(state.index + 1)
        match command:
            case Command(name="{"):
                return self.plan(following)
            case Command(name="P" | "D") if state.split:
                raise DeclinedError  # Only without a separator are they the same as p and d.
            case Command(name="d" | "D"):
                return self._end_cycle(DROP, state)
            case Command(name="p" | "P"):
                return self._print(self.plan(following))
            case Labelled():
                return self._jump(command, following)
            case WithText(name="a" | "i" | "c"):
                return self._text(command, following)
            case Command(name="G") if self._hold_is_empty:
                end = self._stages.separator.encode()
                rest = self.plan(following.but(edited=True, split=True))
                return Edited([lambda block: block.replace(end, end + end)], rest, splits=True)
            case Transliterate():
                return self._edit(command, state, self.plan(self._after_edit(command, state)))
            case Substitute():
                return self._substitute(command, state)
            case _:
                raise DeclinedError

    def _print(self, rest: Plan) -> Plan:
        return KEEP if rest is DROP else Printed(None, rest, b"", self._stages.separator.encode())

    def _jump(self, command: Labelled, following: State) -> Plan:
        taken = command.name == "b" or following.replaced == (command.name == "t")
        following = following if command.name == "b" else following.but(replaced=False)
        target = self._labels[command.label] if command.label else len(self._commands)
        if taken and target < following.index:
            raise DeclinedError
        return self.plan(following.at(target) if taken else following)

    def _text(self, command: WithText, following: State) -> Plan:
        separator, encode = self._stages.separator, self._stages.locale.encode
        line = encode(command.text and command.text[:-1] + separator)
        if not line:  # `a\` with no text still supplies a missing newline.
            raise DeclinedError
        if command.name == "a":
            return self.plan(following.but(appended=following.appended + encode(command.text)))
        rest = self._end_cycle(DROP, following) if command.name == "c" else self.plan(following)
        if command.name == "c" and following.index - 1 in self._open_ranges:
            return rest
        return Printed(line, rest, b"", encode(separator))

    def _after_edit(self, command: Command, state: State) -> State:
        split = state.split or self._stages.splits_lines(command)
        return state.but(index=state.index + 1, edited=True, split=split)

    def _edit(self, command: Command, state: State, rest: Plan) -> Plan:
        edits = [self._stages.edit(state.index)]
        return (
            rest if rest is DROP else Edited(edits, rest, splits=self._stages.splits_lines(command))
        )

    def _substitute(self, command: Substitute, state: State) -> Plan:
        assert command.pattern
        tells = command.prints or self._has_flag

        def matching() -> Plan:
            # With a number, a line can match and still have nothing replaced.
            if command.evaluates or command.path or (tells and (command.occurrence or 1) > 1):
                raise DeclinedError
            rest = self.plan(self._after_edit(command, state).but(replaced=self._has_flag))
            return self._edit(command, state, self._print(rest) if command.prints else rest)

        if not tells:
            try:
                return matching()
            except DeclinedError:
                pass
        return self._fork(
            command.pattern, state, matching, lambda: self.plan(state.at(state.index + 1))
        )
