"""Go through the files of a project, and gather what is wrong with their sed calls."""

import os
import re
from bisect import bisect_right
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Iterator
from operator import attrgetter

from gsed_py.arguments.scanner import CommandLine
from gsed_py.check.builds import calls_in_dockerfile, calls_in_makefile, calls_in_workflow
from gsed_py.check.calls import Found, Mistake, SedCall, Unread, check_call
from gsed_py.check.shell import SHELL, calls_in, program_name, seeming_calls
from gsed_py.check.systems import GNU, Host, Systems
from gsed_py.check.words import Excerpt, unknown_for
from gsed_py.editor.walk import Filter, Walk
from gsed_py.errors import MISSING_INPUT, FileError, file_error
from gsed_py.runtime.config import Config
from gsed_py.system.files import native_path, with_slashes
from gsed_py.text import decode_name
from gsed_py.value import Value

# Each kind of file by its path, less the `.in` of a template. The first that matches counts.
_KINDS = {
    "sed": r".*\.sed",
    "shell": r".*\.(sh|bash|dash|ksh|zsh|bats|command)|.*/(\.(\w*shrc|\w*profile)|(PKG|APK)BUILD)",
    "workflow": r".*/(\.github/workflows/[^/]*|action)\.ya?ml",
    "other": r".*\.(md|rst|txt|patch|diff|dockerignore|py|go|js|ts|c|h|rb|rs|json|ya?ml)",
    "make": r".*/((GNU)?[Mm]akefile(\.[^/]*)?|Makefile[_-][^/]*|Kbuild)|.*\.(mk|mak|make|am)",
    "docker": r"(?i).*[/._-](Docker|Container)file([._-][^/]*)?",
}
_READERS: dict[str, Callable[[Excerpt], Iterator[Found]]] = {
    "shell": lambda script: calls_in(script, Host()),
    "make": calls_in_makefile,
    "docker": calls_in_dockerfile,
    "workflow": calls_in_workflow,
}
_FIRST_LINE = re.compile(
    r"#![ \t]*(?:\S*/(?:env|busybox)[ \t]+(?:(?:-\S+|\w+=\S*)[ \t]+)*)?(\S+)(.*)"
)
_IGNORE = re.compile(r"#\s*gsed-py:\s*ignore=([\w-]+(?:,\s*[\w-]+)*)")
_C_LOCALE = re.compile(r"""\b(LC_ALL|LC_COLLATE|LANG)\s*[:= ]+["']?(C|POSIX)\b""")
# The options that change what a script means.
_FLAGS = {"quiet": "-n", "regexp_extended": "-E", "null_data": "-z", "regexp_perl": "-P"}
_HEAD_SIZE = 256  # Bytes. Enough for a first line that names a program.


class Remark(Value):
    """A finding, or a call that was not checked, at its place in a file."""

    file: str
    line: int
    column: int
    name: str
    message: str


class _File:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self._line_starts = [found.start() for found in re.finditer("(?m)^", text)]
        self.content = Excerpt(text, range(len(text) + 1))
        if name.endswith(".in"):  # Each `@NAME@` is an expansion, but for Automake's conditions.
            self.content = self.content.replace(r"@\w+(?<!_TRUE)(?<!_FALSE)@", unknown_for)

    def line_of(self, place: int) -> int:
        return bisect_right(self._line_starts, place)

    def remark(self, place: int, name: str, message: str) -> Remark:
        line = self.line_of(place)
        return Remark(self.name, line, place - self._line_starts[line - 1] + 1, name, message)

    def ignores(self, mistake: Mistake, call: SedCall | None) -> bool:
        """By a comment on its line or the one before, or at either end of its call."""
        if mistake.name == "locale-range" and _C_LOCALE.search(self.text):
            return True
        if "gsed-py:" not in self.text:
            return False
        lines = ["", *self.text.split("\n")]
        own = self.line_of(mistake.place)
        numbers = {own - 1, own}
        if call:
            first = self.line_of(call.place)
            while lines[first - 1].endswith("\\"):  # No comment can stand between such lines.
                first -= 1
            numbers |= {first - 1, first, self.line_of(call.words[-1].places[-1])}
        lists = [names for number in numbers for names in _IGNORE.findall(lines[number])]
        return mistake.name in re.split(r",\s*", ",".join(lists))


class Survey:
    """The findings in some files, and an account of what was not checked."""

    def __init__(self, operands: list[bytes], targets: Systems, ignored: frozenset[str]) -> None:
        self._targets = targets
        self._ignored = ignored
        self._sed_files: list[_File] = []
        self._users: list[tuple[_File, SedCall, str]] = []  # Calls with -f, and the name after it.
        self._findings: dict[Remark, None] = {}  # An alias in YAML may repeat one.
        self._unread: dict[tuple[str, int], Remark] = {}  # One reason for each call.
        self.files = self.calls = 0
        self.errors: list[FileError] = []
        self.unknown_files: list[str] = []  # Named, with `sed` in them, and of no kind we read.
        walk, named = Walk(Filter(), Config(), (), self.errors.append), set(operands)
        for path in dict.fromkeys(walk.expand(operands)):
            try:
                self._read(path, is_named=path in named)
            except OSError as error:
                what = f"can't read {decode_name(path)}"
                self.errors.append(file_error(what, error, MISSING_INPUT))
        self._check_sed_files()
        self.findings = sorted(self._findings, key=attrgetter("file", "line", "column"))
        self.unread = sorted(self._unread.values(), key=attrgetter("file", "message", "line"))

    def _read(self, path: bytes, *, is_named: bool) -> None:
        name = decode_name(with_slashes(path)).removeprefix("./")
        with open(native_path(path), "rb") as stream:
            head = stream.read(_HEAD_SIZE)
            kind = _kind_of(decode_name(with_slashes(os.path.abspath(path))), _decoded(head))
            if (kind == "other" or "\0" in _decoded(head)) and not is_named:
                return
            text = _decoded(head + stream.read())
        if name.endswith((".yml", ".yaml")) and re.search(r"(?m)^jobs:", text):
            kind = "workflow"
        if kind == "other":
            if re.search(r"\bg?sed\b", text):
                self.unknown_files.append(name)
            return
        self.files += 1
        if kind == "sed":
            self._sed_files.append(_File(name, text))
        elif "sed" in text or "SED" in text:
            self._check_calls(_File(name, text), kind)

    def _check_calls(self, file: _File, kind: str) -> None:
        try:
            calls = list(_READERS[kind](file.content))
        except RecursionError:
            calls = list(seeming_calls(file.content, "the file is nested too deeply"))
        self.calls += len({found.place for found in calls})
        for found in calls:
            if isinstance(found, Unread):
                self._note(file, found)
                continue
            scripts = [each.values[0] for each in found.line.scripts() if each.kind == "file"]
            self._users += [(file, found, program_name(script)) for script in scripts]
            for result in check_call(found, self._targets):
                self._note(file, result, found)

    def _check_sed_files(self) -> None:
        """They come last, since the calls that name one say which options it is meant for."""
        self.calls += len(self._sed_files)
        for file in self._sed_files:
            users = [call for _, call, name in self._users if name == program_name(file.name)]
            for result in check_call(_call_of_sed_file(file.content, users), self._targets):
                self._note(file, result)
        checked = {program_name(file.name) for file in self._sed_files}
        for file, call, name in self._users:
            if name not in checked:
                self._note(file, Unread(call.place, "the script is in another file"))

    def _note(self, file: _File, result: Mistake | Unread, call: SedCall | None = None) -> None:
        if isinstance(result, Unread):
            remark = file.remark(result.place, "unread", result.reason)
            self._unread.setdefault((file.name, result.place), remark)
        elif result.name not in self._ignored and not file.ignores(result, call):
            self._findings[file.remark(result.place, result.name, result.message)] = None


def _decoded(data: bytes) -> str:
    """Windows PowerShell writes UTF-16. A lone CR ends a line only in a file with no LF."""
    is_wide = data.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
    text = data.decode("utf-16", "replace") if is_wide else decode_name(data).removeprefix("\ufeff")
    return text.replace("\r\n" if "\n" in text else "\r", "\n")


def _kind_of(path: str, head: str) -> str:
    first_line = _FIRST_LINE.match(head)
    program = program_name(first_line[1]) if first_line else ""
    if SHELL.fullmatch(program):
        return "shell"
    if program in ("sed", "gsed", "gsed-py", "make"):
        return "make" if program == "make" else "sed"
    path = path.removesuffix(".in")
    return next((kind for kind, names in _KINDS.items() if re.fullmatch(names, path)), "other")


def _call_of_sed_file(content: Excerpt, users: list[SedCall]) -> SedCall:
    """With the options of its first line, or else with those of the calls that name it."""
    first_line = _FIRST_LINE.match(content.text)
    program, words = (first_line[1], first_line[2].split()) if first_line else ("sed", [])
    lines = [CommandLine(words, permute=True)] if words else [call.line for call in users]
    options = [flag for key, flag in _FLAGS.items() if any(line.has(key) for line in lines)]
    if not lines and "\\1" in content.text and "\\(" not in content.text and "(" in content.text:
        options = ["-E"]  # Nothing gives its options, and its groups are of that syntax.
    host = Host(GNU) if "gsed" in program else Host()
    return SedCall(0, [*(Excerpt.at(0, word) for word in (*options, "-e")), content], host)
