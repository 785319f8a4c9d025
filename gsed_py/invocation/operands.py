"""Do to the files what the options ask: print the result, edit in place, or show a diff."""

from __future__ import annotations

from gsed_py.editor.inputs import Inputs
from gsed_py.editor.loop import Destination, StandardOutput
from gsed_py.editor.run import Run
from gsed_py.errors import CHECK_FAILED, MISSING_INPUT, FileError, SedError
from gsed_py.script.commands import written_path
from gsed_py.streams.sinks import FileSink
from gsed_py.system.files import is_terminal
from gsed_py.text import decode_name, encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.values import Arguments
    from gsed_py.editor.compiled import Compiled
    from gsed_py.editor.review import Stats
    from gsed_py.editor.walk import Walk
    from gsed_py.invocation.console import Console
    from gsed_py.runtime.observer import Observer


def process(script: Compiled, paths: list[bytes], arguments: Arguments, console: Console) -> int:
    """Returns the exit status."""
    previews = arguments.diff is not None
    prints = arguments.prints
    if previews or arguments.interactive:
        from gsed_py.editor.preview import refuse_side_effects

        refuse_side_effects(script, "--diff" if previews else "--interactive")
    observers = _observers(script, arguments, console)
    with Run(script, console.streams, observers, warn=console.warn) as run:
        if not (paths or prints):
            raise SedError("no input files")
        inputs, stats = Inputs(run, console.report), _stats(arguments)
        destination = _destination(run, inputs, arguments, console, stats)
        paths = paths or [b"-"]
        walk = _walk(run, inputs, arguments) if arguments.recursive else None
        paths = inputs.expand(walk, paths) if walk else paths
        if inputs.found and _backs_up_unchanged(run, arguments):
            console.note("each file gets a backup, even if it stays the same; try --skip-unchanged")
        try:
            console.watch(run, inputs, [] if prints or previews else paths)
            destination.edit_all(paths)
        except FileError:
            _report(stats, destination, console)  # The files before this one stay changed.
            raise
        finally:
            console.end_run()
        if walk and not destination.has_stopped:
            for pattern in walk.unused_includes():
                console.warn(f"warning: --include='{pattern}' selects no file")
        _report(stats, destination, console)
    if run.machine.unmet:
        _report_unmet(run, console, edits=not (prints or previews))
    if inputs.has_missed:
        return MISSING_INPUT
    if run.status:
        return run.status
    if reason := _why_check_fails(arguments, destination.changed):
        console.streams.stdout.flush()
        console.note(reason)
    return CHECK_FAILED if reason or run.machine.unmet else 0


def _why_check_fails(arguments: Arguments, changed: list[bytes]) -> str | None:
    if arguments.fail_unchanged and not changed:
        return "--fail-unchanged: the script changes nothing"
    if not (arguments.fail_changed and changed):
        return None
    if arguments.prints:  # Files that form one stream are not told apart.
        return "--fail-changed: the output differs from the input"
    others = f" and {len(changed) - 1} more" if len(changed) > 1 else ""
    return f"--fail-changed: the script changes {decode_name(changed[0])}{others}"


def _report_unmet(run: Run, console: Console, *, edits: bool) -> None:
    from gsed_py.diagnostics.source import Source

    console.streams.stdout.flush()
    for message in Source(run.script.parsed, run.script.locale).never_matched(run.machine.unmet):
        console.warn(message)
    if edits:
        console.warn("no file was replaced")


def _backs_up_unchanged(run: Run, arguments: Arguments) -> bool:
    skips = arguments.skip_unchanged or arguments.interactive or arguments.diff is not None
    return bool(run.config.backup) and not skips


def _observers(script: Compiled, arguments: Arguments, console: Console) -> list[Observer]:
    observers = [console.debugger(script)] if arguments.step else []
    if arguments.debug:
        from gsed_py.diagnostics.listing import Trace

        observers.append(
            Trace(script.program.shown.commands, script.locale, console.streams.stdout)
        )
    return observers


def _stats(arguments: Arguments) -> Stats | None:
    if not arguments.stats:
        return None
    from gsed_py.editor.review import Stats

    return Stats()


def _report(stats: Stats | None, destination: Destination, console: Console) -> None:
    if stats:
        console.streams.stdout.flush()
        console.write(stats.report(destination.changed, destination.inputs.passed_over))


def _destination(
    run: Run, inputs: Inputs, arguments: Arguments, console: Console, stats: Stats | None
) -> Destination:
    def colours(possible: bool) -> bool:
        by_default = possible and not console.environment.get("NO_COLOR")
        return by_default if arguments.color == "auto" else arguments.color == "always"

    if arguments.diff is not None:
        from gsed_py.editor.preview import Preview

        stdout, colour = console.streams.stdout, colours(console.output_is_terminal())
        terminal = isinstance(stdout, FileSink) and is_terminal(stdout.fd)
        form = arguments.diff
        return Preview(run, inputs, form=form, colour=colour, terminal=terminal, stats=stats)
    if arguments.in_place is None:
        return StandardOutput(run, inputs)
    if arguments.interactive or stats:
        from gsed_py.editor.review import ReviewedInPlace

        reviewer = console.reviewer(colours) if arguments.interactive else None
        return ReviewedInPlace(run, inputs, reviewer=reviewer, stats=stats)
    from gsed_py.editor.in_place import InPlace

    return InPlace(run, inputs, compares=arguments.checks_changes)


def _walk(run: Run, inputs: Inputs, arguments: Arguments) -> Walk:
    from gsed_py.editor.walk import Filter, Walk

    scripts = [encode_name(given.values[0]) for given in arguments.scripts if given.kind == "file"]
    written = filter(None, map(written_path, run.script.program.commands))
    sinks = run.streams.stdout, run.streams.stderr()
    streams = [sink.fd for sink in sinks if isinstance(sink, FileSink)]
    if b"-" in scripts:  # As in `-f - <fix.sed`.
        scripts = [script for script in scripts if script != b"-"]
        streams += [] if run.streams.captured else [0]
    include, exclude = map(encode_name, arguments.include), map(encode_name, arguments.exclude)
    chosen = Filter(include, exclude, arguments.no_ignore)
    config = run.config.but(follow_symlinks=arguments.follow_symlinks or arguments.diff == "git")
    return Walk(chosen, config, [*scripts, *written, *streams], inputs.miss)
