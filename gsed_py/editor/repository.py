"""Where a git repository begins, its configuration, and what git ignores. git is never run."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator

from gsed_py.editor import globs
from gsed_py.system import files
from gsed_py.system.files import native_path, real_path, with_slashes
from gsed_py.text import decode_name, encode_name
from gsed_py.value import Value

_DEEPEST_INCLUDE = 10  # As in git.
_REMOTE_URL = b"remote.*.url"
_OPTIONAL = b":(optional)"  # Before a path: the default counts if there is no such file.
_ENTRY = re.compile(
    rb"""\s*(?:
        [#;].*
      | \[ (?P<section>[\w.-]+) (?: \s+ "(?P<subsection>(?:\\.|[^"\\\n])*)" )? \]
      | (?P<key>[\w-]+) [ \t]* (?: = (?P<value>(?: "(?:\\\n|\\.|[^"\\\n])*" | \\\n | \\.
                                                 | [^"\\\n#;] )*) )?
    )""",
    re.VERBOSE,
)
_ESCAPES = {b'"': b"", b"\\\n": b"", b"\\n": b"\n", b"\\t": b"\t", b"\\b": b"\b"}


def resolved(path: bytes) -> bytes:
    """The real path, or the path as it is if the current directory has been removed."""
    try:
        return real_path(path)
    except OSError:
        return path


def is_top(directory: bytes) -> bool:
    """Whether this is the top directory of a repository's files."""
    return os.path.lexists(native_path(os.path.join(directory, b".git")))


def top_above(directory: bytes) -> bytes | None:
    """The top of the repository that holds a directory, given by its real path."""
    while not is_top(directory):
        directory, name = os.path.split(directory)
        if not name:
            return None
    return directory


def read_file(path: bytes) -> bytes:
    """Nothing, if it is not a regular file. Raises OSError if it is one that cannot be read."""
    if not os.path.isfile(native_path(path)):
        return b""
    with open(native_path(path), "rb", buffering=0) as file:
        return file.read()


def _read_text(path: bytes) -> bytes:
    """One of git's own files, up to any NUL: that is damage, and no path can hold one."""
    return read_file(path).partition(b"\0")[0]


class _Repository:
    """Its configuration. Raises OSError if one of git's files cannot be read."""

    def __init__(self, top: bytes) -> None:
        self._top = top
        # In a submodule or a linked worktree, .git is a file that points to the directory.
        pointer = _read_text(os.path.join(top, b".git")).removeprefix(b"gitdir: ").rstrip(b"\r\n")
        self._own = os.path.join(top, pointer or b".git")
        common = _read_text(os.path.join(self._own, b"commondir")).rstrip(b"\r\n")
        self._common = os.path.join(self._own, common)
        # A file may be included on condition of a remote's URL, so those are found first.
        self._urls: list[bytes] = []
        self._urls = [value for key, value in self._all_settings() if key == _REMOTE_URL]

    def rules(self) -> Rules:
        """Those that apply to the whole repository."""
        settings = dict(self._all_settings())
        # Only git for macOS matches rules against names in NFC.
        composes = files.is_macos() and _is_true(settings.get(b"core.precomposeunicode", b""))
        rules = Rules((), _is_true(settings.get(b"core.ignorecase", b"")), composes)
        default = _in_user_directory(b"ignore")
        setting = settings.get(b"core.excludesfile", default)
        users = os.path.join(self._top, _expanded(setting.removeprefix(_OPTIONAL)))
        if setting.startswith(_OPTIONAL) and not os.path.exists(native_path(users)):
            users = default
        return rules.with_file(users).with_file(os.path.join(self._common, b"info", b"exclude"))

    def _all_settings(self) -> Iterator[tuple[bytes, bytes]]:
        """Keys in lower case, with `*` for a subsection, and their values. The last one counts."""
        paths = [_in_user_directory(b"config"), _expanded(b"~/.gitconfig")]
        if "GIT_CONFIG_GLOBAL" in os.environ:
            paths = [_variable("GIT_CONFIG_GLOBAL")]
        if not _is_true(_variable("GIT_CONFIG_NOSYSTEM")):
            paths.insert(0, _variable("GIT_CONFIG_SYSTEM", "/etc/gitconfig"))
        paths += os.path.join(self._common, b"config"), os.path.join(self._own, b"config.worktree")
        for path in paths:
            yield from self._settings_in(path, 0)
        count = _variable("GIT_CONFIG_COUNT")
        for index in range(min(int(count), len(os.environ)) if count.isdigit() else 0):
            key, value = (_variable(f"GIT_CONFIG_{part}_{index}") for part in ("KEY", "VALUE"))
            yield key.lower(), value

    def _settings_in(self, path: bytes, depth: int) -> Iterator[tuple[bytes, bytes]]:
        try:
            content = _read_text(path)
        except PermissionError:  # git too passes over the files of another user, as under sudo.
            return
        directory = os.path.dirname(path)
        for section, subsection, key, value in _entries(content):
            if subsection is None:
                yield section + b"." + key, value
                includes = section == b"include"
            else:
                yield section + b".*." + key, value
                includes = section == b"includeif" and self._meets(subsection, directory)
            if includes and key == b"path" and depth < _DEEPEST_INCLUDE:
                yield from self._settings_in(os.path.join(directory, _expanded(value)), depth + 1)

    def _meets(self, condition: bytes, directory: bytes) -> bool:
        """The condition of an `[includeIf]` in a file in `directory`."""
        kind, _, pattern = condition.partition(b":")
        if kind == b"onbranch":
            head = read_file(os.path.join(self._own, b"HEAD"))
            subjects = re.findall(rb"^ref: refs/heads/(\S+)", head)
        elif kind in (b"gitdir", b"gitdir/i", b"worktree", b"worktree/i"):
            place = self._own if kind.startswith(b"gitdir") else self._top
            subjects = [real_path(place), os.path.abspath(place)]
            if pattern.startswith(b"./"):
                pattern = real_path(directory) + pattern[1:]
            pattern = with_slashes(_expanded(pattern))
            pattern = pattern if os.path.isabs(pattern) else b"**/" + pattern
        elif kind == b"hasconfig" and pattern.startswith(_REMOTE_URL + b":"):
            subjects, pattern = self._urls, pattern.partition(b":")[2]
        else:
            return False
        line = b"/" + pattern + b"**" * pattern.endswith(b"/")
        wanted = globs.Globs(globs.parse_file(line), ignore_case=kind.endswith(b"/i"))
        return any(wanted.verdict(with_slashes(subject), True) for subject in subjects)


def _entries(content: bytes) -> Iterator[tuple[bytes, bytes | None, bytes, bytes]]:
    """The section, subsection, key and value of each setting, up to the first malformed line."""
    content = content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    section, subsection, at = b"", None, 0
    while found := _ENTRY.match(content, at):
        at = found.end()
        if found["section"]:
            section, subsection = found["section"].lower(), found["subsection"]
        elif found["key"]:
            value = b"true" if found["value"] is None else _unquoted(found["value"].strip())
            yield section, subsection and _unquoted(subsection), found["key"].lower(), value


def _unquoted(text: bytes) -> bytes:
    return re.sub(rb'(?s)"|\\.', lambda found: _ESCAPES.get(found[0], found[0][1:]), text)


def _is_true(value: bytes) -> bool:
    return value.lower() not in (b"", b"0", b"false", b"no", b"off")


def _variable(name: str, default: str = "") -> bytes:
    return os.fsencode(os.environ.get(name, default))


def _in_user_directory(name: bytes) -> bytes:
    return os.path.join(_variable("XDG_CONFIG_HOME") or _expanded(b"~/.config"), b"git", name)


def _expanded(path: bytes) -> bytes:
    if path.startswith(b"~/") and (home := files.home_directory()):
        return home + path[1:]
    return os.path.expanduser(path)


# What git ignores: .gitignore files, a repository's own list, and the user's


class Rules(Value):
    """The ignore files that apply in one directory. Making them may raise OSError."""

    # The strongest first, each with the path from its own directory down to this one.
    files: tuple[tuple[globs.Globs, bytes], ...] = ()
    ignore_case: bool = False
    composes_names: bool = False

    def ignore(self, name: bytes, is_directory: bool) -> bool:
        for patterns, directory in self.files:
            path = _composed(directory + name) if self.composes_names else directory + name
            if (verdict := patterns.verdict(path, is_directory)) is not None:
                return verdict
        return False

    def below(self, directory: bytes) -> Rules:
        """The rules in a subdirectory. Those of an outer repository stop at an inner one."""
        if is_top(directory):
            return rules_in(directory)
        name = os.path.basename(directory) + b"/"
        files = tuple([(patterns, path + name) for patterns, path in self.files])
        return self.but(files=files).with_gitignore_of(directory)

    def with_gitignore_of(self, directory: bytes) -> Rules:
        path = os.path.join(directory, b".gitignore")
        return self if os.path.islink(native_path(path)) else self.with_file(path)  # As in git.

    def with_file(self, path: bytes) -> Rules:
        found = globs.parse_file(read_file(path))
        if not found:
            return self
        patterns = globs.Globs(found, ignore_case=self.ignore_case)
        return self.but(files=((patterns, b""), *self.files))


def rules_in(directory: bytes) -> Rules:
    """Outside a repository, only the directory's own .gitignore counts."""
    real = real_path(directory)
    if (top := top_above(real)) is None:
        return Rules().with_gitignore_of(directory)
    rules, reached = _Repository(top).rules().with_gitignore_of(top), top
    for name in filter(None, with_slashes(real[len(top) :]).split(b"/")):
        reached = os.path.join(reached, name)
        rules = rules.below(reached)
    return rules


def _composed(path: bytes) -> bytes:
    """With each letter and its accents as one character, which is how rules are typed."""
    import unicodedata

    return encode_name(unicodedata.normalize("NFC", decode_name(path)))
