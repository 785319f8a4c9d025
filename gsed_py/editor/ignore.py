"""What .gitignore files exclude."""

from __future__ import annotations

import codecs
import os
import re
import warnings

from pathspec import GitIgnoreSpec, Pattern

from gsed_py.text import decode_name
from gsed_py.value import Value

# pathspec lets a pattern match all that lies under what it names, and git does not: `!src/` must
# not bring back `src/build`. So patterns and paths both get an end that no name can hold.
_END = "\0"
_CLASSES = {"alnum": "0-9A-Za-z", "alpha": "A-Za-z", "digit": "0-9", "lower": "a-z", "upper": "A-Z"}
_CLASSES |= {"blank": " \t", "space": " \t-\r", "xdigit": "0-9A-Fa-f"}


class _File:
    """One .gitignore, as it applies to files and to directories."""

    def __init__(self, lines: list[str]) -> None:
        rules = [rule for line in reversed(lines) if (rule := _rule(line))]
        self._for_directories = [pattern for pattern, _ in rules]
        self._for_files = [pattern for pattern, directories_only in rules if not directories_only]

    def verdict(self, path: str, is_directory: bool) -> bool | None:
        patterns = self._for_directories if is_directory else self._for_files
        return next((p.include for p in patterns if p.match_file(path + _END) is not None), None)


def _rule(line: str) -> tuple[Pattern, bool] | None:
    """A pattern, and whether it is for directories only. A senseless one matches nothing."""
    line = re.sub(r"(?<!\\) +$", "", line)
    glob = re.sub(r"\[:(\w+):\]", lambda m: _CLASSES.get(m[1], m[0]), line.removesuffix("/"))
    if glob in ("", "!") or glob[0] == "#":
        return None
    glob += "/*" * (glob.rpartition("/")[2].removeprefix("!") == "**")
    try:
        with warnings.catch_warnings(action="ignore"):
            (pattern,) = GitIgnoreSpec.from_lines([glob + _END]).patterns
    except Exception:  # Its own errors, and those of `re`.
        return None
    return (pattern, line.endswith("/")) if pattern.include is not None else None


class Rules(Value):
    """The files that apply in one directory, innermost first, each with the way down from it."""

    files: tuple[tuple[_File, str], ...] = ()

    def within(self, name: bytes) -> Rules:
        """The rules that a subdirectory inherits."""
        return Rules(tuple([(file, f"{way}{decode_name(name)}/") for file, way in self.files]))

    def with_file_of(self, directory: bytes) -> Rules:
        """Raises OSError if there is a .gitignore that cannot be read."""
        path = os.path.join(directory, b".gitignore")
        if not os.path.isfile(path):
            return self
        with open(path, "rb") as file:
            lines = file.read().removeprefix(codecs.BOM_UTF8).splitlines()
        return Rules(((_File(list(map(decode_name, lines))), ""), *self.files))

    def exclude(self, name: bytes, *, is_directory: bool) -> bool:
        verdicts = (file.verdict(way + decode_name(name), is_directory) for file, way in self.files)
        return next((verdict for verdict in verdicts if verdict is not None), False)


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
