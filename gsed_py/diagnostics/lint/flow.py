"""Mistakes that follow from the order in which commands can run."""

from __future__ import annotations

from gsed_py.diagnostics.lint.finding import Finding
from gsed_py.diagnostics.notes import NEWLINES
from gsed_py.pattern.syntax.tree import Choice, Group, Lazy, Look, Repeat, Sequence
from gsed_py.script import commands as table
from gsed_py.script.facts import Facts
from gsed_py.script.program import Brace, Labelled, Transliterate, patterns_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.diagnostics.source import Source
    from gsed_py.pattern.syntax.tree import Node
    from gsed_py.script.program import Command


class _Flow:
    """Where one cycle can go. The index after the last command stands for printing the line."""

    def __init__(self, source: Source, separator: str) -> None:
        self._commands = commands = source.commands
        self.facts = Facts(commands, separator)
        self._labels = source.labels
        self.end = len(commands)
        self.reachable = self.from_any([0])

    def from_any(self, starts: Iterable[int]) -> set[int]:
        seen, stack = set(), list(starts)
        while stack:
            if (index := stack.pop()) not in seen:
                seen.add(index)
                stack += self._next(index) if index < self.end else []
        return seen

    def after_running(self, index: int) -> list[int]:
        command, effects = self._commands[index], self.facts.effects_at[index]
        if table.JUMPS in effects and isinstance(command, Labelled):
            target = self._labels[command.label] if command.label else self.end
            return [target, index + 1] if table.TESTS_FLAG in effects else [target]
        if table.ENDS_CYCLE in effects:
            return [0] if table.RESTARTS in effects else []
        if table.QUITS in effects:
            return [self.end] if table.PRINTS in effects else []
        return [index + 1, self.end] if table.READS_INPUT in effects else [index + 1]

    def _next(self, index: int) -> list[int]:
        command = self._commands[index]
        if not (command.selector.first or command.selector.negated):
            return self.after_running(index)
        return [
            command.end if isinstance(command, Brace) else index + 1,
            *self.after_running(index),
        ]


def check(source: Source, line: CommandLine) -> Iterator[Finding]:
    flow = _Flow(source, line.separator)
    if line.separator == "\n":
        yield from _newlines(source, flow)
    if line.last("in_place"):
        yield from _empties_file(source, line, flow)
    yield from _unreachable(source, flow)
    yield from _unused_labels(source, flow)


def _newlines(source: Source, flow: _Flow) -> Iterator[Finding]:
    adders = [
        i for i, effects in enumerate(flow.facts.effects_at) if table.ADDS_SEPARATOR in effects
    ]
    if adders and flow.facts.has_empty_pattern:  # `//` may use any pattern again, later.
        return
    with_newline = flow.from_any([after for index in adders for after in flow.after_running(index)])
    message = (
        "this never matches, since a line is read without its newline; "
        "join lines with N first, or use -z"
    )
    for index, command in enumerate(source.commands):
        if index in with_newline or not command.span:
            continue
        if isinstance(command, Transliterate) and command.source == "\n":
            yield Finding("newline-never-matches", message, source.argument(command))
        for pattern in patterns_of(command):
            if pattern and pattern.tree and (node := _needed_newline(pattern.tree)):
                yield Finding("newline-never-matches", message, node.span)


def _needed_newline(node: Node) -> Node | None:
    """A newline that the node cannot match without."""
    match node:
        case Sequence(parts):
            return next(filter(None, map(_needed_newline, parts)), None)
        case Choice(parts):
            needed = list(map(_needed_newline, parts))
            return needed[0] if all(needed) else None
        case Group(body) | Lazy(body) | Look(body, negated=False):
            return _needed_newline(body)
        case Repeat(body, least):
            return _needed_newline(body) if least else None
        case _:
            return node if node in NEWLINES else None


def _empties_file(source: Source, line: CommandLine, flow: _Flow) -> Iterator[Finding]:
    if any(_prints_by_itself(flow.facts.effects_at[i]) for i in flow.reachable - {flow.end}):
        return
    if option := line.last("quiet"):
        cause = f"nothing is printed under {option.spelling}; drop {option.spelling}, or add p"
    elif source.program.quiet:
        cause = "nothing is printed after #n; drop that, or add p"
    elif flow.end not in flow.reachable:
        cause = "no line is printed; give the command that drops them an address"
    else:
        return
    yield Finding("empties-file", f"editing in place empties each file, since {cause}")


def _prints_by_itself(effects: frozenset[str]) -> bool:
    """`n` and `q` print only what the end of the cycle would, so not under -n."""
    is_automatic = table.READS_INPUT in effects or table.QUITS in effects
    return table.QUEUES in effects or (table.PRINTS in effects and not is_automatic)


def _unreachable(source: Source, flow: _Flow) -> Iterator[Finding]:
    """One finding for each stretch of commands."""
    last: Command | None = None  # The one before the stretch.
    for index, command in enumerate(source.commands):
        if index in flow.reachable:
            last = command
        elif last and flow.facts.effects_at[index]:
            message = (
                f"this never runs, since no line gets past the {last.name} before it; "
                f"remove it, or give the {last.name} an address"
            )
            yield Finding("unreachable", message, command.span)
            last = None


def _unused_labels(source: Source, flow: _Flow) -> Iterator[Finding]:
    labelled = [(i, c) for i, c in enumerate(source.commands) if isinstance(c, Labelled)]
    jumps = {index for index, _ in labelled if table.JUMPS in flow.facts.effects_at[index]}
    targets = {command.label for index, command in labelled if index in jumps}
    for index, command in labelled:
        if index in jumps:
            continue
        label = source.printable(command.label)
        if command.label not in targets:
            message = f"nothing jumps to {label}; remove it, or name it after a b or t"
            yield Finding("unused-label", message, command.span)
        elif source.labels[command.label] != index:
            message = f"every jump to {label} goes to a later label of that name; rename one"
            yield Finding("unused-label", message, command.span)
