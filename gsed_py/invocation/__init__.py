"""Carry out a command line. The command and the library's `run` each supply a `Console`."""

from __future__ import annotations

from gsed_py import stage_log
from gsed_py.arguments import Arguments
from gsed_py.arguments.options import GNU_OPTIONS
from gsed_py.arguments.scanner import CommandLine, UsageError
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.editor import Destination, StandardOutput
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.errors import CHECK_FAILED, MISSING_INPUT, FileError, OutOfMemoryError, SedError
from gsed_py.invocation.console import Console
from gsed_py.script.commands import written_path
from gsed_py.streams.sinks import FileSink
from gsed_py.text import decode_name, encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from gsed_py.editor.review import Stats
    from gsed_py.editor.walk import Walk


def invoke(words: list[str], console: Console) -> int:
    """Run the arguments that follow the program's name, and return the exit status."""
    try:
        status = _dispatch(words, console)
        console.close_output()
    except SedError as error:
        failure = error
    except MemoryError:
        failure = OutOfMemoryError()
    except (ImportError, OSError) as error:  # Modules load late, which takes a free descriptor.
        failure = SedError(f"couldn't go on: {error}")
    else:
        return status
    console.report(failure)
    if isinstance(failure, UsageError):
        console.show_usage(failure)
    try:
        console.streams.stdout.flush()
    except FileError:
        pass  # One message is enough.
    return failure.status


def read_arguments(line: CommandLine, *, may_skip_click: bool) -> Arguments:
    """GNU's own options need no checking, and importing click would double a short run."""
    if may_skip_click and all(given.option in GNU_OPTIONS for given in line.given):
        values: dict[str, Any] = {
            given.option.key: given.values[0] if given.values else True
            for given in line.given
            if not given.option.adds_script
        }
        return Arguments(line.scripts(), tuple(line.operands), line.empty_suffix, **values)
    from gsed_py.arguments.command import parse

    return parse(line)


def _mended(line: CommandLine, console: Console) -> CommandLine:
    if (index := line.after_bare_i) and line.words[index].startswith("."):
        from gsed_py.arguments.slips import with_suffix_attached

        line = with_suffix_attached(line, index)
    if "MSYSTEM" in console.environment:
        from gsed_py.arguments.slips import refuse_converted_paths

        refuse_converted_paths(line, console.environment)
    if "PSModulePath" in console.environment and line.has("replace", "arg"):
        from gsed_py.arguments.slips import refuse_dropped_value

        refuse_dropped_value(line, console.environment)
    return line


def _dispatch(words: list[str], console: Console) -> int:
    environment = console.environment
    typed = CommandLine(words, permute="POSIXLY_CORRECT" not in environment)
    line = _mended(typed, console)
    arguments = console.adapt(read_arguments(line, may_skip_click=console.config.fast))
    reader = ScriptReader(arguments, environment, console.streams, console.locale)
    console.begin(line, reader)
    only_informs = arguments.help or arguments.version or arguments.completion is not None
    if arguments.lint is not None and not (line.error or only_informs):
        from gsed_py.invocation.advice import lint

        return lint(typed, reader, console)
    reader.read_options()  # An error in a script comes before any in a later option.
    if line.error:
        raise line.error
    if only_informs:
        console.inform(_information(arguments, console))
        return 0
    if arguments.explain:
        from gsed_py.invocation.advice import explain

        return explain(line, reader, console)
    program, named = reader.finish()
    script = console.compile(program, arguments.config(console.config, environment), reader.locale)
    stage_log.log("code", f"the generated function\n{script.source}")
    paths = [path for operand in named for path in console.files_for(operand)]
    return _process(script, paths, arguments, console)


def _information(arguments: Arguments, console: Console) -> str:
    if arguments.help:
        return console.help()
    if arguments.version:
        from gsed_py.version import __version__

        return f"gsed-py {__version__} (GNU sed 4.9 compatible)\n"
    from gsed_py.arguments.completion import completion_script

    return completion_script(arguments.completion or "")


def _process(script: Compiled, paths: list[bytes], arguments: Arguments, console: Console) -> int:
    """Print the result, edit in place, or show a diff. Returns the exit status."""
    previews = arguments.diff is not None
    edits = not (arguments.prints or previews)
    if previews or arguments.interactive:
        from gsed_py.editor.review import refuse_side_effects

        refuse_side_effects(script, "--diff" if previews else "--interactive")
    observers = [console.debugger(script)] if arguments.step else []
    if arguments.debug:
        from gsed_py.diagnostics.listing import Trace

        commands = script.program.shown.commands
        observers.append(Trace(commands, script.locale, console.streams.stdout))
    with Run(script, console.streams, observers, warn=console.warn) as run:
        if not (paths or arguments.prints):
            raise SedError("no input files")
        inputs, stats = Inputs(run, console.report), _stats(arguments)
        destination = _destination(run, inputs, arguments, console, stats)
        paths = paths or [b"-"]
        walk = _walk(run, inputs, arguments) if arguments.recursive else None
        paths = inputs.expand(walk, paths) if walk else paths
        skips_unchanged = arguments.skip_unchanged or arguments.interactive or previews
        if inputs.found and run.config.backup and not skips_unchanged:
            console.note("each file gets a backup, even if it stays the same; try --skip-unchanged")
        try:
            console.watch(run, inputs, paths if edits else [])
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
        _report_unmet(run, console, edits=edits)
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
        from gsed_py.editor.review import Preview
        from gsed_py.system.terminal import enable_escapes

        form, terminal = arguments.diff, console.prints_to_terminal
        colour = colours(terminal and enable_escapes(1))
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
