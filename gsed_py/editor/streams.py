"""Edit files to standard output."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run


def edit_to_stdout(run: Run, inputs: Inputs, paths: Iterable[bytes]) -> None:
    sources = filter(None, map(inputs.open_operand, paths))
    if not run.settings.separate:
        run.process(sources, run.stdout)
        return
    for source in sources:
        run.process([source], run.stdout)
        if run.has_quit:
            break
