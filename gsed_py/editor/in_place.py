"""Edit files in place."""

from __future__ import annotations

import os

from gsed_py.atomic import Transaction
from gsed_py.editor.gate import results_ahead
from gsed_py.streams.sinks import FileSink
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.atomic import Draft, Policy
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.parallel.ahead import Foreseen
    from gsed_py.streams.sources import FileSource


class InPlace:
    """Without `compares`, a file may count as changed that is not."""

    def __init__(self, run: Run, policy: Policy, *, compares: bool, skip_unchanged: bool) -> None:
        self._run = run
        self._compares = compares or skip_unchanged
        self._skip_unchanged = skip_unchanged
        self._transaction = Transaction(policy)
        self._draft: Draft | None = None

    def edit(self, inputs: Inputs, paths: list[bytes]) -> list[bytes]:
        """Returns the paths that changed."""
        changed, ahead = (
            [],
            results_ahead(self._run.script, self._run.rewrite, paths, self._skip_unchanged),
        )
        try:
            with self._transaction:
                for path, foreseen in zip(paths, ahead, strict=True):
                    if self._edit(inputs, inputs.resolve(path), foreseen):
                        changed.append(path)
                    if self._run.has_quit:
                        break
                if inputs.has_missed:
                    self._transaction.give_up_batch()
        finally:
            ahead.close()
        return changed

    def _edit(self, inputs: Inputs, path: bytes, foreseen: Foreseen | None) -> bool:
        if not (source := inputs.open_to_edit(path, self._transaction.current(path))):
            return False
        try:
            self._draft = None
            if foreseen and foreseen.fits(source):
                changed = self._write_foreseen(source, foreseen)
            else:
                changed = self._write(source)
            if self._draft:
                self._transaction.finish(self._draft)
        finally:
            os.close(source.fd)
        return changed

    def _write(self, source: FileSource) -> bool:
        if not self._compares:
            self._run.rewrite(source, self._begin(source))
            return True
        from gsed_py.streams.changes import ComparingSink

        sink = ComparingSink(source, lambda: self._begin(source), lazy=self._skip_unchanged)
        self._run.rewrite(source, sink)
        return sink.finish()

    def _write_foreseen(self, source: FileSource, foreseen: Foreseen) -> bool:
        changed = foreseen.new != foreseen.old
        if (fd := foreseen.take_draft()) is not None:
            self._draft = self._transaction.adopt(source.name, source.fd, source.status, fd)
        elif changed or not self._skip_unchanged:
            sink = self._begin(source)
            sink.write(foreseen.new)
            sink.flush()
        return changed

    def _begin(self, source: FileSource) -> FileSink:
        self._draft = self._transaction.begin(source.name, source.fd, source.status)
        return FileSink(self._draft.fd, decode_name(self._draft.name))
