"""--recursive: the text files under directories."""

from __future__ import annotations

import os

from gsed_py.atomic import backup_name, is_temporary
from gsed_py.atomic.names import entry_of
from gsed_py.editor import ignore
from gsed_py.errors import MISSING_INPUT, FileError, file_error
from gsed_py.text import decode_name, encodings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_READ_SIZE = 1 << 18


class Walk:
    """`outputs` are the files that the run is writing, and must not read."""

    def __init__(
        self, encoding: str | None, outputs: list[os.stat_result], warn: Callable[[FileError], None]
    ) -> None:
        self._encoding = encoding
        self._outputs = outputs
        self._warn = warn

    def expand(self, operands: list[bytes], backup: bytes) -> list[bytes]:
        """The list is complete before any file is edited, and no walk adds a file twice."""
        found = [
            list(self._files(operand)) if operand != b"-" and os.path.isdir(operand) else None
            for operand in operands
        ]
        paths = [*operands, *[path for files in found for path in files or ()]]
        # An old backup would be a new one by the time that its turn came.
        taken = {entry_of(name) for path in paths if (name := backup_name(path, backup))}
        taken.update(map(entry_of, operands))
        expanded = []
        for operand, files in zip(operands, found, strict=True):
            if files is None:
                expanded.append(operand)
            for path in files or ():
                if (entry := entry_of(path)) not in taken:
                    taken.add(entry)
                    expanded.append(path)
        return expanded

    def _files(self, top: bytes) -> Iterator[bytes]:
        pending = self._entries(top, None)
        while pending:
            entry, rules = pending.pop()
            is_directory = entry.is_dir(follow_symlinks=False)
            if entry.name == b".git" or rules.exclude(entry.name, is_directory=is_directory):
                continue
            if is_directory:
                pending += self._entries(entry.path, rules.within(entry.name))
            elif entry.is_file(follow_symlinks=False) and self._is_wanted(entry.path):
                yield entry.path

    def _entries(
        self, directory: bytes, inherited: ignore.Rules | None
    ) -> list[tuple[os.DirEntry[bytes], ignore.Rules]]:
        """In reverse order. If the rules cannot be read, nothing in it is safe to edit."""
        try:
            rules = (inherited or ignore.inherited_by(directory)).with_file_of(directory)
            entries = sorted(os.scandir(directory), key=lambda entry: entry.name, reverse=True)
        except OSError as error:
            self._warn(
                file_error(f"can't read {decode_name(error.filename)}", error, MISSING_INPUT)
            )
            return []
        return [(entry, rules) for entry in entries]

    def _is_wanted(self, path: bytes) -> bool:
        if is_temporary(path):
            return False
        try:
            with open(path, "rb", buffering=0) as file:
                status = os.fstat(file.fileno())
                is_output = any(os.path.samestat(status, output) for output in self._outputs)
                return not (is_output or self._is_binary(iter(lambda: file.read(_READ_SIZE), b"")))
        except OSError:
            return True  # Reading it again will report why.

    def _is_binary(self, chunks: Iterator[bytes]) -> bool:
        """Binary means that it holds the character NUL."""
        head = next(chunks, b"")
        codec = encodings.detect(head, self._encoding)[0] if self._encoding else None
        if codec and codec.startswith(("utf-16", "utf-32")):
            return "\0" in head.decode(codec, "replace")
        return b"\0" in head or any(b"\0" in chunk for chunk in chunks)
