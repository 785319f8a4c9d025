"""The state of a run that does not live in the compiled function's own variables."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.script.substitute import bad_reference
from gsed_py.streams.layer import Layer, LineEndings
from gsed_py.streams.sources import ChunkSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.diagnostics.trace import Trace
    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.runtime.files import SideFiles
    from gsed_py.script.program import Program
    from gsed_py.streams.input import Input
    from gsed_py.streams.output import Output
    from gsed_py.text import Locale

    # The lines, how to print one of them, whether it is a tail, and the number of the line before.
    Batch = tuple[Iterator[str], Callable[[str], None], bool, int]
    Used = tuple[Matcher, bool]  # What `//` stands for, and whether that was in an address.


class Machine:
    """One for a whole run. `attach` points it at each separate input in turn."""

    input: Input
    output: Output
    files: SideFiles  # Only if the script has R, w or W.
    trace: Trace  # Only under --debug.
    endings: LineEndings  # Only under --crlf.

    def __init__(self, program: Program, locale: Locale, batch_size: int) -> None:
        self._program = program
        self._locale = locale
        self.layer = Layer()
        self.batch_size = batch_size
        self.appends: list[tuple[bytes, bool]] = []  # Bytes, and whether they name a file.
        # By the index of the command: None before the range has opened, false once it has
        # closed, and while it is open, True or the number of its last line.
        self.ranges: dict[int, int | None] = {}
        # Deals with some lines in bulk and returns 0, or returns how many bytes the script
        # should get.
        self.skip_ahead: Callable[[], int] | None = None
        self.hold = ""  # The compiled function leaves the hold space here between two batches.
        self.hold_terminated = True  # Outlives a separate input, though the text does not.
        self.spare_terminated = True
        self.exit_status: int | None = None  # Set by q and Q.
        self.last_used: Used | None = None  # Between two separate inputs.

    def attach(self, lines: Input, output: Output) -> None:
        self.input = lines
        self.output = output

    def next_batch(self, *, between_cycles: bool) -> Batch | None:
        """The rest of the current batch, or a new one, or None at the end of the input."""
        lines, output = self.input, self.output
        if not lines.waiting():
            output.drain()
            if not lines.fill():
                return None
            size = self.skip_ahead() if between_cycles and self.skip_ahead else self.batch_size
            if size:
                lines.take(min(size, self.batch_size))
        emit = output.put if lines.terminated else output.put_unterminated
        return lines.lines, emit, lines.is_tail, lines.line_number()

    def flush_appends(self) -> None:
        for data, names_file in self.appends:
            (self.copy_file if names_file else self.output.write)(data)
        self.appends.clear()

    def copy_file(self, path: bytes) -> None:
        from gsed_py.runtime.files import chunks_of

        self.output.write(b"")
        for chunk in chunks_of(path, self.layer):
            self.output.write(chunk)

    def append_line_of(self, path: bytes) -> None:
        if line := self.files.read_line(path):
            self.appends.append((line, False))

    def write_file(self, path: bytes, text: str, terminated: bool) -> None:
        if path.startswith(b"/dev/"):  # It may be where the main output goes.
            self.output.drain()
        self.files.write(path, text, terminated)

    def run_shell(self, command: str) -> None:
        from gsed_py.system.shell import output_of

        self.output.write(b"")
        printed = ChunkSource(output_of(self._locale.encode(command)), b"\n")
        for lines in iter(printed.read, b""):  # A layer must not get half a character.
            self.output.write(lines)

    def evaluate(self, command: str) -> str:
        """What the command prints, without its final newline."""
        from gsed_py.system.shell import output_of

        self.output.drain()
        printed = b"".join(output_of(self._locale.encode(command)))
        return self._locale.decode(printed.removesuffix(self.input.separator))

    def recall(self, last_used: Used | None, highest_group: int = 0) -> Matcher:
        """The pattern that `//` stands for, in an address or in an `s` that needs such groups."""
        if not last_used:
            raise ScriptError("no previous regular expression", BAD_USAGE, self._program.end)
        matcher, was_address = last_used
        # GNU sed checks the groups only when it first needs those of an address.
        checked = was_address and self._program.mode.strict_references
        if checked and highest_group > matcher.pattern.groups:
            raise ScriptError(bad_reference(highest_group), BAD_USAGE, self._program.end)
        return matcher
