"""Edit files in place."""

from __future__ import annotations

import os

from gsed_py.errors import FileError, shown
from gsed_py.inplace import Transaction
from gsed_py.runtime.sinks import FileSink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.inplace import Policy
    from gsed_py.runtime.sources import FileSource


def edit_in_place(run: Run, inputs: Inputs, paths: Iterable[bytes], policy: Policy) -> None:
    with Transaction(policy) as transaction:
        for path in map(inputs.resolve, paths):
            if source := inputs.open(path, transaction.current(path)):
                source.owns_fd = False  # The writer needs it after the last line.
                try:
                    _edit(run, source, transaction)
                finally:
                    os.close(source.fd)
            if run.has_quit:
                break


def _edit(run: Run, source: FileSource, transaction: Transaction) -> None:
    if not source.regular:
        reason = "is a terminal" if os.isatty(source.fd) else "not a regular file"
        raise FileError(f"couldn't edit {shown(source.name)}: {reason}")
    draft = transaction.begin(source.name, source.fd, source.status)
    output = run.output_to(FileSink(draft.fd, shown(draft.name)))
    run.process([source], output)
    output.flush()
    transaction.finish(draft)
