"""A unified diff that `patch -p0` applies."""

from __future__ import annotations

import re
from io import BytesIO

from gsed_py.text.align import Change, changes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

_CONTEXT = 3
_COLOURS = {b"-": b"31", b"+": b"32", b"@@ ": b"36", b"--- ": b"1", b"+++ ": b"1"}
_UNSAFE_IN_NAME = re.compile(rb'[\x00-\x1f\x7f"\\]')
_ESCAPES = {b"\t": b"\\t", b"\n": b"\\n", b'"': b'\\"', b"\\": b"\\\\"}


def unified_diff(name: bytes, before: bytes, after: bytes, *, colour: bool) -> Iterator[bytes]:
    """The header, and then each hunk. The texts must differ."""
    old, new = BytesIO(before).readlines(), BytesIO(after).readlines()
    marked = _coloured if colour else _plain
    yield marked(b"--- ", [_quoted(name) + b"\n"]) + marked(b"+++ ", [_quoted(name) + b"\n"])
    for hunk in _hunks(changes(old, new)):
        lead, trail = min(hunk[0][0], _CONTEXT), min(len(old) - hunk[-1][1], _CONTEXT)
        at, end = hunk[0][0] - lead, hunk[-1][1] + trail
        ranges = _range(at, end), _range(hunk[0][2] - lead, hunk[-1][3] + trail)
        parts = [marked(b"@@ ", [b"-%s +%s @@\n" % ranges])]
        for old_start, old_end, new_start, new_end in hunk:
            parts.append(_plain(b" ", old[at:old_start]))
            parts.append(marked(b"-", old[old_start:old_end]))
            parts.append(marked(b"+", new[new_start:new_end]))
            at = old_end
        yield b"".join([*parts, _plain(b" ", old[at:end])])


def _hunks(found: Iterable[Change]) -> list[list[Change]]:
    hunks: list[list[Change]] = []
    for change in found:
        if not hunks or change[0] - hunks[-1][-1][1] > 2 * _CONTEXT:
            hunks.append([])
        hunks[-1].append(change)
    return hunks


def _range(start: int, end: int) -> bytes:
    return b"%d" % end if end - start == 1 else b"%d,%d" % (start + (end > start), end - start)


def _plain(mark: bytes, lines: list[bytes]) -> bytes:
    text = mark.join([b"", *lines])
    return text if text[-1:] in b"\n" else text + b"\n\\ No newline at end of file\n"


def _coloured(mark: bytes, lines: list[bytes]) -> bytes:
    rows = _plain(mark, lines).split(b"\n")[:-1]
    return b"".join([b"\x1b[%sm%s\x1b[m\n" % (_COLOURS[mark], row) for row in rows])


def _quoted(name: bytes) -> bytes:
    """As a C string, if `patch` would otherwise misread it."""
    escaped = _UNSAFE_IN_NAME.sub(lambda m: _ESCAPES.get(m[0], b"\\%03o" % ord(m[0])), name)
    return name if escaped == name and b" " not in name else b'"%s"' % escaped
