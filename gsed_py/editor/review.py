"""--diff, --stats and --interactive, which have each file and its result in memory."""

import os
from collections import Counter
from collections.abc import Iterable

from gsed_py.atomic.temporary import entry_of
from gsed_py.editor import Destination
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.in_place import InPlace
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.repository import resolved, top_above
from gsed_py.editor.run import Run
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.script import commands as table
from gsed_py.script.facts import WITHIN_A_RUN
from gsed_py.streams import STDERR, STDOUT
from gsed_py.streams.sources import ChunkSource, FileSource, pieces_of
from gsed_py.system.files import native_path, with_slashes
from gsed_py.text import decode_name, diff
from gsed_py.text.align import Change
from gsed_py.text.diff import Comparison
from gsed_py.text.display import Display, safe_name

# Which files a script writes is checked apart.
_HARMLESS = WITHIN_A_RUN | {table.READS_FILE, table.KEEPS_PLACE, table.WRITES_FILE}
# A script with only these effects turns each line into its own result, and moves none.
_LINE_FOR_LINE = table.ONLY_EDITS | {table.JUMPS, table.TESTS_FLAG}


def refuse_side_effects(script: Compiled, option: str = "--diff") -> None:
    """Call it before the run starts, which would empty the files of `w`."""
    written = set(map(table.written_path, script.program.commands))
    streams = {STDOUT, STDERR} if script.program.mode.special_files else set()
    if script.facts.beyond(_HARMLESS) or written - {None, b"/dev/null", *streams}:
        message = f"{option} cannot show a script that runs commands or writes files (e, w, W)"
        raise SedError(message, BAD_USAGE)


def _result(run: Run, file: FileSource, before: bytes) -> bytes:
    """What the script makes of a file with this content."""
    sink = run.new_buffer()
    run.rewrite(ChunkSource(pieces_of(before, file.block_size), file.separator, file.name), sink)
    return sink.take()


def _compare(run: Run, before: bytes, after: bytes, *, line_for_line: bool = False) -> Comparison:
    """The lines of a file as they are stored, or if those mean nothing, as the script sees them."""
    if run.stack.keeps_lines:
        return Comparison(before, after, run.stack.encoding, line_for_line=line_for_line)
    old, new = (b"".join(run.stack.view([data])) for data in (before, after))
    return Comparison(old, new, line_for_line=line_for_line)


class Stats:
    def __init__(self) -> None:
        self._files = 0
        self._counts: list[tuple[int, int]] = []  # Added and removed, for each changed file.

    def count(self, run: Run, before: bytes, after: bytes) -> None:
        self._files += 1
        if after != before:
            changes = _compare(run, before, after).changes
            added = sum(end - start for _, _, start, end in changes)
            removed = sum(end - start for start, end, _, _ in changes)
            self._counts.append((added, removed))

    def report(self, changed: list[bytes], passed_over: int) -> str:
        """`changed` may end early: after a failure, the last results were never written."""
        rows = list(zip(map(safe_name, changed), self._counts, strict=False))
        all_added = sum(added for _, (added, _) in rows)
        all_removed = sum(removed for _, (_, removed) in rows)
        all_files = self._files + passed_over
        rows.append((f"{len(rows)} of {all_files} files changed", (all_added, all_removed)))
        return "".join([f"{name}: +{added} -{removed}\n" for name, (added, removed) in rows])


class Preview(Destination):
    """Writes a diff to standard output. `form` is the argument of --diff.

    It is exact to the byte, unless it is for a person: in `colour`, or at a `terminal`.
    """

    def __init__(
        self,
        run: Run,
        inputs: Inputs,
        *,
        form: str = "",
        colour: bool = False,
        terminal: bool = False,
        stats: Stats | None = None,
    ) -> None:
        super().__init__(run, inputs)
        self._form = form
        self._stats = stats
        self._results: dict[bytes, bytes] = {}  # A file that is named twice would be edited twice.
        self._listed: set[bytes] = set()
        self._display = Display(colour=colour) if colour or terminal else None

    def edit_all(self, paths: list[bytes]) -> None:
        self._real_paths = {path: resolved(path) for path in paths}
        self._times_named = Counter([self._real_paths[path] for path in paths])
        if self._form == "git":  # Half of a patch would be applied without a word.
            self._git_names = _names_for_git(self._real_paths)
        super().edit_all(paths)

    def edit(self, path: bytes) -> bool:
        file = self.inputs.open_to_edit(self.inputs.resolve(path), may_pass_over=True)
        if not file:
            return False
        real, entry = self._real_paths[path], b""
        if self._times_named[real] > 1:
            entry = real if self._form == "git" else entry_of(file.name)
        try:
            before = self._results[entry] if entry in self._results else file.read_all()
            after = _result(self.run, file, before)
        finally:
            os.close(file.fd)
        if entry:
            self._results[entry] = after
        if after != before:
            name = self._git_names[path] if self._form == "git" else _for_patch(file.name)
            for part in self._describe(with_slashes(name), before, after):
                self.run.streams.stdout.write(part)
        if self._stats:
            self._stats.count(self.run, before, after)
        return after != before

    def _describe(self, name: bytes, before: bytes, after: bytes) -> Iterable[bytes]:
        display, git = self._display, self._form == "git"
        if self._form == "names":
            if name not in self._listed:
                self._listed.add(name)
                yield display.listed(name).encode() if display else diff.listed_name(name) + b"\n"
        elif display:
            texts = display.diff(name, _compare(self.run, before, after), git=git)
            yield from map(str.encode, texts)
        else:
            yield from diff.unified_diff(name, before, after, git=git)


def _for_patch(path: bytes) -> bytes:
    """`patch` refuses a name with `..` in it, as following a link may leave."""
    normalized = os.path.normpath(path)
    if b"../" in with_slashes(path) and entry_of(normalized) == entry_of(path):
        return normalized
    return path


def _names_for_git(real_paths: dict[bytes, bytes]) -> dict[bytes, bytes]:
    """`git apply` takes names from the top of the repository, and follows no link."""
    top, names = top_above(resolved(b".")), {}
    for path, real in real_paths.items():
        names[path] = _path_from(top or b".", real)
        if not names[path] and os.path.isfile(native_path(path)):
            place = f"outside this {'repository' if top else 'directory'}"
            raise SedError(f"--diff=git cannot name {decode_name(path)}: it is {place}", BAD_USAGE)
    return names


def _path_from(top: bytes, path: bytes) -> bytes:
    """Empty unless `path` is under `top`. On Windows, even real paths spell it in several ways."""
    names = []
    try:
        while not os.path.samefile(native_path(path), native_path(top)):
            path, name = os.path.split(path)
            if not name:
                return b""
            names.append(name)
    except OSError:
        return b""
    return b"/".join(reversed(names))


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
        before = source.read_all()
        after = _result(self.run, source, before)
        if self._reviewer and not self._reviewer.accepts_all and after != before:
            after = self._review(self._reviewer, source, before, after)
        if self._stats:
            self._stats.count(self.run, before, after)
        return self.write_result(source, before, after)

    def _review(self, reviewer: Reviewer, source: FileSource, before: bytes, after: bytes) -> bytes:
        """The content with only the changes that are accepted."""
        run = self.run
        run.stdout.flush()  # What `w /dev/stdout` wrote belongs before the question.
        line_for_line = not run.script.facts.beyond(_LINE_FOR_LINE) and source.separator == b"\n"
        file = _compare(run, before, after, line_for_line=line_for_line)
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
