"""--diff: show what editing in place would do."""

from __future__ import annotations

import os
from collections import Counter

from gsed_py.atomic import entry_of
from gsed_py.editor.loop import Destination
from gsed_py.editor.repository import resolved, top_above
from gsed_py.editor.review import before_and_after, compare
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.script import commands as table
from gsed_py.script.commands import written_path
from gsed_py.script.facts import WITHIN_A_RUN
from gsed_py.streams import STDERR, STDOUT
from gsed_py.system.files import native_path, with_slashes
from gsed_py.text import decode_name, diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from gsed_py.editor.compiled import Compiled
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.review import Stats
    from gsed_py.editor.run import Run
    from gsed_py.text.display import Display

# Which files a script writes is checked apart.
_HARMLESS = WITHIN_A_RUN | {table.READS_FILE, table.KEEPS_PLACE, table.WRITES_FILE}


def refuse_side_effects(script: Compiled, option: str = "--diff") -> None:
    """Call it before the run starts, which would empty the files of `w`."""
    written = set(map(written_path, script.program.commands))
    streams = {STDOUT, STDERR} if script.program.mode.special_files else set()
    if script.facts.beyond(_HARMLESS) or written - {None, b"/dev/null", *streams}:
        message = f"{option} cannot show a script that runs commands or writes files (e, w, W)"
        raise SedError(message, BAD_USAGE)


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
        self._display: Display | None = None
        if colour or terminal:
            from gsed_py.text import display

            self._display = display.Display(colour=colour)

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
            before, after = before_and_after(self.run, file, self._results.get(entry))
        finally:
            os.close(file.fd)
        if entry:
            self._results[entry] = after
        if after != before:
            name = self._git_names[path] if self._form == "git" else _for_patch(file.name)
            for part in self._describe(with_slashes(name), before, after):
                self.run.streams.stdout.write(part)
        if self._stats:
            self._stats.count(self.run.stack, before, after)
        return after != before

    def _describe(self, name: bytes, before: bytes, after: bytes) -> Iterable[bytes]:
        display, git = self._display, self._form == "git"
        if self._form == "names":
            if name not in self._listed:
                self._listed.add(name)
                yield display.listed(name).encode() if display else diff.listed_name(name) + b"\n"
        elif display:
            texts = display.diff(name, compare(self.run.stack, before, after), git=git)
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
