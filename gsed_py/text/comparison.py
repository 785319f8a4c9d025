"""A file before and after an edit, as two lists of lines."""

from __future__ import annotations

import re
from io import BytesIO

from gsed_py.text import encodings
from gsed_py.text.align import Change, changes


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

    @property
    def added(self) -> int:
        return sum(end - start for _, _, start, end in self.changes)

    @property
    def removed(self) -> int:
        return sum(end - start for start, end, _, _ in self.changes)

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
    return [(i, i + 1, j, j + 1) for j, i in enumerate(range(start, end), start=new_start)]


def _is_valid(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeError:
        return False
    return True


def _split(data: bytes, newline: bytes) -> list[bytes]:
    if newline == b"\n":
        return BytesIO(data).readlines()
    return re.findall(b"(?s)(?:.{%d})*?%s|.+" % (len(newline), re.escape(newline)), data)


def _unequal_runs(old: list[bytes], new: list[bytes]) -> list[Change]:
    differs = bytes(map(bytes.__ne__, old, new))
    return [(*run.span(), *run.span()) for run in re.finditer(b"\1+", differs)]
