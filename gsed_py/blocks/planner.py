"""Run a script symbolically, for one phase, to find its plan.

Some lines may need what no plan can do: the hold space, `N`, a loop, the start of a range. If a
pattern picks them out before anything has changed them, that pattern becomes a *trigger*: the
lines that match it take the line path, and the plan covers all the others.
"""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.plan import DROP, KEEP, Branch, Edited, Multiline, Plan, Printed, repeated
from gsed_py.pattern.analysis.facts import has_backrefs
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_LINE
from gsed_py.script.program import (
    Always,
    Brace,
    Command,
    Labelled,
    Matching,
    Selector,
    Substitute,
    Transliterate,
    WithText,
    label_indexes,
)
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.blocks import Edit
    from gsed_py.blocks.commands import BlockCommands, Selection
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.runtime.config import Config
    from gsed_py.script.facts import Facts

_MOST_FORKS = 60  # Each one costs a few frames of Python's stack.
_ONLY_EDITS = frozenset({table.EDITS, table.ADDS_SEPARATOR, table.SETS_FLAG})
_READS_EMPTY_HOLD = frozenset({table.READS_HOLD, table.TAKES_ENDING})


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
    """Call `run` once. The caller itself watches the ends of the range at the index `watched`."""

    def __init__(
        self,
        commands: tuple[Command, ...],
        facts: Facts,
        config: Config,
        open_ranges: frozenset[int],
        watched: int | None,
    ) -> None:
        self._commands = commands
        self._effects_at = facts.effects_at
        self._allowed = WITHIN_A_LINE
        if not facts.may(table.WRITES_HOLD):
            self._allowed |= _READS_EMPTY_HOLD
        self._labels = label_indexes(commands)
        tests = [i for i, effects in enumerate(facts.effects_at) if table.TESTS_FLAG in effects]
        self._last_test = max(tests, default=-1)  # No plan jumps back, so a later flag is unread.
        self._separator = config.separator
        self._end: Plan = DROP if config.quiet else KEEP
        self._open_ranges = open_ranges
        self._watched = watched
        self._plans: dict[State, Plan] = {}
        self._forks = 0
        self._outcome: Plan | str = ""  # Or why there is none.
        self.triggers: list[Selection] = []
        self.all_reach_range = False  # Whether every line comes to `watched` as it was read.
        self.needs_multiline = False  # Whether an edit was refused for adding a separator.

    def run(self, on_lines: BlockCommands, on_spaces: BlockCommands) -> None:
        """Triggers work on the lines as they were read, and the plan on the pattern spaces."""
        self._on_lines, self._on_spaces = on_lines, on_spaces
        self._terminator = on_spaces.terminator.encode()
        try:
            plan = self._plan(State())
        except DeclinedError as error:
            self._outcome = str(error)
        else:
            self._outcome = plan if on_spaces is on_lines else Multiline(plan)

    def result(self) -> Plan:
        if isinstance(self._outcome, str):
            raise DeclinedError(self._outcome)
        return self._outcome

    def scanner(self, pattern: Pattern) -> Selection:
        """For lines that the script may never test, as after a `q`. So it must be cheap."""
        if pattern.tree and has_backrefs(pattern.tree):
            raise DeclinedError("a back-reference is too costly to try on every line")
        return self._on_lines.selection(pattern)

    def _plan(self, state: State) -> Plan:
        if state not in self._plans:
            self._forks += 1
            if self._forks > _MOST_FORKS:
                raise DeclinedError("there are too many ways through the script")
            self._plans[state] = self._straight_run(state)
        return self._plans[state]

    def _straight_run(self, state: State) -> Plan:
        """Gather edits up to the first command that forks, prints or jumps."""
        edits: list[Edit] = []
        index, may_not_end = state.index, False
        while index < len(self._commands):
            command = self._commands[index]
            test = self._test(command, index, state)
            after = (command.end if isinstance(command, Brace) else index) + 1
            if test is command.selector.negated:
                index = after
            elif loop := self._as_loop(index):
                edits.append(loop)
                may_not_end = True
                state, index = self._after_edits(state, [index + 1]).but(replaced=False), index + 3
            elif isinstance(test, bool) and not self._effects_at[index]:
                index += 1
            elif edit := self._as_edit(test, index, after):
                edits.append(edit)
                state, index = self._after_edits(state, range(index, after)), after
            else:
                rest = self._guarded(test, command, state.at(index), after)
                break
        else:
            rest = self._end_cycle(self._end, state)
        return Edited(edits, rest) if may_not_end or (edits and rest is not DROP) else rest

    def _end_cycle(self, printed: Plan, state: State) -> Plan:
        if not state.appended:
            return printed
        return Printed(b"", printed, state.appended, self._terminator)

    def _test(self, command: Command, index: int, state: State) -> bool | Pattern:
        """Whether the addresses select the line, before any `!`; or the pattern that decides."""
        first, last = command.selector.first, command.selector.last
        if last is None:
            if isinstance(first, Matching):
                assert first.pattern
                return first.pattern
            return first is None or isinstance(first, Always)
        is_open = index in self._open_ranges
        awaited = last if is_open else first
        if index == self._watched:
            self.all_reach_range = self._forks == 1 and not state.edited
        elif isinstance(awaited, Matching):
            assert awaited.pattern
            self._trigger(awaited.pattern, state, "a range tests a line that has been edited")
        elif isinstance(awaited, Always):
            raise DeclinedError("a range opens or closes on every line")
        return is_open

    def _trigger(self, pattern: Pattern, state: State, reason: str) -> None:
        if state.edited:
            raise DeclinedError(reason)
        if (selection := self.scanner(pattern)) not in self.triggers:
            self.triggers.append(selection)

    def _edit_at(self, index: int) -> Edit:
        self._check_room(index)
        return self._on_spaces.edit(index)

    def _check_room(self, index: int) -> None:
        """A separator that is added to a pattern space must not look like the end of it."""
        adds = table.ADDS_SEPARATOR in self._effects_at[index]
        if adds and self._on_spaces.terminator == self._separator:
            self.needs_multiline = True
            raise DeclinedError("an edit may add the byte that ends a line")

    def _after_edits(self, state: State, indexes: range | list[int]) -> State:
        splits = any(table.ADDS_SEPARATOR in self._effects_at[index] for index in indexes)
        return state.but(edited=True, split=state.split or splits)

    def _only_edits(self, index: int) -> bool:
        is_edit = isinstance(self._commands[index], Substitute | Transliterate)
        return is_edit and self._effects_at[index] <= _ONLY_EDITS

    def _sets_live_flag(self, index: int) -> bool:
        return table.SETS_FLAG in self._effects_at[index] and index < self._last_test

    def _as_edit(self, test: bool | Pattern, index: int, after: int) -> Edit | None:
        """The command or brace group as one edit, if it only changes the pattern space."""
        command = self._commands[index]
        body = range(index + 1, after - 1) if isinstance(command, Brace) else [index]
        for inner in body:
            is_selective = inner != index and self._commands[inner].selector != Selector()
            if is_selective or not self._only_edits(inner) or self._sets_live_flag(inner):
                return None
        try:
            edited = Edited(list(map(self._edit_at, body)), KEEP)
            if isinstance(test, bool):
                return edited.run
            sides = (KEEP, edited) if command.selector.negated else (edited, KEEP)
            return Branch(self._on_spaces.selection(test), *sides).run
        except DeclinedError:
            return None

    def _as_loop(self, index: int) -> Edit | None:
        """`:a;s/x/y/;ta` as one edit, if that starts here."""
        match self._commands[index : index + 3]:
            case (Labelled(name=":"), Substitute() as edit, Labelled(name="t") as jump) if (
                self._labels.get(jump.label) == index
                and edit.selector == jump.selector == Selector()
                and self._only_edits(index + 1)
                and (edit.occurrence or 1) == 1
            ):
                assert edit.pattern
                try:
                    return repeated(
                        self._edit_at(index + 1), self._on_spaces.selection(edit.pattern)
                    )
                except DeclinedError:
                    pass
        return None

    def _guarded(self, test: bool | Pattern, command: Command, state: State, after: int) -> Plan:
        if isinstance(test, bool):
            return self._execute(command, state)
        sides = [lambda: self._execute(command, state), lambda: self._plan(state.at(after))]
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
            return Branch(self._on_spaces.selection(pattern), matching(), otherwise)
        except DeclinedError as error:
            self._trigger(pattern, state, str(error))
            return otherwise

    def _check_effects(self, command: Command, state: State) -> None:
        effects = self._effects_at[state.index]
        if beyond := effects - self._allowed:
            raise DeclinedError(f"{command.name} {min(beyond)}")
        if state.split and table.SEEKS_SEPARATOR in effects:
            raise DeclinedError(f"{command.name} {table.SEEKS_SEPARATOR}, which may hold one")

    def _execute(self, command: Command, state: State) -> Plan:
        """The plan for a line that the command does apply to."""
        if isinstance(command, Substitute):
            return self._substitute(command, state)
        self._check_effects(command, state)
        following = state.at(state.index + 1)
        match command:
            case Brace():
                return self._plan(following)
            case Command(name="d" | "D"):
                return self._end_cycle(DROP, state)
            case Command(name="p" | "P"):
                return self._print(self._plan(following))
            case Labelled(name="b" | "t" | "T"):
                return self._jump(command, following)
            case WithText(name="a" | "i" | "c"):
                return self._text(command, following)
            case Command(name="G"):
                self._check_room(state.index)
                end, added = self._terminator, self._separator.encode()
                rest = self._plan(self._after_edits(following, [state.index]))
                return Edited([lambda block: block.replace(end, added + end)], rest)
            case Transliterate():
                return self._edit(state, self._plan(self._after_edits(following, [state.index])))
            case _:
                raise DeclinedError(f"{command.name} has no form for blocks")

    def _print(self, rest: Plan) -> Plan:
        return KEEP if rest is DROP else Printed(None, rest, b"", self._terminator)

    def _jump(self, command: Labelled, following: State) -> Plan:
        taken = command.name == "b" or following.replaced == (command.name == "t")
        following = following if command.name == "b" else following.but(replaced=False)
        target = self._labels[command.label] if command.label else len(self._commands)
        if taken and target < following.index:
            raise DeclinedError(f"{command.name} jumps back")
        return self._plan(following.at(target) if taken else following)

    def _text(self, command: WithText, following: State) -> Plan:
        if not command.text or "\0" in command.text:
            raise DeclinedError(f"the text of {command.name} is empty, or holds a NUL")
        encode = self._on_spaces.locale.encode
        if command.name == "a":
            return self._plan(following.but(appended=following.appended + encode(command.text)))
        if command.name == "c" and following.index - 1 == self._watched:
            raise DeclinedError("c acts on the last line of a range alone")
        rest = self._end_cycle(DROP, following) if command.name == "c" else self._plan(following)
        if command.name == "c" and following.index - 1 in self._open_ranges:
            return rest
        return Printed(encode(command.text[:-1] + self._separator), rest, b"", self._terminator)

    def _edit(self, state: State, rest: Plan) -> Plan:
        return rest if rest is DROP else Edited([self._edit_at(state.index)], rest)

    def _substitute(self, command: Substitute, state: State) -> Plan:
        assert command.pattern
        sets_flag, following = self._sets_live_flag(state.index), state.at(state.index + 1)
        tells = command.prints or sets_flag

        def matching() -> Plan:
            self._check_effects(command, state)
            if tells and (command.occurrence or 1) > 1:
                raise DeclinedError("a line can match an s with a number, and stay as it is")
            rest = self._plan(self._after_edits(following, [state.index]).but(replaced=sets_flag))
            return self._edit(state, self._print(rest) if command.prints else rest)

        if not tells:
            try:
                return matching()
            except DeclinedError:
                pass
        return self._fork(command.pattern, state, matching, lambda: self._plan(following))
