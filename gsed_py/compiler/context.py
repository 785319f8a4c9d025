"""What all the parts of the generator share, and the fragments of code that they all write.

The variables of the generated function:

    ps, hs      the pattern space and the hold space
    ln          the line number
    lines       the rest of the current batch of lines
    tail        whether this line ends a block, so that it may be the last line of all
    put         prints a line and a newline
    emit        prints the pattern space: `put`, unless the line had no newline
    appended    the text that `a` and `R` have queued, unless that goes to `appends`
    replaced    the flag of t and T
    used        the pattern that `//` stands for
    gone        how much of the start of `ps` does not count; see `loops.py`
    endings     under --crlf, how the lines in the spaces end; see `streams/crlf.py`
    unmet       under --require-match, the commands that have not matched yet
    at          the segment to go on from
"""

from __future__ import annotations

from gsed_py.compiler.writer import Layout, Writer
from gsed_py.pattern.analysis.facts import required_upper
from gsed_py.script import commands as table
from gsed_py.script.facts import Facts
from gsed_py.script.program import Substitute, WithText
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.runtime.config import Config
    from gsed_py.script.program import Command, Program
    from gsed_py.text import Locale

_SHORT_TEXT = 256  # Characters. So many for each line of a batch can wait without a check.
_MOST_QUEUED = 1 << 20  # Characters of output that may wait for the end of a batch.
_MOST_FOR_A_FILE = 1 << 16  # Likewise, for each file of `w`.
_MANY_COMMANDS = 50  # Most patterns of a longer script meet no line that holds their literal,
_HUGE = 2000  # and most patterns of a huge one are never tried at all.
_MOVES_LINES = {table.READS_INPUT, table.READS_HOLD, table.WRITES_HOLD, table.RESTARTS}


class Needs(Value):
    """The bookkeeping that the generated function does. The plain path does all of it."""

    line_numbers: bool = True
    replaced_flag: bool = True  # For t and T.
    appends: bool = True
    raw_appends: bool = True  # Some queued item is a file (`r`), or an `a` with no text.
    whole_appends: bool = False  # Each surely ends in the separator, and all are short.
    hold_ending: bool = True  # Whether a line had its newline travels with g G h H x and e.
    spare_ending: bool = True  # For `e`, which takes that from the last `s`.
    last_pattern: bool = True  # For `//`.


def _queues_text(command: Command) -> bool:
    """Whether all that the command queues is text, and none of it empty."""
    return command.name == "R" or (isinstance(command, WithText) and command.text != "")


def _needs_of(program: Program, facts: Facts, separator: str) -> Needs:
    pairs = zip(program.commands, facts.effects_at, strict=True)
    queued = [command for command, effects in pairs if table.QUEUES in effects]
    texts = [command.text if isinstance(command, WithText) else "" for command in queued]
    are_short = sum(map(len, texts)) <= _SHORT_TEXT
    return Needs(
        line_numbers=facts.uses_line_numbers,
        replaced_flag=facts.may(table.TESTS_FLAG),
        appends=bool(queued),
        raw_appends=not all(map(_queues_text, queued)),
        whole_appends=are_short and all(text.endswith(separator) for text in texts),
        hold_ending=facts.may(table.TAKES_ENDING),
        spare_ending=facts.may(table.RUNS_SHELL),
        last_pattern=facts.has_empty_pattern,
    )


def _may_trim(program: Program, facts: Facts) -> bool:
    """Whether a loop might take the front off the pattern space again and again."""
    removes = any(isinstance(c, Substitute) and not c.replacement for c in program.commands)
    return not facts.has_empty_pattern and (removes or facts.may(table.RESTARTS))


class Context:
    def __init__(self, program: Program, facts: Facts, config: Config, locale: Locale) -> None:
        self.program = program
        self.facts = facts
        self.config = config
        self.locale = locale
        self.fast = config.fast
        self.needs = _needs_of(program, facts, config.separator) if self.fast else Needs()
        self.layout = Layout(program.commands, facts)
        self.code = Writer()
        self.separator = repr(config.separator)
        self.follows_endings = config.crlf and (
            config.separator != "\n" or facts.may(*_MOVES_LINES)
        )
        self.trims = self.fast and self.layout.loops and _may_trim(program, facts)
        self._files: dict[bytes, int] = {}
        self.variables: dict[str, str] = {}  # With the value that each starts from.
        self._matchers: dict[tuple[int, bool], Matcher] = {}  # By identity: hashing a tree is slow.

    def variable(self, name: str, initial: str) -> str:
        """A local variable, which is set anew for each separate input."""
        self.variables[name] = initial
        return name

    def substitute_at(self, index: int) -> Substitute:
        command = self.program.commands[index]
        assert isinstance(command, Substitute)
        return command

    def compiles_early(self, pattern: Pattern) -> bool:
        """Whether to compile the pattern now, so that the code can call its engine directly."""
        most = _MANY_COMMANDS if required_upper(pattern, self.locale).strip() else _HUGE
        return len(self.program.commands) <= most

    def matcher(self, pattern: Pattern, *, needs_groups: bool = True) -> Matcher:
        from gsed_py.pattern.engines.matcher import matcher_for  # Literal text needs no engine.

        key, limits = (id(pattern), needs_groups), self.config.limits
        if key not in self._matchers:
            self._matchers[key] = matcher_for(
                pattern.but(needs_groups=needs_groups),
                self.locale,
                interruptible=bool(limits and limits.timeout is not None),
            )
        return self._matchers[key]

    def front(self, pattern: Pattern) -> str:
        """The name of a `Front` for the pattern."""
        from gsed_py.runtime.substitution import Front

        return self.code.constant("front", Front(self.matcher(pattern)))

    def cut(self) -> None:
        """Make `ps` the pattern space itself."""
        if self.trims:
            self.code.line("if gone: ps = ps[gone:]; gone = 0")

    def file_variable(self, method: str, path: bytes) -> str:
        """A variable for what a method of `SideFiles` gives for the path.

        The second process has no files, and is given only lines that need none.
        """
        number = self._files.setdefault(path, len(self._files))
        return self.variable(
            f"{method}_{number}", f"machine.files and machine.files.{method}({path!r})"
        )

    def write_file(self, path: bytes, text: str, terminated: str) -> None:
        output = self.file_variable("output", path)
        if path.startswith(b"/dev/") and path != b"/dev/null":  # The main output may go there too.
            self.code.line("machine.output.drain()")
        self.code.line(
            f"{output}.put({text}) if {terminated} else {output}.put_unterminated({text})",
            f"if len({text}) * len({output}.queue) > {_MOST_FOR_A_FILE}: {output}.drain()",
        )

    def use(self, pattern: Pattern, *, is_address: bool) -> str | None:
        """An expression, always true, that makes `//` stand for the pattern, if that is needed."""
        if not self.needs.last_pattern:
            return None
        return f"(used := {self.code.constant('used', (self.matcher(pattern), is_address))})"

    def observe(self, call: str) -> None:
        if self.config.observed:
            self.code.line("observer." + call)

    def follow_endings(self, name: str, other: str = "hs") -> None:
        """Under --crlf, tell `Endings.follow` of a command that is about to run."""
        if not self.follows_endings:
            return
        test = "endings.differ or not endings.hold" if name in "ghHx" else "endings.differ"
        with self.code.when(test):
            self.cut()
            self.code.line(f"endings.follow({name!r}, ps, {other})")

    def selected(self, index: int) -> None:
        """The bookkeeping for a command whose addresses have selected the line."""
        self.observe(f"selected({index})")
        command = self.program.commands[index]
        if command.selector.first and not isinstance(command, Substitute):
            self.meet(index)

    def before(self, index: int) -> None:
        """The bookkeeping for a command that is about to run. Those that read do their own."""
        effects = self.facts.effects_at[index]
        if effects.isdisjoint(_MOVES_LINES) and table.EDITS in effects:
            self.follow_endings("s")
        elif not effects.isdisjoint(_MOVES_LINES) and table.READS_INPUT not in effects:
            self.follow_endings(self.program.commands[index].name)

    def after(self, index: int) -> None:
        """The bookkeeping for a command that has run."""
        self.observe(f"after({index}, ps, hs)")

    def while_endings_alike(self, *conditions: str) -> str:
        """The condition for a shortcut, which moves or prints lines without their endings."""
        if self.follows_endings:
            conditions += ("not endings.differ",)
        return " and ".join(conditions)

    def print(self, text: str, printer: str = "emit") -> None:
        """Print the pattern space, or a part from its start."""
        with self.code.when(self.while_endings_alike()):
            self.code.line(f"{printer}({text})")
        if self.follows_endings:
            self.code.line(f"else: endings.print(machine.output, {printer}, {text}, ps)")

    def autoprint(self) -> None:
        if not self.config.quiet:
            self.cut()
            self.print("ps")

    def flush_appends(self) -> None:
        if self.needs.raw_appends:
            self.code.line("if appends: machine.flush_appends()")
        elif self.needs.appends and not self.needs.whole_appends:
            self.code.line("if appended: machine.output.put_text(appended); appended = ''")
        elif self.needs.appends:
            self.code.line("if appended: put(appended[:-1]); appended = ''")

    def limit_queue(self) -> None:
        """For the places where one batch of input can make any amount of output."""
        self.code.line(f"if len(queue) * (len(ps) + 1) > {_MOST_QUEUED}: machine.output.drain()")

    def next_batch(self, index: int | None) -> None:
        """Fetch more lines, for the command at `index` or between two cycles.

        The spaces move to the machine and back: with a second reference to one, each `H` or `N`
        would copy all of it.
        """
        self.cut()
        self.code.line(
            "machine.park(ps, hs, hold_emit is put)",
            "ps = hs = ''",
            f"batch = machine.next_batch({index})",
            "ps, hs = machine.unpark()",
        )
        if index is None:
            self.code.line("if batch is None: break")
        self.code.line("lines, emit, tail, ln = batch")

    def new_line(self) -> None:
        """The bookkeeping for a line that has just been read."""
        if self.needs.line_numbers:
            self.code.line("ln += 1")
        if self.needs.hold_ending:
            self.code.line("emit = batch[1]")
        self.clear_flag()

    def meet(self, index: int) -> None:
        """Under --require-match, note that the command has matched."""
        if self.config.require_match:
            self.code.line(f"unmet.discard({index})")

    def set_flag(self) -> None:
        if self.needs.replaced_flag:
            self.code.line("replaced = True")

    def clear_flag(self) -> None:
        if self.needs.replaced_flag:
            self.code.line("replaced = False")

    def end_cycle(self, *, prints: bool = True) -> None:
        self.observe("end_cycle()")
        if prints:
            self.autoprint()
        self.next_cycle()

    def next_cycle(self) -> None:
        self.flush_appends()
        self.code.line("break" if self.layout.loops else "continue")

    def jump(self, origin: int, target: int) -> None:
        if any(table.PRINTS in effects for effects in self.facts.effects_at[target:origin]):
            self.limit_queue()
        self.go_to(target)

    def go_to(self, target: int) -> None:
        if len(self.layout.starts) > 1:
            self.code.line(f"at = {target}")
        self.code.line("continue")
