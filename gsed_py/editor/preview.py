"""--diff: show what editing in place would do."""

from __future__ import annotations

import os
from collections import Counter

from gsed_py.atomic.names import entry_of
from gsed_py.editor.loop import Destination
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.script import commands as table
from gsed_py.script.commands import written_path
from gsed_py.script.facts import WITHIN_A_RUN
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.streams.standard import STDERR, STDOUT
from gsed_py.text.diff import unified_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.compiled import Compiled
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run

_HARMLESS = WITHIN_A_RUN | {table.READS_FILE, table.WRITES_FILE}  # Which files is checked apart.


def refuse_side_effects(script: Compiled) -> None:
    """Call it before the run starts, which would empty the files of `w`."""
    written = set(map(written_path, script.program.commands))
    streams = {STDOUT, STDERR} if script.program.mode.special_files else set()
    if script.facts.beyond(_HARMLESS) or written - {None, b"/dev/null", *streams}:
        message = "--diff cannot show a script that runs commands or writes files (e, w, W)"
        raise SedError(message, BAD_USAGE)


class Preview(Destination):
    """Writes a diff to standard output."""

    def __init__(self, run: Run, inputs: Inputs, *, colour: bool) -> None:
        super().__init__(run, inputs)
        self._colour = colour
        self._results: dict[bytes, bytes] = {}  # A file that is named twice would be edited twice.

    def edit_all(self, paths: list[bytes]) -> None:
        self._named = Counter(map(os.path.realpath, paths))
        super().edit_all(paths)

    def edit(self, path: bytes) -> bool:
        if not (file := self.inputs.open_to_edit(self.inputs.resolve(path))):
            return False
        try:
            before = self._results.get(entry_of(file.name), b"".join(iter(file.take_chunk, b"")))
        finally:
            os.close(file.fd)
        chunks, sink = pieces_of(before, file.block_size), MemorySink()
        self.run.rewrite(ChunkSource(chunks, file.separator, file.name), sink)
        after = sink.take()
        if self._named[os.path.realpath(path)] > 1:
            self._results[entry_of(file.name)] = after
        if after != before:
            for part in unified_diff(_for_patch(file.name), before, after, colour=self._colour):
                self.run.streams.stdout.write(part)
        return after != before


def _for_patch(path: bytes) -> bytes:
    """`patch` refuses a name with `..` in it, as following a link may leave."""
    plain = os.path.normpath(path)
    return plain if b"../" in path and entry_of(plain) == entry_of(path) else path
