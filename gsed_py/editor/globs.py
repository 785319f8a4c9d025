"""The patterns of .gitignore, matched as git matches them: on bytes, with `/` between names."""

from __future__ import annotations

import codecs
import re
import string
from itertools import pairwise

from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_VISIBLE = string.ascii_letters + string.digits + string.punctuation
_CLASSES = {
    b"alnum": string.ascii_letters + string.digits,
    b"alpha": string.ascii_letters,
    b"blank": " \t",
    b"cntrl": "".join(map(chr, range(ord(" ")))) + "\x7f",
    b"digit": string.digits,
    b"graph": _VISIBLE,
    b"lower": string.ascii_lowercase,
    b"print": _VISIBLE + " ",
    b"punct": string.punctuation,
    b"space": " \t\n\r",
    b"upper": string.ascii_uppercase,
    b"xdigit": string.hexdigits,
}
# One member of a bracket: a class, or a byte, or a range.
_MEMBER = re.compile(rb"\[:([^]]*):\]|(\\.|[^\\])(?:-(\\.|[^]\\]))?", re.DOTALL)
_TRAILING_SPACES = re.compile(rb"(\\.)| +\Z", re.DOTALL)
# One byte of a pattern, or what must not be taken apart: an escape or a bracket.
_ITEM = re.compile(rb"\\.|\[[!^]?\]?(?:\[:[^]]*:\]|\\.|[^]\\])*+\]|.", re.DOTALL)
_MOST_ALTERNATIVES = 1000
_STAR, _DIRECTORIES, _ANYTHING = b"[^/]*", b"(?:[^/]*/)*", b".*"


class Glob(Value):
    regex: bytes
    negated: bool
    directories_only: bool


class Globs:
    """A list of patterns, in which the last one that matches decides."""

    def __init__(self, globs: list[Glob], *, ignore_case: bool = False) -> None:
        self._for_directories = globs[::-1]
        self._for_files = [glob for glob in self._for_directories if not glob.directories_only]
        self._match_directory = _first_of(self._for_directories, ignore_case).match
        self._match_file = _first_of(self._for_files, ignore_case).match

    def verdict(self, path: bytes, is_directory: bool) -> bool | None:
        """True if a pattern names the path, False if a negated one does, and otherwise None."""
        found = self._match_directory(path) if is_directory else self._match_file(path)
        if not (found and found.lastindex):
            return None
        globs = self._for_directories if is_directory else self._for_files
        return not globs[found.lastindex - 1].negated


def _first_of(globs: list[Glob], ignore_case: bool) -> re.Pattern[bytes]:
    """The number of the group that matches tells which pattern did."""
    regex = b"|".join([glob.regex + rb"\Z()" for glob in globs])
    return re.compile(regex, re.DOTALL | (re.IGNORECASE if ignore_case else 0))


def parse_file(content: bytes) -> list[Glob]:
    """The patterns of an ignore file. A malformed one matches nothing."""
    globs = []
    for line in content.removeprefix(codecs.BOM_UTF8).split(b"\n"):
        if (line := line.removesuffix(b"\r").partition(b"\0")[0]) and not line.startswith(b"#"):
            try:
                globs.append(parse(line))
            except ValueError:
                continue
    return globs


def parse(line: bytes) -> Glob:
    """Raises ValueError, with the reason, if the pattern is malformed."""
    line = _TRAILING_SPACES.sub(rb"\1", line)
    text = line.removeprefix(b"!").removesuffix(b"/")
    # With no slash in it, a pattern is for the last name of a path, at any depth.
    regex = (b"" if b"/" in text else b"(?:.*/)?+") + _translate(text.removeprefix(b"/"))
    return Glob(regex, line.startswith(b"!"), line.endswith(b"/"))


def parse_option(pattern: bytes) -> list[Glob]:
    """Like `parse`, for an option, where `{a,b}` stands for `a`, for `b`, and for itself."""
    negated = pattern.startswith(b"!")
    text = pattern.removeprefix(b"!")
    globs = []
    for spelling in dict.fromkeys([text, *_without_braces(text)]):
        if spelling.startswith(b"./"):
            spelling = spelling[1:]
        elif spelling.startswith(b"!"):
            spelling = b"\\" + spelling
        globs.append(parse(spelling).but(negated=negated))
    return globs


def _without_braces(text: bytes) -> Iterator[bytes]:
    pending = [text]
    for _ in range(_MOST_ALTERNATIVES):
        if not pending:
            return
        text = pending.pop()
        if alternatives := _expand_one_group(text):
            pending += alternatives
        else:
            yield text
    raise ValueError("its braces give too many alternatives")


def _expand_one_group(text: bytes) -> list[bytes]:
    """The texts for the first braces to close that hold a comma. None, if there are no such."""
    groups: list[list[int]] = []  # For each that is open, the places of its brace and its commas.
    for item in _ITEM.finditer(text):
        if item[0] == b"{":
            groups.append([item.start()])
        elif item[0] == b"," and groups:
            groups[-1].append(item.start())
        elif item[0] == b"}" and groups:
            marks = [*groups.pop(), item.start()]
            choices = [text[start + 1 : end] for start, end in pairwise(marks)]
            if len(choices) > 1:
                return [text[: marks[0]] + choice + text[item.end() :] for choice in choices]
    return []


def _translate(text: bytes) -> bytes:
    parts, at = [], 0
    while at < len(text):
        char, at = text[at : at + 1], at + 1
        if char == b"*":
            starts_name = at == 1 or text[at - 2 : at - 1] == b"/"
            part, at = _stars(text, at, starts_name)
        elif char == b"[":
            part, at = _bracket(text, at)
        elif char == b"\\":
            if at == len(text):
                raise ValueError("it ends in a backslash")
            part, at = re.escape(text[at : at + 1]), at + 1
        else:
            part = b"[^/]" if char == b"?" else re.escape(char)
        parts.append(part)
    return _joined(parts, (_DIRECTORIES, _ANYTHING))


def _stars(text: bytes, at: int, starts_name: bool) -> tuple[bytes, int]:
    """The run of stars whose first one is before `at`, and where it ends."""
    rest = text[at:].lstrip(b"*")
    end = len(text) - len(rest)
    if starts_name and end > at:
        if rest.startswith(b"/"):
            return _DIRECTORIES, end + 1
        if not rest or rest.startswith(b"\\/"):
            return _ANYTHING, end
    return _STAR, end


def _bracket(text: bytes, at: int) -> tuple[bytes, int]:
    """The bracket whose `[` is before `at`, and where it ends."""
    negated = text[at : at + 1] in (b"!", b"^")
    first = at = at + negated
    members: set[int] = set()
    while at == first or text[at : at + 1] != b"]":
        if not (found := _MEMBER.match(text, at)):
            raise ValueError("a [ is not closed")
        name, low, high = found.groups()
        if name is None:
            members.update([low[-1]], range(low[-1], (high or low)[-1] + 1))
        elif name in _CLASSES:
            members.update(_CLASSES[name].encode())
        else:
            raise ValueError("a class is unknown")
        at = found.end()
    return b"(?!/)[%s%s]" % (b"^" * negated, re.escape(bytes(sorted(members)))), at + 1


def _joined(parts: list[bytes], stars: tuple[bytes, ...]) -> bytes:
    """Each star but the last stops at the first place where what follows it fits, and stays there.

    No match is lost, since the next star can take up the rest, and `*a*a*a*b` takes no time.
    """
    runs: list[tuple[bytes, list[bytes]]] = [(b"", [])]
    for part in parts:
        if part in stars:
            runs.append((part, []))
        else:
            runs[-1][1].append(part)
    regex = b""
    for index, (star, run) in enumerate(runs, start=1):
        rest = b"".join(run) if _STAR in stars else _joined(run, (_STAR,))
        regex += b"(?>%s?%s)" % (star, rest) if star and index < len(runs) else star + rest
    return regex
