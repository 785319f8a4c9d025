"""What a script does to each line on its own, as a tree that works on whole blocks.

A block is any number of lines, each with its separator.
"""

from __future__ import annotations

from io import BytesIO
from itertools import islice

from gsed_py.blocks import DeclinedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks import Edit
    from gsed_py.blocks.commands import Selection

# A loop that goes on longer, or makes a block so many times larger, is left to the line path.
_MOST_ROUNDS = 50
_MOST_GROWTH = 64
_MOST_HELD = 1 << 25  # Bytes, by all the levels of a plan together.
_BYTES_PER_ITEM = 40  # What a line costs as an object in a list, beside its text.


class Plan:
    depth = 0  # How many levels, from here down, each hold their own copy of a block.

    def _check_room(self, size: int, items: int) -> None:
        """Every level may hold as much as this one."""
        if self.depth * (size + items * _BYTES_PER_ITEM) > _MOST_HELD:
            raise DeclinedError("the copies of the block would be too large")

    def run(self, block: bytes) -> bytes:
        """All the output for the block."""
        raise NotImplementedError

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        """The output for each line of the block."""
        raise NotImplementedError


class _Keep(Plan):
    def run(self, block: bytes) -> bytes:
        return block

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        if separator == b"\n":
            return BytesIO(block).readlines()
        return [line + separator for line in block.split(separator)[:-1]]


class _Drop(Plan):
    def run(self, block: bytes) -> bytes:
        return b""

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        return [b""] * block.count(separator)


KEEP, DROP = _Keep(), _Drop()


class Edited(Plan):
    """Change the pattern space, and go on."""

    def __init__(self, edits: list[Edit], rest: Plan) -> None:
        self._edits = edits
        self._rest = rest
        self.depth = rest.depth

    def _edit(self, block: bytes) -> bytes:
        for edit in self._edits if block else ():
            block = edit(block)
        return block

    def run(self, block: bytes) -> bytes:
        return self._rest.run(self._edit(block))

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        return self._rest.each(self._edit(block), separator)


class Printed(Plan):
    """Print `before` (None is the pattern space), go on, and then print `after`."""

    def __init__(self, before: bytes | None, rest: Plan, after: bytes, separator: bytes) -> None:
        self._before = before
        self._rest = rest
        self._after = after
        self._separator = separator
        self.depth = rest.depth + 1

    def run(self, block: bytes) -> bytes:
        return b"".join(self.each(block, self._separator))

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        self._check_room(len(block), 0)  # This level holds it while the others work.
        before, after, later = self._before, self._after, self._rest.each(block, separator)
        added = len(block) if before is None else len(later) * (len(before) + len(after))
        self._check_room(added, len(later))
        if before is None:
            return list(map(bytes.__add__, KEEP.each(block, separator), later))
        return [before + output + after for output in later]


class Branch(Plan):
    """Lines that match go one way, and the others another."""

    def __init__(self, selection: Selection, matching: Plan, others: Plan) -> None:
        self._selection = selection
        self._matching = matching
        self._others = others
        self.depth = max(matching.depth, others.depth) + 1

    def _partition(self, block: bytes) -> tuple[list[bytes], bytes]:
        """The parts of the block with the matching lines blanked, and those lines as a block."""
        parts = self._selection.partition(block)
        chosen = parts[2::3]
        self._check_room(len(block), len(chosen))
        parts[2::3] = [b""] * len(chosen)
        return parts, self._selection.terminator.join([*chosen, b""])

    def run(self, block: bytes) -> bytes:
        separator = self._selection.terminator
        if self._matching is not DROP and self._others not in (KEEP, DROP):
            return b"".join(self.each(block, separator))
        parts, chosen = self._partition(block)
        if self._others is DROP:
            return self._matching.run(chosen)
        if self._matching is not DROP:
            parts[2::3] = self._matching.each(chosen, separator)
        return self._others.run(b"".join(parts))

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        if not block:
            return []
        parts, chosen = self._partition(block)
        others = iter(self._others.each(b"".join(parts), separator))
        outputs: list[bytes] = []
        matching = self._matching.each(chosen, separator)
        for gap, gap_end, output in zip(parts[::3], parts[1::3], matching, strict=False):
            if gap_end:
                outputs += islice(others, gap.count(separator) + 1)
            outputs.append(output)
        return [*outputs, *others]


class Multiline(Plan):
    """Runs a plan whose edits add newlines. Meanwhile a NUL stands for the end of each line."""

    def __init__(self, inner: Plan) -> None:
        self._inner = inner

    def run(self, block: bytes) -> bytes:
        return self._inner.run(_ended_by_nul(block)).replace(b"\0", b"\n")

    def each(self, block: bytes, separator: bytes) -> list[bytes]:
        outputs = self._inner.each(_ended_by_nul(block), b"\0")
        return [output.replace(b"\0", b"\n") for output in outputs]


def _ended_by_nul(block: bytes) -> bytes:
    if b"\0" in block:
        raise DeclinedError("the script adds newlines, and the text holds a NUL")
    return block.replace(b"\n", b"\0")


def repeated(edit: Edit, selection: Selection) -> Edit:
    """`:a;s/x/y/;ta`. A line in which nothing matches stays as it is while the others go on."""

    def repeat(block: bytes) -> bytes:
        largest = len(block) * _MOST_GROWTH
        for _ in range(_MOST_ROUNDS):
            if selection.first_line(block, 0, len(block)) == len(block):
                return block
            if len(block := edit(block)) > largest:
                break
        raise DeclinedError("a loop goes on for too long")

    return repeat
