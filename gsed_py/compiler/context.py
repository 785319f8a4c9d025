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
    gone        how much of the start of `ps` does not count; see `commands.py`
    endings     under --crlf, how the lines in the spaces end; see `streams/crlf.py`
    unmet       under --require-match, the commands that have not matched yet
    at          the segment to go on from
"""

from __future__ import annotations

from gsed_py.pattern.analysis.facts import required_uppers
from gsed_py.script import commands as table
from gsed_py.script.program import Brace, Substitute, WithText

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.runtime.config import Config
    from gsed_py.script.facts import Facts
    from gsed_py.script.program import Command, Program
    from gsed_py.text import Locale

AT_END = "tail and at_end()"
FLUSH_BYTES = "if appends: machine.flush_appends()"  # For a queue that `appended` cannot hold.
MOVES_LINES = {table.READS_INPUT, table.READS_HOLD, table.WRITES_HOLD, table.RESTARTS}

_MOST_NESTED = 24  # Python allows 100 indents, and the code of one command takes some too.
SHORT_TEXT = 64  # Characters. So many for each line of a batch can wait without a check.
_MOST_QUEUED = 1 << 20  # Characters of output that may wait for the end of a batch.
_MOST_FOR_A_FILE = 1 << 16  # Likewise, for each file of `w`.
_MANY_COMMANDS = 50  # Most patterns of a longer script meet no line that holds their literal,
_HUGE = 2000  # and most patterns of a huge one are never tried at all.


class Writer:
    """`with writer.indented("if x:"):` indents what is written inside it.

    Users' text gets in only through `repr` or `constant`.
    """

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._indent = ""
        self._open_bodies: list[tuple[str, int]] = []  # The indent outside, and the first line.
        self.constants: dict[str, object] = {}
        self._names: dict[int, str] = {}

    def line(self, *lines: str) -> None:
        self.lines.extend([self._indent + line for line in lines])

    def indented(self, heading: str) -> Writer:
        self.line(heading)
        self._open_bodies.append((self._indent, len(self.lines)))
        self._indent += "    "
        return self

    def when(self, condition: str | None) -> Writer:
        """An `if`, or nothing at all if there is no condition."""
        if condition:
            return self.indented(f"if {condition}:")
        self._open_bodies.append((self._indent, -1))
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        outer, first_line = self._open_bodies.pop()
        if first_line == len(self.lines):
            self.line("pass")
        self._indent = outer

    def constant(self, stem: str, value: object) -> str:
        """A global name for the value."""
        if id(value) not in self._names:
            name = self._names[id(value)] = f"{stem}_{len(self.constants)}"
            self.constants[name] = value
        return self._names[id(value)]


class Layout:
    """Python has no goto. So the commands are cut into *segments* where a jump can reach them.

    A loop around them skips to the segment named by the variable `at`, and runs on from there.
    """

    def __init__(self, commands: tuple[Command, ...], facts: Facts) -> None:
        targets = set(facts.flow.used_labels)
        # The brace groups that are a jump to their `}` and not an `if`.
        self.flat_braces: set[int] = set()
        heights = [0]  # Of each open group so far; a jump target counts as too high.
        opened: list[int] = []
        for index, command in enumerate(commands):
            if isinstance(command, Brace):
                opened.append(index)
                heights.append(0)
            elif command.name == "}":
                start, height = opened.pop(), heights.pop() + 1
                heights[-1] = max(heights[-1], height)
                if height > _MOST_NESTED:
                    self.flat_braces.add(start)
                    targets.add(index)
            elif index in targets:
                heights[-1] = _MOST_NESTED
        self.starts = sorted(targets | {0})
        self.loops = bool(targets) or facts.may(table.RESTARTS)


class Context:
    def __init__(self, program: Program, facts: Facts, config: Config, locale: Locale) -> None:
        self.program = program
        self.facts = facts
        self.config = config
        self.locale = locale
        self.fast = config.fast
        self.layout = Layout(program.commands, facts)
        self.code = Writer()
        self.separator = repr(config.separator)
        self.follows_endings = config.crlf and (config.separator != "\n" or facts.may(*MOVES_LINES))
        # Whether a loop might take the front off the pattern space again and again.
        removes = any(isinstance(c, Substitute) and not c.replacement for c in program.commands)
        may_trim = self.layout.loops and (removes or facts.may(table.RESTARTS))
        self.trims = self.fast and may_trim and not facts.has_empty_pattern
        self.counts_lines = facts.uses_line_numbers or not self.fast
        self.keeps_last_pattern = facts.has_empty_pattern or not self.fast
        self.flush_code = self._flush_code()
        self._files: dict[bytes, int] = {}
        self.variables: dict[str, str] = {}  # With the value that each starts from.
        self._matchers: dict[tuple[int, bool], Matcher] = {}  # By identity: hashing a tree is slow.

    def needs(self, effect: str) -> bool:
        """Whether to do the bookkeeping for an effect. The plain path does all of it."""
        return effect in self.facts.effects or not self.fast

    def _flush_code(self) -> str | None:
        """The code that prints what `a`, `r` and `R` have queued: the shortest that will do."""
        pairs = zip(self.program.commands, self.facts.effects_at, strict=True)
        queued = [command for command, effects in pairs if table.QUEUES in effects]
        texts = [command.text for command in queued if isinstance(command, WithText)]
        if not self.fast or "" in texts or any(command.name == "r" for command in queued):
            return FLUSH_BYTES
        if not queued:
            return None
        whole_lines = [text for text in texts if text.endswith(self.config.separator)]
        if len(whole_lines) == len(queued) and sum(map(len, texts)) <= SHORT_TEXT:
            return "if appended: put(appended[:-1]); appended = ''"
        return "if appended: machine.output.put_text(appended); appended = ''"

    def variable(self, name: str, initial: str) -> str:
        """A local variable, which is set anew for each separate input."""
        self.variables[name] = initial
        return name

    def compiles_early(self, pattern: Pattern) -> bool:
        """Whether to compile the pattern now, so that the code can call its engine directly."""
        if (count := len(self.program.commands)) <= _MANY_COMMANDS:
            return True
        return count <= _HUGE and not all(map(str.strip, required_uppers(pattern, self.locale)))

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
        if not self.keeps_last_pattern:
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
        if self.flush_code:
            self.code.line(self.flush_code)

    def limit_queue(self, size: str = "(len(ps) + 1)") -> None:
        """For the places where one batch of input can make any amount of output.

        `size` is the code for the length of a line that waits.
        """
        self.code.line(f"if len(queue) * {size} > {_MOST_QUEUED}: machine.output.drain()")

    def next_batch(self, index: int | None) -> None:
        """Fetch more lines, for the command at `index` or between two cycles.

        The spaces move to the machine and back: with a second reference to one, each `H` or `N`
        would copy all of it.
        """
        self.cut()
        self.code.line(
            "machine.spaces, machine.hold_terminated = (ps, hs), hold_emit is put",
            "ps = hs = ''",
            f"batch = machine.next_batch({index})",
            "(ps, hs), machine.spaces = machine.spaces, ('', '')",
        )

    def new_line(self) -> None:
        """The bookkeeping for a line that has just been read."""
        if self.counts_lines:
            self.code.line("ln += 1")
        if self.needs(table.TAKES_ENDING):
            self.code.line("emit = batch[1]")
        self.set_flag(False)

    def meet(self, index: int) -> None:
        """Under --require-match, note that the command has matched."""
        if self.config.require_match:
            self.code.line(f"unmet.discard({index})")

    def set_flag(self, value: bool) -> None:
        if self.needs(table.TESTS_FLAG):
            self.code.line(f"replaced = {value}")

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
