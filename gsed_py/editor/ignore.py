"""What git ignores: .gitignore files, a repository's own list, and the user's."""

from __future__ import annotations

import os

from gsed_py.editor import repository
from gsed_py.editor.globs import Globs, parse_file
from gsed_py.system.files import native_path, real_path, with_slashes
from gsed_py.text import decode_name, encode_name
from gsed_py.value import Value


class Rules(Value):
    """The ignore files that apply in one directory. Making them may raise OSError."""

    # The strongest first, each with the path from its own directory down to this one.
    files: tuple[tuple[Globs, bytes], ...] = ()
    ignore_case: bool = False
    composes_names: bool = False

    def ignore(self, name: bytes, is_directory: bool) -> bool:
        for globs, directory in self.files:
            path = _composed(directory + name) if self.composes_names else directory + name
            if (verdict := globs.verdict(path, is_directory)) is not None:
                return verdict
        return False

    def below(self, directory: bytes) -> Rules:
        """The rules in a subdirectory. Those of an outer repository stop at an inner one."""
        if repository.is_top(directory):
            return rules_in(directory)
        name = os.path.basename(directory) + b"/"
        files = tuple([(globs, path + name) for globs, path in self.files])
        return self.but(files=files).with_gitignore_of(directory)

    def with_gitignore_of(self, directory: bytes) -> Rules:
        path = os.path.join(directory, b".gitignore")
        return self if os.path.islink(native_path(path)) else self.with_file(path)  # As in git.

    def with_file(self, path: bytes) -> Rules:
        if not (found := parse_file(repository.read_file(path))):
            return self
        return self.but(files=((Globs(found, ignore_case=self.ignore_case), b""), *self.files))


def rules_in(directory: bytes) -> Rules:
    """Outside a repository, only the directory's own .gitignore counts."""
    real = real_path(directory)
    if (top := repository.top_above(real)) is None:
        return Rules().with_gitignore_of(directory)
    found = repository.Repository(top)
    rules = Rules((), found.ignores_case, found.composes_names)
    for path in found.exclude_files:
        rules = rules.with_file(path)
    rules, reached = rules.with_gitignore_of(top), top
    for name in filter(None, with_slashes(real[len(top) :]).split(b"/")):
        reached = os.path.join(reached, name)
        rules = rules.below(reached)
    return rules


def _composed(path: bytes) -> bytes:
    """With each letter and its accents as one character, which is how rules are typed."""
    import unicodedata

    return encode_name(unicodedata.normalize("NFC", decode_name(path)))
