"""--recursive: the text files under directories."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain

from gsed_py.atomic.draft import backup_name
from gsed_py.atomic.temporary import is_temporary
from gsed_py.editor import globs
from gsed_py.editor.repository import Rules, resolved, rules_in
from gsed_py.errors import BAD_USAGE, MISSING_INPUT, FileError, SedError, file_error
from gsed_py.runtime.config import Config
from gsed_py.streams.sources import FileSource
from gsed_py.system.files import directory_part, is_junction, native_path
from gsed_py.text import decode_name
from gsed_py.value import Value

_STORES = frozenset({b".git", b".hg", b".svn", b".bzr", b".jj", b"CVS"})
# What git's store holds, under whatever name, and whether each is a directory.
_BARE_REPOSITORY = {b"HEAD": False, b"objects": True, b"refs": True}


class Filter:
    """--include, --exclude and --no-ignore. Raises SedError for a malformed pattern."""

    def __init__(
        self, include: Iterable[bytes] = (), exclude: Iterable[bytes] = (), no_ignore: bool = False
    ) -> None:
        included = [(pattern, _parse("--include", pattern)) for pattern in include]
        excluded = [glob for pattern in exclude for glob in _parse("--exclude", pattern)]
        self.include = globs.Globs([glob for _, parsed in included for glob in parsed])
        self.exclude = globs.Globs(excluded)
        self.selectors = {  # Each --include that can select a file, by itself.
            text: globs.Globs(parsed) for text, parsed in included if not text.startswith(b"!")
        }
        self.no_ignore = no_ignore


def _parse(option: str, pattern: bytes) -> list[globs.Glob]:
    try:
        return globs.parse_option(pattern)
    except ValueError as error:
        message = f"{option}: bad pattern '{decode_name(pattern)}': {error}"
        raise SedError(message, BAD_USAGE) from None


class _Directory(Value):
    """One that the walk has reached."""

    path: bytes
    relative: bytes  # From the operand, with a slash at its end.
    included: bool
    rules: Rules | None  # Those of the directory that holds it. An operand has none.


class Walk:
    """Finds files by their names. Whoever opens one leaves it out if it is not text.

    `own_files` are those that the run writes or has its script from, and must not edit.
    """

    def __init__(
        self,
        chosen: Filter,
        config: Config,
        own_files: Iterable[bytes | int],
        warn: Callable[[FileError], None],
    ) -> None:
        self._filter = chosen
        self._config = config
        self._own_files = set(map(_identity, own_files))
        self._warn = warn
        self._resolved = functools.cache(resolved)
        self._unused = dict(chosen.selectors)
        self.found: dict[bytes, bytes] = {}  # Each file that was added, and its relative path.

    def expand(self, operands: list[bytes]) -> list[bytes]:
        """The list is complete before any file is edited, and no walk adds a file twice."""
        trees = [dict(self._files(path)) if _is_directory(path) else None for path in operands]
        if len(trees) == 1 and trees[0] and not (self._config.backup or self._config.copy):
            self.found.update(trees[0])  # No file can come twice.
            return list(self.found)
        named = [*operands, *map(resolved, operands if self._config.follow_symlinks else ())]
        suffix = self._config.backup
        names = [backup_name(path, suffix) for path in chain(named, *filter(None, trees))]
        backups = {self._entry(name) for name in names if name}
        # Writing into a file changes it under all its names, and replacing it under only one.
        key: Callable[[bytes], object] = _identity if self._config.copy else self._entry
        taken = set(map(key, named))
        expanded = []
        for operand, tree in zip(operands, trees, strict=True):
            if tree is None:
                expanded.append(operand)
                self._note_selected(operand.removeprefix(b"./"))
                continue
            for path, relative in tree.items():
                if backups and self._entry(path) in backups:
                    continue  # An old backup would be a new one by the time that its turn came.
                file = key(path)
                if file in taken:
                    self._note_selected(relative)
                    continue
                taken.add(file)
                self.found[path] = relative
                expanded.append(path)
        return expanded

    def is_own_file(self, source: FileSource) -> bool:
        return _identity_of(source.status, source.name) in self._own_files

    def note_taken(self, path: bytes) -> None:
        """A file that was found has turned out to be one to edit."""
        if self._unused:
            self._note_selected(self.found[path])

    def unused_includes(self) -> list[str]:
        """The patterns of --include that have selected no file."""
        return list(map(decode_name, self._unused))

    def _note_selected(self, relative: bytes) -> None:
        directories = list(accumulate(relative.split(b"/")[:-1], lambda a, b: a + b"/" + b))
        for text, selector in list(self._unused.items()):
            selects_directory = any(selector.verdict(above, True) for above in directories)
            if selects_directory or selector.verdict(relative, False):
                del self._unused[text]

    def _entry(self, path: bytes) -> tuple[bytes, bytes]:
        """The same for all spellings of one directory entry."""
        directory = directory_part(path)
        return self._resolved(directory), os.path.normcase(path[len(directory) :])

    def _files(self, top: bytes) -> Iterator[tuple[bytes, bytes]]:
        """The path of each file, and its path from `top`, in sorted order."""
        pending: list[_Directory | tuple[bytes, bytes]]
        pending = [_Directory(top, b"", not self._filter.selectors, None)]
        while pending:
            entry = pending.pop()
            if isinstance(entry, tuple):
                yield entry
                continue
            try:
                pending += reversed(list(self._entries_in(entry)))
            except OSError as error:  # Without its rules, nothing in it is safe to edit.
                action = f"can't read {decode_name(os.fsencode(error.filename or entry.path))}"
                self._warn(file_error(action, error, MISSING_INPUT))

    def _entries_in(self, directory: _Directory) -> Iterator[_Directory | tuple[bytes, bytes]]:
        listing = dict(_listing(directory.path))
        if directory.relative and listing.items() >= _BARE_REPOSITORY.items():
            return
        chosen = self._filter
        if chosen.no_ignore:
            rules = Rules()
        elif directory.rules:
            rules = directory.rules.below(directory.path)
        else:
            rules = rules_in(directory.path)
        prefix = directory.path
        if directory_part(prefix) != prefix:
            prefix += b"/"
        for name in sorted(listing):
            relative, is_directory = directory.relative + name, listing[name]
            if rules.files and rules.ignore(name, is_directory):
                continue
            if chosen.exclude.verdict(relative, is_directory):
                continue
            verdict = chosen.include.verdict(relative, is_directory)
            included = directory.included if verdict is None else verdict
            if is_directory:
                yield _Directory(prefix + name, relative + b"/", included, rules)
            elif included:
                yield prefix + name, relative


def _listing(directory: bytes) -> Iterator[tuple[bytes, bool]]:
    """The names of regular files and of directories, and whether each is a directory."""
    with os.scandir(native_path(directory)) as entries:
        for entry in entries:
            name = entry.name
            if entry.is_file(follow_symlinks=False):
                if name != b".git" and not is_temporary(name):
                    yield name, False
            elif entry.is_dir(follow_symlinks=False):
                is_left_out = name in _STORES or is_junction(entry)
                if not is_left_out:
                    yield name, True


def _is_directory(operand: bytes) -> bool:
    return operand != b"-" and os.path.isdir(native_path(operand))


def _identity(file: bytes | int) -> object:
    """The same for all names of a file. One that cannot be examined stands for itself."""
    try:
        status = os.fstat(file) if isinstance(file, int) else os.stat(native_path(file))
    except OSError:
        return file
    return _identity_of(status, file)


def _identity_of(status: os.stat_result, file: bytes | int) -> object:
    """Some file systems have no inodes."""
    return (status.st_dev, status.st_ino) if status.st_ino else file
