"""Edit files to standard output."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run


def edit_to_stdout(run: Run, inputs: Inputs, paths: list[bytes]) -> bool:
    """Returns whether the output differs from the input, if the run keeps a tally."""
    unread = iter(paths)
    sources = filter(None, map(inputs.open_operand, unread))
    for group in ([source] for source in sources) if run.settings.separate else [sources]:
        run.process(group, run.stdout)
        if run.has_quit:
            break
    if not run.script.options.quiet:
        run.stdout.keep_mark()
    return not run.tally or run.tally.changed or any(unread)
