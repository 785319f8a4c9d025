"""--diff: show what editing in place would do."""

from __future__ import annotations

import os
from collections import Counter

from gsed_py.atomic.names import entry_of
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.runtime.files import STDERR, STDOUT
from gsed_py.script.commands import RUNS_SHELL, written_path
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.text.diff import unified_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.compiled import Compiled
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run


def refuse_side_effects(script: Compiled) -> None:
    """Call it before the run starts, which would empty the files of `w`."""
    written = set(map(written_path, script.program.commands))
    streams = {STDOUT, STDERR} if script.program.mode.special_files else set()
    if script.facts.may(RUNS_SHELL) or written - {None, b"/dev/null", *streams}:
        message = "--diff cannot show a script that runs commands or writes files (e, w, W)"
        raise SedError(message, BAD_USAGE)


def show_changes(run: Run, inputs: Inputs, paths: list[bytes], *, colour: bool) -> bool:
    """Returns whether anything would change."""
    changed = False
    named = Counter(map(os.path.realpath, paths))
    results: dict[bytes, bytes] = {}  # A file that is named twice would be edited twice.
    for path in paths:
        if not (file := inputs.open_to_edit(inputs.resolve(path))):
            continue
        try:
            before = results.get(entry_of(file.name), b"".join(iter(file.take_chunk, b"")))
        finally:
            os.close(file.fd)
        chunks, sink = pieces_of(before, file.block_size), MemorySink()
        run.rewrite(ChunkSource(chunks, file.separator, file.name), sink)
        after = sink.take()
        if named[os.path.realpath(path)] > 1:
            results[entry_of(file.name)] = after
        if after != before:
            changed = True
            for part in unified_diff(_for_patch(file.name), before, after, colour=colour):
                run.raw_stdout.write(part)
        if run.has_quit:
            break
    return changed


def _for_patch(path: bytes) -> bytes:
    """`patch` refuses a name with `..` in it, as following a link may leave."""
    plain = os.path.normpath(path)
    return plain if b"../" in path and entry_of(plain) == entry_of(path) else path
