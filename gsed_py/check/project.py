"""Go through the files of a project, and gather what is wrong with their sed calls."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator

from gsed_py.arguments.scanner import CommandLine
from gsed_py.check.builds import calls_in_dockerfile, calls_in_workflow
from gsed_py.check.calls import Call, Found, Mistake, check_call
from gsed_py.check.makefile import calls_in_makefile
from gsed_py.check.shell import SHELL, calls_in, program_name, seeming_calls
from gsed_py.check.systems import Host, Systems
from gsed_py.check.words import UNKNOWN, Excerpt
from gsed_py.editor.walk import Filter, Walk
from gsed_py.errors import MISSING_INPUT, FileError, file_error
from gsed_py.streams.layer import NO_LAYER
from gsed_py.system.files import native_path, with_slashes
from gsed_py.text import decode_name
from gsed_py.value import Value

# Each kind of file by its path, less the `.in` of a template. The first that matches counts.
_KINDS = {
    "sed": r".*\.sed",
    "shell": r".*\.(sh|bash|dash|ksh|zsh|bats)|.*/(\.(bashrc|zshrc|profile)|(PKG|APK)BUILD)",
    "workflow": r".*/(\.github/workflows/[^/]*|action)\.ya?ml",
    "other": r".*\.(md|rst|txt|patch|diff|dockerignore|py|go|js|ts|c|h|ya?ml)",
    "make": r".*/((GNU)?[Mm]akefile(\.[^/]*)?|Kbuild)|.*\.(mk|mak|make|am)",
    "docker": r"(?i).*[/.](Docker|Container)file([.-][^/]*)?",
}
_FIRST_LINE = re.compile(
    r"#![ \t]*(?:\S*/(?:env|busybox)[ \t]+(?:(?:-\S+|\w+=\S*)[ \t]+)*)?(\S+)(.*)"
)
_IGNORE = re.compile(r"#\s*gsed-py:\s*ignore=([\w-]+(?:,\s*[\w-]+)*)")
_C_LOCALE = re.compile(r"""\b(LC_ALL|LC_COLLATE|LANG)\s*[:= ]+["']?(C|POSIX)\b""")
_HEAD_SIZE = 256  # Bytes. Enough for a first line that names a program.


class Remark(Value):
    """A finding, or a call that was not checked, at its place in a file."""

    file: str
    line: int
    column: int
    name: str
    message: str


class _File:
    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        text = decode_name(data).removeprefix("\ufeff").replace("\r\n", "\n")
        self.content = Excerpt.whole(text)
        if name.endswith(".in"):
            self.content = self.content.replace(r"@(?!\w+_(TRUE|FALSE)@)\w+@", UNKNOWN)
        self._text = text
        self._starts: list[int] = []

    def line_of(self, place: int) -> int:
        self._starts = self._starts or [
            0,
            *(found.end() for found in re.finditer("\n", self._text)),
        ]
        return bisect_right(self._starts, place)

    def remark(self, place: int, name: str, message: str) -> Remark:
        line = self.line_of(place)
        return Remark(self.name, line, place - self._starts[line - 1] + 1, name, message)

    def ignored(self, call: Found, place: int) -> set[str]:
        """The names in comments on the line of a place or the one before, or around its call."""
        if "gsed-py:" not in self._text:
            return set()
        lines = ["", *self._text.split("\n")]
        own = self.line_of(place)
        numbers = {own - 1, own}
        if isinstance(call, Call) and not call.script_file:
            first = self.line_of(call.place)
            while lines[first - 1].endswith("\\"):  # No comment can stand between such lines.
                first -= 1
            last = self.line_of(call.words[-1].places[-1]) if call.words else first
            numbers |= {first - 1, first, last}
        lists = [names for number in numbers for names in _IGNORE.findall(lines[number])]
        return {name.strip() for names in lists for name in names.split(",")}


class Survey:
    """The findings in some files, and an account of what was not checked."""

    def __init__(
        self, targets: Systems, ignored: frozenset[str], warn: Callable[[FileError], None]
    ) -> None:
        self._targets = targets
        self._ignored = ignored
        self._warn = warn
        self._sed_files: list[_File] = []
        self._users: list[tuple[_File, Call, str]] = []  # Calls with -f, and the name after it.
        self.files = self.calls = 0
        self.findings: list[Remark] = []
        self.unread: list[Remark] = []
        self.unknown_files: list[str] = []  # Named, with `sed` in them, and of no kind we read.

    def check(self, operands: list[bytes]) -> None:
        walk = Walk(Filter(), NO_LAYER, (), self._warn)
        named = set(operands)
        for path in dict.fromkeys(walk.expand(operands)):
            try:
                self._read(path, is_named=path in named)
            except OSError as error:
                self._warn(file_error(f"can't read {decode_name(path)}", error, MISSING_INPUT))
        self._check_sed_files()
        self.findings.sort(key=lambda remark: (remark.file, remark.line, remark.column))

    def _read(self, path: bytes, *, is_named: bool) -> None:
        name = decode_name(with_slashes(path)).removeprefix("./")
        with open(native_path(path), "rb") as stream:
            head = stream.read(_HEAD_SIZE)
            kind = _kind_of(decode_name(with_slashes(os.path.abspath(path))), decode_name(head))
            if kind == "other" and not is_named:
                return
            file = _File(name, head + stream.read())
        if name.endswith((".yml", ".yaml")) and re.search(r"(?m)^jobs:", file.content.text):
            kind = "workflow"
        if kind == "other":
            if re.search(r"\bg?sed\b", file.content.text):
                self.unknown_files.append(name)
            return
        self.files += 1
        if kind == "sed":
            self._sed_files.append(file)
        elif re.search("sed|SED", file.content.text):
            for found in _calls_in(kind, file.content):
                self._check_call(file, found)

    def _check_call(self, file: _File, call: Found) -> None:
        self.calls += 1
        if isinstance(call, Call) and not call.script_file:
            names = [
                option.values[0] for option in _line_of(call).scripts() if option.kind == "file"
            ]
            self._users += [(file, call, program_name(name)) for name in names]
        for result in check_call(call, self._targets) if isinstance(call, Call) else [call]:
            if not isinstance(result, Mistake):
                self.unread.append(file.remark(result.place, "unread", result.reason))
            elif result.name == "locale-range" and _C_LOCALE.search(file.content.text):
                continue
            elif result.name not in self._ignored | file.ignored(call, result.place):
                self.findings.append(file.remark(result.place, result.name, result.message))

    def _check_sed_files(self) -> None:
        """They come last, since the calls that name one say which options it is meant for."""
        for file in self._sed_files:
            users = [call for _, call, name in self._users if name == program_name(file.name)]
            self._check_call(file, _call_of_sed_file(file.content, users))
        checked = {program_name(file.name) for file in self._sed_files}
        self.unread += [
            file.remark(call.place, "unread", "the script is in another file")
            for file, call, name in self._users
            if name not in checked
        ]
        self.unread = list(
            {(each.file, each.line, each.column): each for each in self.unread}.values()
        )


def _kind_of(path: str, head: str) -> str:
    first_line = _FIRST_LINE.match(head)
    program = program_name(first_line[1]) if first_line else ""
    if SHELL.fullmatch(program):
        return "shell"
    if program in ("sed", "gsed", "gsed-py", "make"):
        return "make" if program == "make" else "sed"
    path = path.removesuffix(".in")
    return next((kind for kind, names in _KINDS.items() if re.fullmatch(names, path)), "other")


def _calls_in(kind: str, content: Excerpt) -> list[Found]:
    readers: dict[str, Callable[[Excerpt], Iterator[Found]]] = {
        "shell": lambda script: calls_in(script, Host()),
        "make": calls_in_makefile,
        "docker": calls_in_dockerfile,
        "workflow": calls_in_workflow,
    }
    try:
        return list(readers[kind](content))
    except RecursionError:
        return list(seeming_calls(content, "the file is nested too deeply"))


def _line_of(call: Call) -> CommandLine:
    return CommandLine([word.text for word in call.words], permute=True)


def _call_of_sed_file(content: Excerpt, users: list[Call]) -> Call:
    """With the options of its first line, or else with those of the calls that name it."""
    first_line = _FIRST_LINE.match(content.text)
    words = first_line[2].split() if first_line else []
    lines = [CommandLine([*words, "FILE"], permute=True)] if words else list(map(_line_of, users))
    flags = {"quiet": "-n", "regexp_extended": "-E", "null_data": "-z", "regexp_perl": "-P"}
    options = [flag for key, flag in flags.items() if any(line.has(key) for line in lines)]
    is_gnus = first_line and program_name(first_line[1]).startswith("gsed")
    host = Host(frozenset({"gnu"})) if is_gnus else Host()
    return Call(0, [Excerpt.at(0, word) for word in (*options, "-f", "FILE")], host, content)
