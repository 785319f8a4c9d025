"""Edit files in place."""

from __future__ import annotations

import os

from gsed_py.errors import shown
from gsed_py.inplace import Transaction
from gsed_py.runtime.sinks import FileSink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.inplace import Draft, Policy
    from gsed_py.runtime.sources import FileSource


class InPlace:
    """Without `compares`, every file counts as changed."""

    def __init__(self, run: Run, policy: Policy, *, compares: bool, skip_unchanged: bool) -> None:
        self._run = run
        self._compares = compares or skip_unchanged
        self._skip_unchanged = skip_unchanged
        self._transaction = Transaction(policy)
        self._draft: Draft | None = None

    def edit(self, inputs: Inputs, paths: list[bytes]) -> list[bytes]:
        """Returns the paths that changed."""
        changed = []
        with self._transaction as transaction:
            for path in paths:
                target = inputs.resolve(path)
                if source := inputs.open_to_edit(target, transaction.current(target)):
                    try:
                        changed += [path] * self._edit(source)
                    finally:
                        os.close(source.fd)
                else:
                    transaction.give_up_batch()
                if self._run.has_quit:
                    break
        return changed

    def _edit(self, source: FileSource) -> bool:
        self._draft = None
        if self._compares:
            from gsed_py.editor.comparison import ComparingSink

            sink = ComparingSink(source, lambda: self._begin(source), lazy=self._skip_unchanged)
            self._run.rewrite(source, sink)
            changed = sink.finish()
        else:
            self._run.rewrite(source, self._begin(source))
            changed = True
        if self._draft:
            self._transaction.finish(self._draft)
        return changed

    def _begin(self, source: FileSource) -> FileSink:
        self._draft = self._transaction.begin(source.name, source.fd, source.status)
        return FileSink(self._draft.fd, shown(self._draft.name))
