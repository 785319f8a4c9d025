"""Open the files named as operands."""

from __future__ import annotations

import errno
import os

from gsed_py.errors import MISSING_INPUT, FileError, file_error
from gsed_py.script.commands import QUITS, READS_FILE, RUNS_SHELL
from gsed_py.streams.sources import FileSource
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.editor.run import Run

_MOST_LINKS = 40


class Inputs:
    """A file that cannot be opened goes to `warn`, and the run goes on without it."""

    def __init__(self, run: Run, warn: Callable[[FileError], None]) -> None:
        self._run = run
        self._warn = warn
        self.has_missed = False
        self.on_open: Callable[[FileSource], None] = lambda source: None
        self._block_size = run.settings.strategy.block_size

    def miss(self, error: FileError) -> None:
        self.has_missed = True
        self._warn(error)

    def resolve(self, path: bytes) -> bytes:
        return follow_symlinks(path) if self._run.settings.follow_symlinks else path

    def open_to_edit(self, path: bytes, content: bytes | None = None) -> FileSource | None:
        """The caller closes `fd`. `content` is the file to read for `path`, if that is another."""
        if source := self._open(path, content):
            if not source.regular:
                reason = "is a terminal" if os.isatty(source.fd) else "not a regular file"
                source.close()
                raise FileError(f"couldn't edit {decode_name(path)}: {reason}")
            source.owns_fd = False  # The writer needs it after the last line.
            self.on_open(source)
        return source

    def _open(self, path: bytes, content: bytes | None = None) -> FileSource | None:
        try:
            fd = os.open(content or path, os.O_RDONLY)
        except OSError as error:
            self.miss(file_error(f"can't read {decode_name(path)}", error, MISSING_INPUT))
            return None
        return FileSource(fd, path, self._run.separator, self._block_size)

    def open_operand(self, path: bytes) -> FileSource | None:
        source = self._stdin() if path == b"-" else self._open(self.resolve(path))
        if source:
            source.on_stall = self._run.stdout.flush
            self.on_open(source)
        elif not self._run.settings.separate:
            self._run.machine.input.rename(path)  # `sed '$!d;F' file missing` prints `missing`.
        return source

    def _stdin(self) -> FileSource:
        run = self._run
        if run.files and run.files.stdin:
            return run.files.stdin
        source = FileSource(0, b"-", run.separator, self._block_size, shared=True)
        if (
            run.settings.unbuffered
            and run.script.facts.may(QUITS, RUNS_SHELL, READS_FILE)
            and not source.regular
        ):
            source.block_size = 1  # Whoever reads the pipe next gets all that sed has not used.
        return source


def follow_symlinks(path: bytes) -> bytes:
    """The file at the end of the links, spelled as GNU sed spells it: `dir/../target`."""
    current = path
    for _ in range(_MOST_LINKS + 1):
        try:
            target = os.readlink(current)
        except OSError as error:
            if error.errno == errno.EINVAL:
                return current
            raise file_error(f"couldn't readlink {decode_name(current)}", error) from None
        current = os.path.join(current[: current.rfind(b"/") + 1], target)
    raise file_error(f"couldn't follow symlink {decode_name(path)}", OSError(errno.ELOOP, None))
