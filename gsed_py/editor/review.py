"""--stats and --interactive, which have each file and its result in memory, as --diff does."""

from __future__ import annotations

from gsed_py.editor.in_place import InPlace
from gsed_py.script import commands as table
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.text.diff import Comparison

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.streams.layer import Stack
    from gsed_py.streams.sources import FileSource
    from gsed_py.text.align import Change

# A script with only these effects turns each line into its own result, and moves none.
_LINE_FOR_LINE = frozenset(
    {table.EDITS, table.ADDS_SEPARATOR, table.JUMPS, table.SETS_FLAG, table.TESTS_FLAG}
)


def before_and_after(
    run: Run, file: FileSource, before: bytes | None = None
) -> tuple[bytes, bytes]:
    """The content of a file, unless `before` stands in for it, and the script's result."""
    before = b"".join(iter(file.take_chunk, b"")) if before is None else before
    sink = run.new_buffer()
    run.rewrite(ChunkSource(pieces_of(before, file.block_size), file.separator, file.name), sink)
    return before, sink.take()


def compare(
    stack: Stack, before: bytes, after: bytes, *, line_for_line: bool = False
) -> Comparison:
    """The lines of a file as they are stored, or if those mean nothing, as the script sees them."""
    if stack.keeps_lines:
        return Comparison(before, after, stack.encoding, line_for_line=line_for_line)
    old, new = (b"".join(stack.view([data])) for data in (before, after))
    return Comparison(old, new, line_for_line=line_for_line)


class Stats:
    def __init__(self) -> None:
        self._files = 0
        self._counts: list[tuple[int, int]] = []  # Added and removed, for each changed file.

    def count(self, stack: Stack, before: bytes, after: bytes) -> None:
        self._files += 1
        if after != before:
            file = compare(stack, before, after)
            self._counts.append((file.added, file.removed))

    def report(self, changed: list[bytes], passed_over: int) -> str:
        """`changed` may end early: after a failure, the last results were never written."""
        from gsed_py.text.display import safe_name

        rows = list(zip(map(safe_name, changed), self._counts, strict=False))
        all_added = sum(added for _, (added, _) in rows)
        all_removed = sum(removed for _, (_, removed) in rows)
        all_files = self._files + passed_over
        rows.append((f"{len(rows)} of {all_files} files changed", (all_added, all_removed)))
        return "".join([f"{name}: +{added} -{removed}\n" for name, (added, removed) in rows])


class Reviewer:
    """Someone who chooses among the changes."""

    has_quit = False  # No more files are to be shown or edited.
    accepts_all = False  # The files that remain are to be edited without a question.

    def choose(self, name: bytes, file: Comparison, progress: str) -> list[Change]:
        """Those of `file.single_changes()` to make. `progress` says which file of all this is."""
        raise NotImplementedError


class ReviewedInPlace(InPlace):
    """Edits in place, and lets `reviewer` and `stats` see each result before it is written."""

    def __init__(
        self, run: Run, inputs: Inputs, *, reviewer: Reviewer | None, stats: Stats | None
    ) -> None:
        super().__init__(run, inputs, compares=True, is_interactive=reviewer is not None)
        self._reviewer = reviewer
        self._stats = stats

    @property
    def has_stopped(self) -> bool:
        return super().has_stopped or bool(self._reviewer and self._reviewer.has_quit)

    def write(self, source: FileSource) -> bool:
        before, after = before_and_after(self.run, source)
        if self._reviewer and not self._reviewer.accepts_all and after != before:
            after = self._review(self._reviewer, source, before, after)
        if self._stats:
            self._stats.count(self.run.stack, before, after)
        return self.write_result(source, before, after)

    def _review(self, reviewer: Reviewer, source: FileSource, before: bytes, after: bytes) -> bytes:
        """The content with only the changes that are accepted."""
        run = self.run
        run.stdout.flush()  # What `w /dev/stdout` wrote belongs before the question.
        line_for_line = not run.script.facts.beyond(_LINE_FOR_LINE) and source.separator == b"\n"
        file = compare(run.stack, before, after, line_for_line=line_for_line)
        progress = f", file {self.number} of {self.total}" if self.total > 1 else ""
        accepted = reviewer.choose(source.name, file, progress)
        if not accepted:
            return before
        if run.stack.keeps_lines:
            return file.applying(accepted)
        stored = run.new_buffer()
        output = run.output_to(stored)
        output.write(file.applying(accepted))
        output.flush()
        return stored.take()
