"""--recursive: the text files under directories."""

from __future__ import annotations

import functools
import os
from itertools import chain

from gsed_py.atomic import backup_name, is_temporary
from gsed_py.editor import globs
from gsed_py.editor.repository import Rules, resolved, rules_in
from gsed_py.errors import BAD_USAGE, MISSING_INPUT, FileError, SedError, file_error
from gsed_py.system.files import directory_part, is_junction, native_path, open_file, read_some
from gsed_py.text import decode_name
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from gsed_py.streams.layer import Stack

    Identity = tuple[int, int]  # The device and the inode: the same for all names of a file.

_READ_SIZE = 1 << 18
_STORES = frozenset({b".git", b".hg", b".svn", b".bzr", b".jj", b"CVS"})
# What git's store holds, under whatever name, and whether each is a directory.
_BARE_REPOSITORY = {b"HEAD": False, b"objects": True, b"refs": True}


class Filter:
    """--include, --exclude and --no-ignore. Raises SedError for a malformed pattern."""

    def __init__(
        self, include: Iterable[bytes] = (), exclude: Iterable[bytes] = (), no_ignore: bool = False
    ) -> None:
        included = [_parse("--include", pattern) for pattern in include]
        self.include = globs.Globs(included)
        self.exclude = globs.Globs([_parse("--exclude", pattern) for pattern in exclude])
        self.includes_all = all(glob.negated for glob in included)
        self.no_ignore = no_ignore


def _parse(option: str, pattern: bytes) -> globs.Glob:
    try:
        return globs.parse(pattern[1:] if pattern.startswith(b"./") else pattern)
    except ValueError as error:
        message = f"{option}: bad pattern '{decode_name(pattern)}': {error}"
        raise SedError(message, BAD_USAGE) from None


class _Entry(Value):
    """A file or a directory that the walk has reached."""

    path: bytes
    relative: bytes  # From the operand. That of a directory ends in a slash.
    is_directory: bool
    included: bool
    rules: Rules | None  # Those of the directory that holds it. An operand has none.


class Walk:
    """`own_files` are those that the run writes or has its script from, and must not edit."""

    def __init__(
        self,
        chosen: Filter,
        stack: Stack,
        own_files: Iterable[bytes | int],
        warn: Callable[[FileError], None],
    ) -> None:
        self._filter = chosen
        self._stack = stack
        self._own_files = set(map(_identity, own_files))
        self._warn = warn
        self._resolved = functools.cache(resolved)

    def expand(
        self,
        operands: list[bytes],
        backup: bytes = b"",
        *,
        copy: bool = False,
        follow_symlinks: bool = False,
    ) -> list[bytes]:
        """The list is complete before any file is edited, and no walk adds a file twice."""
        found = [list(self._files(path)) if _is_directory(path) else None for path in operands]
        named = [*operands, *map(resolved, operands if follow_symlinks else ())]
        paths = chain(named, *filter(None, found))
        # An old backup would be a new one by the time that its turn came.
        backups = {self._entry(name) for path in paths if (name := backup_name(path, backup))}
        # Writing into a file changes it under all its names, and replacing it under only one.
        key: Callable[[bytes], object] = _identity if copy else self._entry
        taken = set(map(key, named))
        expanded = []
        for operand, files in zip(operands, found, strict=True):
            if files is None:
                expanded.append(operand)
            for path in files or ():
                if self._entry(path) not in backups and (file := key(path)) not in taken:
                    taken.add(file)
                    expanded.append(path)
        return expanded

    def _entry(self, path: bytes) -> tuple[bytes, bytes]:
        """The same for all spellings of one directory entry."""
        directory = directory_part(path)
        return self._resolved(directory), os.path.normcase(path[len(directory) :])

    def _files(self, top: bytes) -> Iterator[bytes]:
        pending = [_Entry(top, b"", True, self._filter.includes_all, None)]
        while pending:
            entry = pending.pop()
            if entry.is_directory:
                try:
                    pending += reversed(list(self._entries_in(entry)))
                except OSError as error:  # Without its rules, nothing in it is safe to edit.
                    action = f"can't read {decode_name(os.fsencode(error.filename or entry.path))}"
                    self._warn(file_error(action, error, MISSING_INPUT))
            elif entry.included and self._is_editable(entry.path):
                yield entry.path

    def _entries_in(self, directory: _Entry) -> Iterator[_Entry]:
        listing = dict(_listing(directory.path))
        if directory.relative and listing.items() >= _BARE_REPOSITORY.items():
            return
        if self._filter.no_ignore:
            rules = Rules()
        else:
            rules = (directory.rules.below if directory.rules else rules_in)(directory.path)
        prefix = directory.path + b"/" * (directory_part(directory.path) != directory.path)
        for name, is_directory in sorted(listing.items()):
            relative = directory.relative + name
            if rules.ignore(name, is_directory):
                continue
            if self._filter.exclude.verdict(relative, is_directory):
                continue
            verdict = self._filter.include.verdict(relative, is_directory)
            included = directory.included if verdict is None else verdict
            relative += b"/" * is_directory
            yield _Entry(prefix + name, relative, is_directory, included, rules)

    def _is_editable(self, path: bytes) -> bool:
        if is_temporary(path):
            return False
        try:
            fd = open_file(path, os.O_RDONLY)
            try:
                chunks = iter(lambda: read_some(fd, _READ_SIZE), b"")
                is_own = _identity(fd) in self._own_files
                # In UTF-16 most characters have a zero byte, so it is the view that counts.
                return not is_own and not any(b"\0" in text for text in self._stack.view(chunks))
            finally:
                os.close(fd)
        except OSError:
            return True  # Reading it again will report why.


def _listing(directory: bytes) -> Iterator[tuple[bytes, bool]]:
    """The names of regular files and of directories, and whether each is a directory."""
    with os.scandir(native_path(directory)) as entries:
        for entry in entries:
            if not entry.is_dir(follow_symlinks=False):
                if entry.is_file(follow_symlinks=False) and entry.name != b".git":
                    yield entry.name, False
            elif entry.name not in _STORES and not is_junction(entry):
                yield entry.name, True


def _is_directory(operand: bytes) -> bool:
    return operand != b"-" and os.path.isdir(native_path(operand))


def _identity(file: bytes | int) -> Identity | bytes | int:
    """A file that cannot be examined, or is on a file system with no inodes, stands for itself."""
    try:
        status = os.fstat(file) if isinstance(file, int) else os.stat(native_path(file))
    except OSError:
        return file
    return (status.st_dev, status.st_ino) if status.st_ino else file
