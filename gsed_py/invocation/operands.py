"""Do to the files what the options ask: print the result, edit in place, or show a diff."""

from __future__ import annotations

import os

from gsed_py.editor.inputs import Inputs
from gsed_py.editor.loop import Destination, StandardOutput
from gsed_py.editor.run import Run
from gsed_py.errors import CHECK_FAILED, MISSING_INPUT, SedError
from gsed_py.script.commands import written_path
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.values import Arguments
    from gsed_py.editor.compiled import Compiled
    from gsed_py.invocation.console import Console
    from gsed_py.runtime.observer import Observer


def process(script: Compiled, paths: list[bytes], arguments: Arguments, console: Console) -> int:
    """Returns the exit status."""
    previews = arguments.diff is not None
    prints = not previews and arguments.in_place is None
    if previews:
        from gsed_py.editor.preview import refuse_side_effects

        refuse_side_effects(script)
    settings = script.settings.but(watches_changes=prints and _checks_changes(arguments))
    with Run(script, console.streams, settings, _observers(script, arguments, console)) as run:
        if not (paths or prints):
            raise SedError("no input files")
        inputs = Inputs(run, console.report)
        paths = paths or [b"-"]
        paths = _walk(script, paths, arguments, inputs) if arguments.recursive else paths
        destination = _destination(run, inputs, arguments, console)
        try:
            console.watch(run, inputs, [] if prints or previews else paths)
            destination.edit_all(paths)
        finally:
            console.end_run()
    if inputs.has_missed:
        return MISSING_INPUT
    fails = arguments.fail_changed if destination.changed else arguments.fail_unchanged
    return run.status or (CHECK_FAILED if fails else 0)


def _checks_changes(arguments: Arguments) -> bool:
    return arguments.fail_changed or arguments.fail_unchanged


def _observers(script: Compiled, arguments: Arguments, console: Console) -> list[Observer]:
    observers = [console.debugger(script)] if arguments.step else []
    if arguments.debug:
        from gsed_py.diagnostics.trace import Trace

        observers.append(Trace(script.program.commands, script.locale, console.streams.stdout))
    return observers


def _destination(run: Run, inputs: Inputs, arguments: Arguments, console: Console) -> Destination:
    if arguments.diff is not None:
        from gsed_py.editor.preview import Preview

        colour = console.output_is_terminal() and not console.environment.get("NO_COLOR")
        return Preview(run, inputs, colour=colour)
    if arguments.in_place is not None:
        from gsed_py.editor.in_place import InPlace

        return InPlace(
            run,
            inputs,
            arguments.policy(),
            console.warn,
            compares=_checks_changes(arguments),
            skip_unchanged=arguments.skip_unchanged,
        )
    return StandardOutput(run, inputs)


def _walk(
    script: Compiled, paths: list[bytes], arguments: Arguments, inputs: Inputs
) -> list[bytes]:
    from gsed_py.editor.walk import Walk

    written = filter(None, map(written_path, script.program.commands))
    outputs = [os.fstat(1), os.fstat(2), *map(os.stat, filter(os.path.exists, written))]
    walk = Walk(script.settings.encoding, outputs, inputs.miss)
    return walk.expand(paths, encode_name(arguments.in_place or ""))
