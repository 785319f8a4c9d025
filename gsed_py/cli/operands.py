"""Do to the files what the options ask: print the result, edit in place, or show a diff."""

from __future__ import annotations

import os

from gsed_py.arguments import configure
from gsed_py.cli import signals
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.errors import MISSING_INPUT, UNCHANGED, SedError
from gsed_py.script.commands import written_path
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.configure import Values
    from gsed_py.cli.console import Console
    from gsed_py.editor.compiled import Compiled
    from gsed_py.streams.sinks import Sink


def process(
    script: Compiled, operands: list[bytes], values: Values, stdout: Sink, console: Console
) -> int:
    """Returns the exit status."""
    previews, must_change = "diff" in values, "fail_unchanged" in values
    streams = not previews and "in_place" not in values
    if previews:
        from gsed_py.editor.preview import refuse_side_effects

        refuse_side_effects(script)
    observer = None
    if "debug" in values:
        from gsed_py.diagnostics.trace import Trace

        observer = Trace(script.program.commands, script.locale, stdout)
    with Run(script, stdout, script.settings.but(tally=must_change and streams), observer) as run:
        if not (operands or streams):
            raise SedError("no input files")
        paths = operands or [b"-"]
        inputs = Inputs(run, console.report)
        paths = _walk(script, paths, values, inputs) if "recursive" in values else paths
        try:
            console.watch(run, inputs, [] if streams or previews else paths)
            changed = _edit(run, inputs, paths, values)
        finally:
            console.close()
    if inputs.has_missed:
        return MISSING_INPUT
    return run.status or (UNCHANGED if must_change and not changed else 0)


def _edit(run: Run, inputs: Inputs, paths: list[bytes], values: Values) -> bool:
    if "diff" in values:
        from gsed_py.editor.preview import show_changes

        colour = os.isatty(1) and not os.getenv("NO_COLOR") and os.getenv("TERM") != "dumb"
        return show_changes(run, inputs, paths, colour=colour)
    if "in_place" in values:
        from gsed_py.editor.in_place import InPlace

        signals.unwind_first()
        editor = InPlace(
            run,
            configure.policy_from(values),
            compares="fail_unchanged" in values,
            skip_unchanged="skip_unchanged" in values,
        )
        return bool(editor.edit(inputs, paths))
    from gsed_py.editor.streams import edit_to_stdout

    return edit_to_stdout(run, inputs, paths)


def _walk(script: Compiled, paths: list[bytes], values: Values, inputs: Inputs) -> list[bytes]:
    from gsed_py.editor.walk import Walk

    written = filter(None, map(written_path, script.program.commands))
    outputs = [os.fstat(1), os.fstat(2), *map(os.stat, filter(os.path.exists, written))]
    walk = Walk(script.settings.encoding, outputs, inputs.miss)
    return walk.expand(paths, encode_name(values.get("in_place", "")))
