"""Edit files in place."""

from __future__ import annotations

import os

from gsed_py.atomic import Policy, Transaction
from gsed_py.editor import Destination
from gsed_py.streams.sinks import FileSink
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.atomic import Draft
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run
    from gsed_py.streams.sources import FileSource


class InPlace(Destination):
    """Edits files in place. A subclass may override `write`.

    Unless it `compares`, each file that is written counts as changed. If it `is_interactive`,
    someone takes their time over each file, and may edit it meanwhile.
    """

    def __init__(
        self, run: Run, inputs: Inputs, *, compares: bool, is_interactive: bool = False
    ) -> None:
        super().__init__(run, inputs)
        config = run.config
        self._policy = Policy(
            backup=config.backup,
            copy=config.copy,
            all_or_nothing=config.all_or_nothing or config.require_match,
            sync=config.sync,
            unless_changed=is_interactive,
            follows_links=config.follow_symlinks,
        )
        self._compares = compares
        self._skip_unchanged = config.skip_unchanged or is_interactive
        self._transaction = Transaction(self._policy, run.warn)
        self._draft: Draft | None = None

    def edit_all(self, paths: list[bytes]) -> None:
        run = self.run
        is_complete = False
        try:
            with self._transaction:
                super().edit_all(paths)
                has_failed = self.inputs.has_missed or run.status != 0
                gives_up = run.machine.unmet or (has_failed and run.config.all_or_nothing)
                if gives_up:
                    self._transaction.give_up_batch()
                elif self._policy.all_or_nothing:
                    # A failure to write what is held back must show while all can be called off.
                    if run.files:
                        run.files.close()
                    run.stdout.flush()
            is_complete = not gives_up
        finally:
            if self._policy.all_or_nothing and not is_complete:
                self.changed.clear()

    def edit(self, path: bytes) -> bool:
        path = self.inputs.resolve(path)
        content = self._transaction.current(path)
        source = self.inputs.open_to_edit(path, content, may_pass_over=self.skips_unchanged(path))
        if not source:
            return False
        try:
            self._draft = None
            changed = self.write(source)
            if self._draft:
                self._transaction.seal(self._draft)
        finally:
            os.close(source.fd)  # Before the rename: some SMB shares lose a target that is open.
        if self._draft:
            self._transaction.finish(self._draft)
        return changed

    def skips_unchanged(self, path: bytes) -> bool:
        """Whether this file is to be left untouched if its text stays the same."""
        return self._skip_unchanged or (path in self.inputs.found and not self._policy.backup)

    def write(self, source: FileSource) -> bool:
        """Write the new content to `begin`, or leave the file untouched by not calling that."""
        if whole := self._edit_at_once(source):
            return self.write_result(source, *whole)
        skips = self.skips_unchanged(source.name)
        if not (skips or self._compares):
            self.run.rewrite(source, self.begin(source))
            return True
        from gsed_py.streams.changes import ComparingSink

        sink = ComparingSink(source, lambda: self.begin(source), lazy=skips)
        self.run.rewrite(source, sink)
        return sink.finish()

    def _edit_at_once(self, source: FileSource) -> tuple[bytes, bytes] | None:
        """The old and new content of a small file, if a fast path can take all of its lines.

        For such a file, setting up the generated function would take longer than the edit.
        """
        run, size = self.run, source.status.st_size
        if not run.gate or run.stack.layers or size > run.config.block_size:
            return None
        before = next(source.look_ahead(), b"")
        if len(before) != size or not before.endswith(source.separator):
            return None
        after = run.gate.whole_input(before)
        return None if after is None else (before, after)

    def write_result(self, source: FileSource, before: bytes, after: bytes) -> bool:
        """Like `write`, for new content that is at hand."""
        changed = after != before
        if changed or not self.skips_unchanged(source.name):
            self.begin(source).write_whole_file(after)
        return changed

    def begin(self, source: FileSource) -> FileSink:
        self._draft = self._transaction.begin(source.name, source.fd, source.status)
        return FileSink(self._draft.fd, decode_name(self._draft.name))
