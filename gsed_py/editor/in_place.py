"""Edit files in place."""

from __future__ import annotations

import os

from gsed_py.atomic import Transaction
from gsed_py.editor.gate import precomputed_edits
from gsed_py.editor.loop import Destination
from gsed_py.streams.sinks import FileSink
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.atomic import Draft, Policy
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.parallel.files import PrecomputedEdit
    from gsed_py.streams.sources import FileSource


class InPlace(Destination):
    """Edits files in place. It compares old and new content only if asked to.

    Otherwise every file counts as changed. A subclass may override `write`.
    """

    def __init__(
        self,
        run: Run,
        inputs: Inputs,
        policy: Policy,
        warn: Callable[[str], None],
        *,
        compares: bool,
        skip_unchanged: bool,
    ) -> None:
        super().__init__(run, inputs)
        self._policy = policy
        self._compares = compares or skip_unchanged
        self._skip_unchanged = skip_unchanged
        self._transaction = Transaction(policy, warn)
        self._draft: Draft | None = None

    def edit_all(self, paths: list[bytes]) -> None:
        self._ahead = precomputed_edits(
            self.run.script, self.run.rewrite, paths, self._skip_unchanged
        )
        is_complete = False
        try:
            with self._transaction:
                super().edit_all(paths)
                if gives_up := self.inputs.has_missed or self.run.status:
                    self._transaction.give_up_batch()
                elif self._policy.all_or_nothing:
                    self._finish_other_output()
            is_complete = not gives_up
        finally:
            self._ahead.close()
            if self._policy.all_or_nothing and not is_complete:
                self.changed.clear()

    def _finish_other_output(self) -> None:
        """A failure to write what is held back must show while all can still be called off."""
        if self.run.files:
            self.run.files.close()
        self.run.stdout.flush()

    def edit(self, path: bytes) -> bool:
        precomputed, path = next(self._ahead, None), self.inputs.resolve(path)
        if not (source := self.inputs.open_to_edit(path, self._transaction.current(path))):
            return False
        try:
            self._draft = None
            if precomputed and precomputed.fits(source):
                changed = self._write_precomputed(source, precomputed)
            else:
                changed = self.write(source)
            if self._draft:
                self._transaction.seal(self._draft)
        finally:
            os.close(source.fd)  # Before the rename: some SMB shares lose a target that is open.
        if self._draft:
            self._transaction.finish(self._draft)
        return changed

    def write(self, source: FileSource) -> bool:
        """Write the new content to `begin`, or leave the file untouched by not calling that."""
        if not self._compares:
            self.run.rewrite(source, self.begin(source))
            return True
        from gsed_py.streams.changes import ComparingSink

        sink = ComparingSink(source, lambda: self.begin(source), lazy=self._skip_unchanged)
        self.run.rewrite(source, sink)
        return sink.finish()

    def _write_precomputed(self, source: FileSource, precomputed: PrecomputedEdit) -> bool:
        changed = precomputed.new != precomputed.old
        if (fd := precomputed.take_draft()) is not None:
            self._draft = self._transaction.adopt(source.name, source.fd, source.status, fd)
        elif changed or not self._skip_unchanged:
            sink = self.begin(source)
            sink.write(precomputed.new)
            sink.flush()
        return changed

    def begin(self, source: FileSource) -> FileSink:
        self._draft = self._transaction.begin(source.name, source.fd, source.status)
        return FileSink(self._draft.fd, decode_name(self._draft.name))
