"""The patterns of .gitignore, matched as git matches them: on bytes, with `/` between names."""

import codecs
import re
from itertools import pairwise

from gsed_py.pattern.syntax.charset import from_pairs
from gsed_py.pattern.syntax.tree import ASCII_CLASSES
from gsed_py.value import Value

_CLASSES = {**ASCII_CLASSES, "space": "\t\n\r\r  "}  # To git, VT and FF are no spaces.
_MEMBER = rb"\[:([^]]*):\]|(\\.|[^\\])(?:-(\\.|[^]\\]))?"  # A class, or a byte, or a range.
_ITEM = re.compile(
    rb"""(?P<directories> (?<![^/]) \*\*+ / )
       | (?P<anything> (?<![^/]) \*\*+ (?= \\/ | \Z ) )
       | (?P<star> \*+ )
       | \[ (?P<negated> [!^]?+ ) (?P<members> (?>%s) (?> (?!\]) (?:%s) )*+ ) \]
       | \\?."""
    % (_MEMBER, _MEMBER),
    re.DOTALL | re.VERBOSE,
)
_TRAILING_SPACES = re.compile(rb"(\\.)| +\Z", re.DOTALL)
_MOST_ALTERNATIVES = 1000
_STAR, _DIRECTORIES, _ANYTHING = b"[^/]*", b"(?:[^/]*/)*", b".*"
_WILDCARDS = {"star": _STAR, "directories": _DIRECTORIES, "anything": _ANYTHING}
_MALFORMED = {b"[": "a [ is not closed", b"\\": "it ends in a backslash"}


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
    start = b"" if b"/" in text else b"(?:.*/)?+"
    parts = list(map(_translate, _ITEM.finditer(text.removeprefix(b"/"))))
    regex = start + _joined(parts, (_DIRECTORIES, _ANYTHING))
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


def _without_braces(text: bytes) -> list[bytes]:
    pending = [text]
    texts: list[bytes] = []
    for _ in range(_MOST_ALTERNATIVES):
        if not pending:
            return texts
        text = pending.pop()
        if alternatives := _expand_one_group(text):
            pending += alternatives
        else:
            texts.append(text)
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


def _translate(item: re.Match[bytes]) -> bytes:
    if item[0] in _MALFORMED:
        raise ValueError(_MALFORMED[item[0]])
    if item.lastgroup in _WILDCARDS:
        return _WILDCARDS[item.lastgroup]
    if item["members"]:
        members = map(_member, re.finditer(_MEMBER, item["members"], re.DOTALL))
        return b"(?!/)[%s%s]" % (b"^" if item["negated"] else b"", b"".join(members))
    return b"[^/]" if item[0] == b"?" else re.escape(item[0][-1:])


def _member(found: re.Match[bytes]) -> bytes:
    name, first, last = found.groups()
    if name is None:  # A range that runs backwards holds only its first byte.
        return rb"\x%02x-\x%02x" % (first[-1], max(first[-1], (last or first)[-1]))
    if not (ends := _CLASSES.get(name.decode("latin-1"))):
        raise ValueError("a class is unknown")
    return b"".join([rb"\x%02x-\x%02x" % pair for pair in from_pairs(ends)])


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
