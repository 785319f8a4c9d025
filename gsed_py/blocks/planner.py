"""Find the plan of a script for one phase, by following each way that a line can take through it.

A plan edits a line and then prints it. A way that needs more, such as the hold space, `N`, or an
edit after `p`, stays unplanned, and the blocks in which a line takes it go to the line path.
"""

from __future__ import annotations

from collections.abc import Callable

from gsed_py.blocks import BlockScript, DeclinedError, Edit, Phase, log_refusal
from gsed_py.blocks.commands import BlockCommands
from gsed_py.blocks.plan import (
    DROP,
    KEEP,
    Branch,
    Edits,
    Ending,
    Multiline,
    PatternRange,
    Plan,
    Unplanned,
    repeated,
)
from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_LINE
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Always, Brace, Command, Matching, Selector, WithText, patterns_of
from gsed_py.value import Value

_MOST_FORKS = 60  # Each one costs a few frames of Python's stack.
_MOST_MERGES = 3  # With more, the line path is the quicker.
_READS_EMPTY_HOLD = frozenset({table.READS_HOLD, table.TAKES_ENDING})


def plan_for(
    script: BlockScript, phase: Phase, on_lines: BlockCommands, on_spaces: BlockCommands
) -> Plan | PatternRange:
    """`on_spaces` is for pattern spaces that hold newlines."""

    def plan(phase: Phase, watched: int | None = None) -> Plan:
        try:
            return _Planner(script, phase, on_lines, watched).plan()
        except _AddsTerminatorError:
            if on_lines.terminator == on_spaces.terminator:
                raise DeclinedError("an edit may add the byte that ends a line") from None
            return Multiline(_Planner(script, phase, on_spaces, watched).plan())

    for index, command in enumerate(script.program.commands):
        if {type(command.selector.first), type(command.selector.last)} == {Matching}:
            sides = (phase.open_ranges - {index}, phase.open_ranges | {index})
            try:
                outside, inside = [plan(phase.but(open_ranges=ranges), index) for ranges in sides]
            except DeclinedError as error:
                log_refusal("range path", error)
                break
            first, last = [on_lines.search(end) for end in patterns_of(command)[:2] if end]
            return PatternRange(index, outside, inside, first, last, on_lines.terminator.encode())
    return plan(phase)


class _AddsTerminatorError(Exception):
    """An edit would put into a pattern space the byte that marks its end."""


class _Way(Value):
    """All that is known of a line on its way through the script."""

    index: int = 0  # The next command.
    edited: bool = False
    replaced: bool = False  # The flag of `t`.
    split: bool = False  # An edit may have put a separator into the pattern space.
    inserted: bytes = b""  # By `i` and `c`.
    copies: int = 0  # How often `p` has printed it.
    appended: bytes = b""  # By `a`.


class _Planner:
    """The caller itself watches the two patterns of the range at the index `watched`."""

    def __init__(
        self, script: BlockScript, phase: Phase, forms: BlockCommands, watched: int | None
    ) -> None:
        self._commands = script.program.commands
        self._effects_at = script.facts.effects_at
        self._flow = script.facts.flow
        self._config = script.config
        self._phase = phase
        self._forms = forms
        self._watched = watched
        self._allowed = WITHIN_A_LINE
        if not script.facts.may(table.WRITES_HOLD):
            self._allowed |= _READS_EMPTY_HOLD
        tests = [i for i, effects in enumerate(self._effects_at) if table.TESTS_FLAG in effects]
        self._last_test = max(tests, default=-1)  # No plan jumps back, so a later flag is unread.
        self._plans: dict[_Way, Plan] = {}
        self._forks = 0
        self._all_reach_watched = False  # As they were read.

    def plan(self) -> Plan:
        plan = self._from(_Way())
        if self._watched is not None and not self._all_reach_watched:
            raise DeclinedError("not every line comes to the range as it was read")
        if plan.merges > _MOST_MERGES or self._forks > _MOST_FORKS:
            raise DeclinedError("there are too many ways through the script")
        return plan

    def _from(self, way: _Way) -> Plan:
        if way not in self._plans:
            self._forks += 1
            if self._forks > _MOST_FORKS:
                raise DeclinedError("there are too many ways through the script")
            self._plans[way] = self._straight_on(way)
        return self._plans[way]

    def _straight_on(self, way: _Way) -> Plan:
        """Gather the edits up to the first command that forks, prints or jumps."""
        edits: list[Edit] = []
        has_loop = False  # It may never end, so it must run even on a line that is then dropped.
        while (index := way.index) < self._flow.end:
            if index == self._watched:
                self._all_reach_watched = self._forks == 1 and not way.edited
            is_settled = self._deciding_pattern(index) is None
            if is_settled and not self._selects(index):
                way = way.but(index=self._flow.after_skipping(index))
            elif not way.copies and (loop := self._as_loop(index)):
                edits.append(loop)
                has_loop = True
                way = self._edited(way, index + 3).but(replaced=False)
            elif not way.copies and (edit := self._as_edit(index)):
                edits.append(edit)
                way = self._edited(way, self._flow.after_skipping(index))
            elif is_settled and not (self._effects_at[index] or index in self._phase.unmet):
                way = way.but(index=index + 1)
            else:
                rest = self._addressed(way)
                break
        else:
            rest = self._end_cycle(way.but(copies=way.copies + (not self._config.quiet)))
        return Edits(edits, rest) if has_loop or (edits and rest is not DROP) else rest

    def _end_cycle(self, way: _Way) -> Plan:
        if way.inserted or way.appended or way.copies > 1:
            return Ending(way.inserted, way.copies, way.appended, self._forms.terminator.encode())
        return KEEP if way.copies else DROP

    # Addresses

    def _deciding_pattern(self, index: int) -> Pattern | None:
        """The pattern that selects a line, or that would open or close the range."""
        selector = self._commands[index].selector
        address = selector.last if index in self._phase.open_ranges else selector.first
        if selector.last and isinstance(address, Always):
            raise DeclinedError("a range opens or closes on every line")
        return address.pattern if isinstance(address, Matching) and index != self._watched else None

    def _selects(self, index: int) -> bool:
        """Whether the command applies to a line that its deciding pattern, if any, misses."""
        selector = self._commands[index].selector
        if selector.last:
            return (index in self._phase.open_ranges) != selector.negated
        return isinstance(selector.first, Always | None) != selector.negated

    def _addressed(self, way: _Way) -> Plan:
        """The plan from the addresses of a command on."""
        index = way.index

        def go_on(is_selected: bool) -> Plan:
            if is_selected:
                return self._execute(way)
            return self._from(way.but(index=self._flow.after_skipping(index)))

        pattern, selects = self._deciding_pattern(index), self._selects(index)
        if pattern is None:
            return go_on(selects)
        if self._commands[index].selector.last:
            return self._fork(pattern, lambda: Unplanned("a range turns"), go_on(selects))
        return self._fork(pattern, lambda: go_on(not selects), go_on(selects))

    def _fork(self, pattern: Pattern, matching: Callable[[], Plan], others: Plan) -> Plan:
        try:
            plan = matching()
        except DeclinedError as error:
            plan = Unplanned(str(error))
        return Branch(self._forms.finder(pattern), plan, others)

    # Edits

    def _edited(self, way: _Way, stop: int) -> _Way:
        """The way after the commands up to `stop`, which edit the pattern space."""
        if way.copies:
            raise DeclinedError("a line is edited after it has been printed")
        splits = any(table.ADDS_SEPARATOR in self._effects_at[i] for i in range(way.index, stop))
        if splits and self._forms.terminator == self._config.separator:
            raise _AddsTerminatorError
        return way.but(index=stop, edited=True, split=way.split or splits)

    def _only_edits(self, index: int) -> bool:
        is_edit = self._commands[index].name in ("s", "y") and index not in self._phase.unmet
        return is_edit and self._effects_at[index] <= table.ONLY_EDITS

    def _sets_live_flag(self, index: int) -> bool:
        return table.SETS_FLAG in self._effects_at[index] and index < self._last_test

    def _edit_at(self, index: int) -> Edit:
        self._edited(_Way(index), index + 1)  # It raises unless the terminator suits the edit.
        return self._forms.edit(index)

    def _as_edit(self, index: int) -> Edit | None:
        """The command or brace group as one edit, if it only changes the pattern space."""
        command, pattern = self._commands[index], self._deciding_pattern(index)
        if index in self._phase.unmet or (pattern and command.selector.last):
            return None
        body = [index]
        if isinstance(command, Brace):
            body = list(range(index + 1, self._flow.after_skipping(index) - 1))
        for inner in body:
            has_address = inner != index and self._commands[inner].selector != Selector()
            if has_address or not self._only_edits(inner) or self._sets_live_flag(inner):
                return None
        edits = Edits(list(map(self._edit_at, body)), KEEP)
        if pattern is None:
            return edits.run
        ways = (KEEP, edits) if command.selector.negated else (edits, KEEP)
        return Branch(self._forms.finder(pattern), *ways).run

    def _as_loop(self, index: int) -> Edit | None:
        """`:a;s/x/y/;ta` as one edit, if that starts here."""
        commands = self._commands[index : index + 3]
        if [command.name for command in commands] != [":", "s", "t"]:
            return None
        edit = SimpleSubstitute.of(commands[1])
        has_address = any(command.selector != Selector() for command in commands)
        if has_address or self._flow.jumps[index + 2] != index:
            return None
        if not edit or edit.skipped or not self._only_edits(index + 1):
            return None
        return repeated(self._edit_at(index + 1), self._forms.finder(edit.pattern))

    # Commands

    def _check(self, way: _Way) -> None:
        """Decline a command that no plan can run on this way."""
        name, effects = self._commands[way.index].name, self._effects_at[way.index]
        if way.index in self._phase.unmet:
            raise DeclinedError(f"{name} matches for the first time")
        if beyond := effects - self._allowed:
            raise DeclinedError(f"{name} {min(beyond)}")
        if way.split and table.SEEKS_SEPARATOR in effects:
            raise DeclinedError(f"{name} {table.SEEKS_SEPARATOR}, which may hold one")

    def _execute(self, way: _Way) -> Plan:
        """The plan for a line that the command does apply to."""
        index, command = way.index, self._commands[way.index]
        if edit := SimpleSubstitute.of(command):
            return self._substitute(edit, way)
        self._check(way)
        following = way.but(index=index + 1)
        match command:
            case Command(name="{"):
                return self._from(following)
            case Command(name="d" | "D"):
                return self._end_cycle(way)
            case Command(name="p" | "P"):
                return self._from(following.but(copies=way.copies + 1))
            case Command(name="b" | "t" | "T"):
                return self._jump(command.name, way)
            case WithText(name="a" | "i" | "c"):
                return self._text(command, way)
            case Command(name="G"):  # The hold space is empty.
                end, added = self._forms.terminator.encode(), self._config.separator.encode()
                rest = self._from(self._edited(way, index + 1))
                return Edits([lambda block: block.replace(end, added + end)], rest)
            case Command(name="y"):
                rest = self._from(self._edited(way, index + 1))
                return Edits([self._forms.edit(index)], rest)
        raise DeclinedError(f"{command.name} has no form for blocks")

    def _jump(self, name: str, way: _Way) -> Plan:
        is_taken = {"b": True, "t": way.replaced, "T": not way.replaced}[name]
        target = self._flow.jumps[way.index] if is_taken else way.index + 1
        if target <= way.index:
            raise DeclinedError(f"{name} jumps back")
        return self._from(way.but(index=target, replaced=way.replaced and name == "b"))

    def _text(self, command: WithText, way: _Way) -> Plan:
        if not command.text or "\0" in command.text:
            raise DeclinedError(f"the text of {command.name} is empty, or holds a NUL")
        encode, following = self._forms.locale.encode, way.but(index=way.index + 1)
        if command.name == "a":
            return self._from(following.but(appended=way.appended + encode(command.text)))
        if way.copies:
            raise DeclinedError(f"{command.name} prints after the line has been printed")
        text = encode(command.text[:-1] + self._config.separator)
        following = following.but(inserted=way.inserted + text)
        if command.name == "i":
            return self._from(following)
        if way.index == self._watched:
            raise DeclinedError("c acts on the last line of a range alone")
        return self._end_cycle(way if way.index in self._phase.open_ranges else following)

    def _substitute(self, edit: SimpleSubstitute, way: _Way) -> Plan:
        """An `s` of which it may matter whether it matched."""
        index = way.index
        sets_flag, prints = self._sets_live_flag(index), table.PRINTS in self._effects_at[index]

        def matching() -> Plan:
            self._check(way)
            if edit.skipped and (prints or sets_flag):
                raise DeclinedError("a line can match an s with a number, and stay as it is")
            following = self._edited(way, index + 1)
            rest = self._from(following.but(replaced=sets_flag, copies=int(prints)))
            return rest if rest is DROP else Edits([self._edit_at(index)], rest)

        if self._only_edits(index) and not (sets_flag or way.copies):
            return matching()
        return self._fork(edit.pattern, matching, self._from(way.but(index=index + 1)))
