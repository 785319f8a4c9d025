"""How a file differs after an edit: as a unified diff for `patch`, or as lines for a person."""

import re
from collections.abc import Iterable, Iterator
from io import BytesIO

from gsed_py.text import encodings
from gsed_py.text.align import Change, changes

CONTEXT = 3  # Lines on each side of a change.
NO_NEWLINE = "\\ No newline at end of file\n"
_NEEDS_QUOTES = re.compile(rb'[\x00-\x1f\x7f]|^[" ]| $')
_UNSAFE_IN_QUOTES = re.compile(rb'[\x00-\x1f\x7f"\\]')
_ESCAPES = {b"\t": b"\\t", b"\n": b"\\n", b'"': b'\\"', b"\\": b"\\\\"}


def header(name: bytes, *, git: bool) -> list[bytes]:
    """The lines that name the file, without their newlines.

    Apple's `patch` reads no quotes, so a name has them only if nothing else will do. Every `patch`
    reads a name with spaces if a tab follows it.
    """
    old, new = (b"a/" + name, b"b/" + name) if git else (name, name)
    if _NEEDS_QUOTES.search(name):
        old, new = _quoted(old), _quoted(new)
    end = b"\t" if b" " in name else b""
    lines = [b"--- " + old + end, b"+++ " + new + end]
    return [b"diff --git %s %s" % (old, new), *lines] if git else lines


def unified_diff(name: bytes, before: bytes, after: bytes, *, git: bool = False) -> Iterator[bytes]:
    """The header, and then each hunk. The texts must differ."""
    yield b"\n".join([*header(name, git=git), b""])
    old, new = BytesIO(before).readlines(), BytesIO(after).readlines()
    for hunk in hunks(changes(old, new)):
        at, end, heading = extent(hunk, len(old))
        parts = [heading.encode() + b"\n"]
        for old_start, old_end, new_start, new_end in hunk:
            parts.append(_marked(b" ", old[at:old_start]))
            parts.append(_marked(b"-", old[old_start:old_end]))
            parts.append(_marked(b"+", new[new_start:new_end]))
            at = old_end
        yield b"".join([*parts, _marked(b" ", old[at:end])])


def hunks(found: Iterable[Change]) -> list[list[Change]]:
    """Changes whose contexts would touch go together."""
    grouped: list[list[Change]] = []
    for change in found:
        if not grouped or change[0] - grouped[-1][-1][1] > 2 * CONTEXT:
            grouped.append([])
        grouped[-1].append(change)
    return grouped


def extent(hunk: list[Change], old_length: int) -> tuple[int, int, str]:
    """The start and the end of a hunk's old lines with their context, and its `@@` line."""
    lead, trail = min(hunk[0][0], CONTEXT), min(old_length - hunk[-1][1], CONTEXT)
    start, end = hunk[0][0] - lead, hunk[-1][1] + trail
    new_start, new_end = hunk[0][2] - lead, hunk[-1][3] + trail
    return start, end, f"@@ -{_range(start, end)} +{_range(new_start, new_end)} @@"


def _range(start: int, end: int) -> str:
    """Lines count from 1, and an empty range goes by the line before it."""
    count = end - start
    first = start + 1 if count else start
    return str(first) if count == 1 else f"{first},{count}"


def _marked(mark: bytes, lines: list[bytes]) -> bytes:
    text = mark.join([b"", *lines])
    if text and not text.endswith(b"\n"):
        return text + b"\n" + NO_NEWLINE.encode()
    return text


def listed_name(name: bytes) -> bytes:
    """For a list with one name to a line: as it is, unless it has a control character."""
    return _quoted(name) if re.search(rb'^"|[\x00-\x1f\x7f]', name) else name


def _quoted(name: bytes) -> bytes:
    """As a string in C."""

    def escape(found: re.Match[bytes]) -> bytes:
        return _ESCAPES.get(found[0], b"\\%03o" % ord(found[0]))

    return b'"%s"' % _UNSAFE_IN_QUOTES.sub(escape, name)


class Comparison:
    """Lines are those of the text, so in UTF-16 they end in two bytes. They stay bytes.

    `line_for_line` says that no line was dropped or moved, so that each one became its own result.
    """

    def __init__(
        self,
        before: bytes,
        after: bytes,
        encoding: str | None = None,
        *,
        line_for_line: bool = False,
    ) -> None:
        encoding = encoding or encodings.AUTO
        codec, mark = encodings.detect(before, encoding)
        self.codec = codec or encodings.choose_unmarked([before], encoding) or "utf-8"
        if encodings.is_wide(self.codec) and not _is_valid(after, self.codec):
            self.codec = "utf-8"  # It was edited as bytes, and is text no longer.
        self.mark = mark if after.startswith(mark) else b""  # If it was lost, that is a change.
        newline = "\n".encode(self.codec)
        self.old = _split(before[len(self.mark) :], newline)
        self.new = _split(after[len(self.mark) :], newline)
        paired = line_for_line and len(self.old) == len(self.new)
        self.changes = (_unequal_runs if paired else changes)(self.old, self.new)

    def single_changes(self) -> list[Change]:
        """The changes, taken line by line where the old lines and the new ones pair up."""
        return [single for change in self.changes for single in line_by_line(change)]

    def applying(self, accepted: list[Change]) -> bytes:
        """The content with only these changes, which are in order."""
        parts, at = [self.mark], 0
        for start, end, new_start, new_end in accepted:
            parts += self.old[at:start] + self.new[new_start:new_end]
            at = end
        return b"".join(parts + self.old[at:])

    def text_of(self, lines: list[bytes]) -> str:
        """A byte that is no character becomes a lone surrogate."""
        data = b"".join(lines)
        try:
            return data.decode(self.codec, "surrogateescape")
        except UnicodeError:  # Python does that only for bytes beyond ASCII.
            return data.decode(self.codec, "replace")


def line_by_line(change: Change) -> list[Change]:
    start, end, new_start, new_end = change
    if end - start != new_end - new_start:
        return [change]
    pairs = zip(range(start, end), range(new_start, new_end), strict=True)
    return [(i, i + 1, j, j + 1) for i, j in pairs]


def _is_valid(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeError:
        return False
    return True


def _split(data: bytes, newline: bytes) -> list[bytes]:
    if newline == b"\n":
        return BytesIO(data).readlines()
    line = b"(?:.{%d})*?%s" % (len(newline), re.escape(newline))  # Whole units, up to a newline.
    return re.findall(line + b"|.+", data, re.DOTALL)


def _unequal_runs(old: list[bytes], new: list[bytes]) -> list[Change]:
    """The changes, where each old line became the new one in its place."""
    differs = bytes(map(bytes.__ne__, old, new))
    return [(*run.span(), *run.span()) for run in re.finditer(b"\1+", differs)]
