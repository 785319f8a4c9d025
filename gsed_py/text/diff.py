"""A unified diff, exact to the byte, for `patch` and `git apply`."""

from __future__ import annotations

import re
from io import BytesIO

from gsed_py.text.align import Change, changes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

CONTEXT = 3  # Lines on each side of a change.
NO_NEWLINE = "\\ No newline at end of file\n"
_UNSAFE_IN_NAME = re.compile(rb'[\x00-\x1f\x7f"\\]')
_ESCAPES = {b"\t": b"\\t", b"\n": b"\\n", b'"': b'\\"', b"\\": b"\\\\"}


def header(name: bytes, *, git: bool) -> list[bytes]:
    """The lines that name the file, without their newlines."""
    old, new = (_quoted(b"a/" + name), _quoted(b"b/" + name)) if git else [_quoted(name)] * 2
    return [b"diff --git %s %s" % (old, new)] * git + [b"--- " + old, b"+++ " + new]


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
    return str(end) if end - start == 1 else f"{start + (end > start)},{end - start}"


def _marked(mark: bytes, lines: list[bytes]) -> bytes:
    text = mark.join([b"", *lines])
    return text if text[-1:] in b"\n" else text + b"\n" + NO_NEWLINE.encode()


def listed_name(name: bytes) -> bytes:
    """For a list with one name to a line: as it is, unless it has a control character."""
    return _quoted(name) if re.search(rb'^"|[\x00-\x1f\x7f]', name) else name


def _quoted(name: bytes) -> bytes:
    """As a C string, if `patch` would otherwise misread it."""
    escaped = _UNSAFE_IN_NAME.sub(lambda m: _ESCAPES.get(m[0], b"\\%03o" % ord(m[0])), name)
    return name if escaped == name and b" " not in name else b'"%s"' % escaped
