"""What .gitignore files exclude."""

from __future__ import annotations

import codecs
import os

from pathspec import GitIgnoreSpec

from gsed_py.errors import shown
from gsed_py.value import Value


class Rules(Value):
    """The files that apply in one directory, innermost first, each with the way down from it."""

    files: tuple[tuple[GitIgnoreSpec, str], ...] = ()

    def within(self, name: bytes) -> Rules:
        """The rules that a subdirectory inherits."""
        return Rules(tuple([(spec, f"{way}{shown(name)}/") for spec, way in self.files]))

    def with_file_of(self, directory: bytes) -> Rules:
        """Raises OSError if there is a .gitignore that cannot be read."""
        path = os.path.join(directory, b".gitignore")
        if not os.path.isfile(path):
            return self
        with open(path, "rb") as file:
            lines = map(shown, file.read().removeprefix(codecs.BOM_UTF8).splitlines())
        return Rules(((GitIgnoreSpec.from_lines(filter(_is_valid, lines)), ""), *self.files))

    def exclude(self, name: bytes, *, is_directory: bool) -> bool:
        for spec, way in self.files:
            verdict = spec.check_file(way + shown(name) + "/" * is_directory).include
            if verdict is not None:
                return verdict
        return False


def _is_valid(line: str) -> bool:
    """For git, a pattern that makes no sense just matches nothing."""
    try:
        GitIgnoreSpec.from_lines([line])
    except Exception:  # Its own errors, and those of `re`.
        return False
    return True


def inherited_by(directory: bytes) -> Rules:
    """The rules from the directories above this one, as far as the top of its repository."""
    top, names = os.path.realpath(directory), []
    while not os.path.lexists(os.path.join(top, b".git")):
        top, name = os.path.split(top)
        if not name:
            return Rules()
        names.append(name)
    rules = Rules()
    for name in reversed(names):
        rules = rules.with_file_of(top).within(name)
        top = os.path.join(top, name)
    return rules
