"""The state of a run that does not live in the compiled function's own variables."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.script.patterns import bad_reference
from gsed_py.streams.layer import NO_LAYER, Layer
from gsed_py.streams.sources import checked, whole_lines
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Mapping

    from gsed_py.pattern.engines.matcher import Matcher
    from gsed_py.runtime.files import SideFiles
    from gsed_py.runtime.observer import Observer
    from gsed_py.script.program import Program
    from gsed_py.streams import StandardStreams
    from gsed_py.streams.crlf import Endings
    from gsed_py.streams.sinks import Output
    from gsed_py.streams.sources import Input
    from gsed_py.text import Locale

    # The lines, how to print one of them, whether it is a tail, and the number of the line before.
    Batch = tuple[Iterator[str], Callable[[str], None], bool, int]
    Used = tuple[Matcher, bool]  # What `//` stands for, and whether that was in an address.


ONE_LINE = 1  # As the size of a batch, which always has a whole line.


class Snapshot(Value):
    """What a fast path may know of a run, while the generated function waits for a batch."""

    block: bytes
    offset: int  # Where the next line starts in the block.
    tail_start: int  # Where its last line starts.
    more_follows: bool  # True only if that is not the last line of the input.
    batch_size: int
    line: int  # The number of the line before the next.
    reader: int | None  # The index of the `n` or `N` that waits, or None between two cycles.
    ranges: Mapping[int, int | None]
    unmet: frozenset[int]
    pattern_space: str  # Empty between two cycles.
    hold: str
    hold_terminated: bool
    hold_awaits_ending: bool  # Under --crlf, until the function has put a line of input into it.


class Progress(Value):
    """What a fast path has worked out. Only `Machine` applies it."""

    output: bytes = b""
    consumed: int = 0  # Bytes of input. In a regular file they may reach beyond the block.
    lines: int = 0  # How many lines those are, if line numbers still matter.
    ranges: tuple[tuple[int, int | None], ...] = ()  # New entries for `Machine.ranges`.
    spaces: tuple[str, str] | None = None  # The new pattern space and hold space.
    then: int = 0  # Bytes that the function gets next. Only between two cycles may that be none.


class FastPath:
    """Takes lines past the generated function."""

    def advance(self, machine: Machine, reader: int | None) -> Iterable[Progress]:
        """What it makes of the lines at hand. With no result, the function gets a whole batch."""
        raise NotImplementedError


class Machine:
    """One for a whole run. `attach` points it at each separate input in turn.

    Anyone may read its state. Only its methods, and the generated function, change it.
    """

    input: Input
    output: Output

    def __init__(
        self,
        program: Program,
        locale: Locale,
        batch_size: int,
        streams: StandardStreams,
        *,
        layer: Layer = NO_LAYER,
        fast_path: FastPath | None = None,
        observer: Observer | None = None,
        files: SideFiles | None = None,
        unmet: Iterable[int] = (),
    ) -> None:
        self._program = program
        self._locale = locale
        self._streams = streams
        self._layer = layer
        self._fast_path = fast_path
        self.files = files
        self.batch_size = batch_size
        self.observer = observer
        self.endings: Endings | None = layer.endings
        self.appends: list[tuple[bytes, bool]] = []  # Bytes, and whether they name a file.
        # By the index of the command: None before the range has opened, false once it has
        # closed, and while it is open, True or the number of its last line.
        self.ranges: dict[int, int | None] = {}
        self.spaces = "", ""  # The pattern and hold spaces, while the function waits for a batch.
        self.hold_terminated = True  # Outlives a separate input, though the text does not.
        self._spare_terminated = True
        # Under --require-match, the indexes of the commands that have not matched yet. Only the
        # function notes a match, so a fast path leaves to it all lines on which one of them acts.
        self.unmet = set(unmet)
        self.exit_status: int | None = None  # Set by q and Q.
        self.last_used: Used | None = None  # Between two separate inputs.

    def attach(self, lines: Input, output: Output) -> None:
        self.input = lines
        self.output = output
        if self.endings:
            self.endings.clear()

    def swap_spare(self, terminated: bool) -> bool:
        """GNU sed builds results in a spare buffer, which keeps whether its line had a newline."""
        before, self._spare_terminated = self._spare_terminated, terminated
        return before

    def next_batch(self, index: int | None) -> Batch | None:
        """The rest of the current batch, or a new one, or None at the end of the input.

        `index` is that of the command that asks, or None between two cycles.
        """
        lines, output = self.input, self.output
        if not lines.waiting():
            output.drain()
            if self.files:
                self.files.drain()
            if not lines.fill():
                return None
            size = self.batch_size
            is_alike = not self.endings or self.endings.are_alike(between_cycles=index is None)
            if self._fast_path and is_alike:
                for progress in self._fast_path.advance(self, index):
                    self._apply(progress)
                    size = progress.then
            if size:
                lines.take(min(size, self.batch_size))
        emit = output.put if lines.terminated else output.put_unterminated
        return lines.lines, emit, lines.is_tail, lines.line_number()

    def snapshot(self, reader: int | None) -> Snapshot:
        lines = self.input
        return Snapshot(
            lines.block,
            lines.offset,
            lines.tail_start(),
            lines.source is not None and lines.source.has_pending(),
            self.batch_size,
            lines.lines_taken,
            reader,
            self.ranges,
            frozenset(self.unmet),
            "" if reader is None else self.spaces[0],
            self.spaces[1],
            self.hold_terminated,
            self.endings is not None and not self.endings.hold,
        )

    def _apply(self, progress: Progress) -> None:
        if progress.output:
            self.output.write(progress.output)
        self.input.skip(progress.consumed, progress.lines)
        self.ranges.update(progress.ranges)
        if progress.spaces:
            self.spaces, self.hold_terminated = progress.spaces, True

    def at_end(self) -> bool:
        """Whether the tail just read was the last line. The next input may be a file of `w`."""
        if self.files:
            self.files.drain()
        return self.input.at_end()

    def flush_appends(self) -> None:
        for data, names_file in self.appends:
            (self.copy_file if names_file else self.output.write)(data)
        self.appends.clear()

    def copy_file(self, path: bytes) -> None:
        from gsed_py.runtime.files import chunks_of

        self.output.write(b"")
        for chunk in chunks_of(path, self._streams, self._layer):
            self.output.write(chunk)

    def run_shell(self, command: str) -> None:
        self.output.write(b"")
        chunks = self._streams.shell_output(self._locale.encode(command))
        try:
            # Whole lines, since a layer must not get half a character.
            for lines in whole_lines(chunks, b"\n", self._layer.check_held):
                self.output.write(self._without_cr(lines))
        finally:
            chunks.close()  # After an error, this ends the shell.

    def evaluate(self, command: str) -> str:
        """What the command prints, without its final newline."""
        self.output.drain()
        chunks = self._streams.shell_output(self._locale.encode(command))
        try:
            printed = self._without_cr(b"".join(checked(chunks, self._layer.check_held)))
        finally:
            chunks.close()
        return self._locale.decode(printed.removesuffix(self.input.separator))

    def _without_cr(self, printed: bytes) -> bytes:
        """Under --crlf, what a shell prints takes the ending of the current line."""
        return printed.replace(b"\r\n", b"\n") if self.endings else printed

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
