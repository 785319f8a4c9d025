"""Open the files that are named or found, and tell which of them need no run."""

from __future__ import annotations

import errno
import os
import stat

from gsed_py import stage_log
from gsed_py.errors import MISSING_INPUT, FileError, blame, file_error
from gsed_py.script.commands import QUITS, READS_FILE, RUNS_SHELL
from gsed_py.streams import STDIN
from gsed_py.streams.sources import ByteSource, FileSource
from gsed_py.system import files
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container

    from gsed_py.editor.run import Run
    from gsed_py.editor.walk import Walk

_MOST_LINKS = 40  # As in Linux.


class Inputs:
    """A file that cannot be opened goes to `warn`, and the run goes on without it.

    One that cannot be edited, such as a directory or a link that leads nowhere, ends the run as
    in GNU sed, unless `lenient`.
    """

    def __init__(self, run: Run, warn: Callable[[FileError], None], *, lenient: bool = False):
        self._run = run
        self._warn = warn
        self._lenient = lenient
        self._block_size = run.config.block_size
        self._walk: Walk | None = None
        self.found: Container[bytes] = ()  # The paths that a walk has added to the operands.
        self.on_open: Callable[[FileSource], None] = lambda source: None
        self.has_missed = False
        self.passed_over = 0  # How many files the script could not have changed.

    def expand(self, walk: Walk, operands: list[bytes]) -> list[bytes]:
        """The operands, with each directory replaced by the files under it."""
        self._walk, self.found = walk, walk.found
        return walk.expand(operands)

    def miss(self, error: FileError) -> None:
        self.has_missed = True
        self._warn(error)

    def resolve(self, path: bytes) -> bytes:
        if not self._run.config.follow_symlinks:
            return path
        if self._lenient and not os.path.exists(files.native_path(path)):
            return path  # It is missed when it is opened, like any other.
        return _follow_symlinks(path)

    def open_to_edit(
        self, path: bytes, content: bytes | None = None, *, may_pass_over: bool
    ) -> FileSource | None:
        """The caller closes `fd`. `content` is the file to read for `path`, if that is another.

        With `may_pass_over`, it gives None too for a file that the script provably cannot change.
        """
        source = self._open(path, content, may_pass_over)
        if not source:
            return None
        if not source.regular:
            reason = "is a terminal" if files.is_terminal(source.fd) else "not a regular file"
            source.close()
            error = blame(FileError(f"couldn't edit {decode_name(path)}: {reason}"), path)
            error.errno = errno.EISDIR if stat.S_ISDIR(source.status.st_mode) else None
            if not self._lenient:
                raise error
            self.miss(error)
            return None
        source.owns_fd = False  # The writer needs it after the last line.
        self.on_open(source)
        return source

    def open_operand(self, path: bytes) -> ByteSource | None:
        run = self._run
        is_stdin = path == b"-" or (path == STDIN and run.streams.captured)
        source = self._stdin() if is_stdin else self._open(self.resolve(path))
        if isinstance(source, FileSource):
            source.on_stall = run.stdout.flush
            self.on_open(source)
        elif not (source or run.config.separate):
            run.machine.input.rename(path)  # `sed '$!d;F' file missing` prints `missing`.
        return source

    def _open(
        self, path: bytes, content: bytes | None = None, may_pass_over: bool = False
    ) -> FileSource | None:
        try:
            fd = files.open_file(content or path, os.O_RDONLY)
        except OSError as error:
            action = f"can't read {decode_name(path)}"
            self.miss(file_error(action, error, MISSING_INPUT, path=path))
            return None
        source = FileSource(fd, path, self._run.separator, self._block_size)
        is_idle = may_pass_over and self._run.script.telltales is not None
        if not (source.regular and (is_idle or path in self.found)):
            return source
        needs_run = False
        try:
            needs_run = self._needs_run(source, is_idle)
        finally:
            if not needs_run:
                source.close()
        return source if needs_run else None

    def _needs_run(self, source: FileSource, is_idle: bool) -> bool:
        """One reading tells whether a file that was found is text, and whether it can change.

        `is_idle` says that the file may be passed over unless it holds a telltale.
        """
        script = self._run.script
        walk = self._walk if source.name in self.found else None
        if walk and walk.is_own_file(source):
            return False
        before = b""
        for text in self._run.stack.view(source.look_ahead()):
            if walk and b"\0" in text:
                return False
            if is_idle:
                if before:  # A telltale may lie across two chunks.
                    before = before[-max(map(len, script.telltales or [b" "])) :]
                before += text
                is_idle = script.cannot_change(before)
            if not (walk or is_idle):
                break
        if walk:
            walk.note_taken(source.name)
        if is_idle:
            if not self.passed_over:
                stage_log.log("path", "files that the script cannot change are passed over")
            self.passed_over += 1
            self.on_open(source)
        return not is_idle

    def _stdin(self) -> ByteSource:
        run = self._run
        if run.files and run.files.stdin:
            return run.files.stdin
        shares = run.script.facts.may(QUITS, RUNS_SHELL, READS_FILE)
        sparing = run.config.unbuffered and shares
        return run.streams.stdin(run.separator, self._block_size, sparing=sparing)


def _follow_symlinks(path: bytes) -> bytes:
    """The file at the end of the links, spelled as GNU sed spells it: `dir/../target`."""
    current = path
    for _ in range(_MOST_LINKS + 1):
        try:
            target = files.read_link(current)
        except OSError as error:
            raise file_error(f"couldn't readlink {decode_name(current)}", error) from None
        if target is None:
            return current
        current = os.path.join(files.directory_part(current), target)
    raise file_error(f"couldn't follow symlink {decode_name(path)}", OSError(errno.ELOOP, None))
