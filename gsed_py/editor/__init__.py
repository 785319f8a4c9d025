"""Run a compiled script over files, in one loop. The command and the library share this."""

from __future__ import annotations

from gsed_py.errors import FileError, blame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.inputs import Inputs
    from gsed_py.editor.run import Run


class Destination:
    """Where results go. A subclass says what to do with one file, in `edit`."""

    def __init__(self, run: Run, inputs: Inputs) -> None:
        self.run = run
        self.inputs = inputs
        self.changed: list[bytes] = []  # The operands whose text changed, or would.
        self.number = self.total = 0  # Which file is in hand, and of how many.

    def edit_all(self, paths: list[bytes]) -> None:
        """Take the files in turn, until they run out or the script quits."""
        self.total = len(paths)
        for path in paths:
            self.number += 1
            try:
                if self.edit(path):
                    self.changed.append(path)
            except FileError as error:
                blame(error, path)
                raise
            if self.has_stopped:
                break

    def edit(self, path: bytes) -> bool:
        """Run the script over one file, and return whether that changed its text."""
        raise NotImplementedError

    @property
    def has_stopped(self) -> bool:
        return self.run.has_quit


class StandardOutput(Destination):
    """It knows of a change only under `Config.watches_changes`."""

    def edit_all(self, paths: list[bytes]) -> None:
        """Without -s one run reads all the files, so the loop needs only the first."""
        self._unopened = iter(paths)
        super().edit_all(paths if self.run.config.separate else paths[:1])
        if not self.run.config.quiet:
            self.run.stdout.keep_mark()
        self.changed += self._unopened  # After `q`, their text is missing from the output.

    def edit(self, path: bytes) -> bool:
        run = self.run
        paths = [next(self._unopened)] if run.config.separate else self._unopened
        run.process(filter(None, map(self.inputs.open_operand, paths)), run.stdout)
        return run.stack.has_seen_change()
