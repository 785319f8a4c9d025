"""What a script does to each line on its own, as a tree that works on whole blocks.

Where the tree forks, a *selection* parts the lines that a pattern matches from the others.
"""

from __future__ import annotations

from collections.abc import Callable
from io import BytesIO
from itertools import chain, islice, pairwise, repeat

from gsed_py.blocks import LARGEST_BLOCK, DeclinedError, Edit, NextMatch
from gsed_py.value import Value

Finder = Callable[[bytes], "Selection"]  # A pattern: it gives the selection for a block.

# A loop that goes on longer, or makes a block so many times larger, is left to the line path.
_MOST_ROUNDS = 50
_MOST_GROWTH = 64
_MOST_HELD = 1 << 25  # Bytes, by all the levels of a plan together.
_BYTES_PER_ITEM = 40  # What a line costs as an object in a list, beside its text.
_SAMPLE = 1 << 12  # Bytes that show whether a text is rare.
_RARE = 5  # A text is rare if fewer than one line in so many hold it.


def lines_of(block: bytes, terminator: bytes) -> list[bytes]:
    """Each with its terminator."""
    if terminator == b"\n":
        return BytesIO(block).readlines()
    return [line + terminator for line in block.split(terminator)[:-1]]


class Selection:
    """Finds the lines of a block that a pattern matches. This one finds none."""

    def __init__(self, terminator: bytes) -> None:
        self.terminator = terminator

    def cut(self, block: bytes) -> list[bytes]:
        """The block, split at the terminator of each matching line."""
        return [block]

    def take_out(self, block: bytes) -> tuple[list[bytes], bytes]:
        """The block in parts with an empty place for each matching line, and those lines.

        The places are every third part. The two parts before each are the lines that do not match.
        """
        *pieces, rest = self.cut(block)
        parts = [*chain.from_iterable(map(bytes.rpartition, pieces, repeat(self.terminator))), rest]
        chosen = self.terminator.join([*parts[2::3], b""])
        parts[2::3] = [b""] * len(pieces)
        return parts, chosen

    def lines(self, block: bytes, *, matching: bool) -> bytes:
        """The lines that match, or else those that do not."""
        parts, chosen = self.take_out(block)
        return chosen if matching else b"".join(parts)

    def is_rare(self, block: bytes) -> bool:
        sample = block[: block.rfind(self.terminator, 0, _SAMPLE) + 1]
        return (len(self.cut(sample)) - 1) * _RARE < sample.count(self.terminator)

    def sparing(self, edit: Edit) -> Edit:
        """An edit that changes only matching lines gets no others, where those are rare."""

        def edit_few(block: bytes) -> bytes:
            if not self.is_rare(block):
                return edit(block)
            parts, chosen = self.take_out(block)
            parts[2::3] = lines_of(edit(chosen), self.terminator) if chosen else []
            return b"".join(parts)

        return edit_few


class TextSelection(Selection):
    """Finds the lines that hold a text. If it `ignores_case`, the text is in upper case."""

    def __init__(self, text: bytes, terminator: bytes, *, ignores_case: bool = False) -> None:
        super().__init__(terminator)
        self._text = text
        self._ignores_case = ignores_case
        self._fold = bytes.upper if ignores_case else bytes

    def is_rare(self, block: bytes) -> bool:
        sample = self._fold(block[:_SAMPLE])
        return sample.count(self._text) * _RARE < sample.count(self.terminator)

    def cut(self, block: bytes) -> list[bytes]:
        find, text, terminator = self._fold(block).find, self._text, self.terminator
        pieces, start = [], 0
        while (found := find(text, start)) >= 0:
            end = find(terminator, found)
            pieces.append(block[start:end])
            start = end + 1
        return [*pieces, block[start:]]

    def lines(self, block: bytes, *, matching: bool) -> bytes:
        if self._ignores_case or self.is_rare(block):
            return super().lines(block, matching=matching)
        # `in` is several times as quick on `str` as on `bytes`.
        text, terminator = self._text.decode("latin-1"), self.terminator.decode()
        lines = block.decode("latin-1").split(terminator)[:-1]
        kept = [line for line in lines if (text in line) is matching]
        return terminator.join([*kept, ""]).encode("latin-1")


class Plan:
    """This one prints each line as it is."""

    depth = 0  # How many levels, from here down, each hold their own copy of a block.
    merges = 0  # How many of those put the lines of two ways back in order, which is slow.

    def _check_room(self, block: bytes, items: int = 0) -> None:
        """Every level may hold as much as this one."""
        if self.depth * (len(block) + items * _BYTES_PER_ITEM) > _MOST_HELD:
            raise DeclinedError("the copies of the block would be too large")

    def run(self, block: bytes) -> bytes:
        """All the output for the block."""
        return block

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        """The output for each line of the block."""
        return lines_of(block, terminator)


class Ending(Plan):
    """The end of a cycle: the text of `i`, so many `copies` of the line, and the text of `a`."""

    def __init__(self, before: bytes, copies: int, after: bytes, terminator: bytes) -> None:
        self._before = before
        self._copies = copies
        self._after = after
        self._terminator = terminator

    def run(self, block: bytes) -> bytes:
        if self._copies != 1:
            return b"".join(self.each(block, self._terminator))
        self._check_size(block)
        before, terminator = self._before, self._terminator
        output = before + block.replace(terminator, terminator + self._after + before)
        return output.removesuffix(before)

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        self._check_size(block)
        before, copies, after = self._before, self._copies, self._after
        return [before + line * copies + after for line in lines_of(block, terminator)]

    def _check_size(self, block: bytes) -> None:
        texts = block.count(self._terminator) * (len(self._before) + len(self._after))
        if texts + len(block) * self._copies > LARGEST_BLOCK:
            raise DeclinedError("the output for the block would be too large")


class _Drop(Plan):
    def run(self, block: bytes) -> bytes:
        return b""

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        return [b""] * block.count(terminator)


KEEP, DROP = Plan(), _Drop()


class Unplanned(Plan):
    """A way that only the line path can go. A block in which any line comes here is declined."""

    def __init__(self, reason: str) -> None:
        self._reason = reason

    def run(self, block: bytes) -> bytes:
        if block:
            raise DeclinedError(self._reason)
        return b""

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        return lines_of(self.run(block), terminator)


class Edits(Plan):
    """Change the pattern space, and go on."""

    def __init__(self, edits: list[Edit], rest: Plan) -> None:
        self._edits = edits
        self._rest = rest
        self.depth = rest.depth + 1
        self.merges = rest.merges

    def _edit(self, block: bytes) -> bytes:
        self._check_room(block)
        if block:
            for edit in self._edits:
                block = edit(block)
        return block

    def run(self, block: bytes) -> bytes:
        return self._rest.run(self._edit(block))

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        return self._rest.each(self._edit(block), terminator)


class Branch(Plan):
    """Lines that match go one way, and the others another."""

    def __init__(self, finder: Finder, matching: Plan, others: Plan) -> None:
        self._finder = finder
        self._matching = matching
        self._others = others
        prints = [not isinstance(way, _Drop | Unplanned) for way in (matching, others)]
        self.depth = max(matching.depth, others.depth) + 1
        self.merges = max(matching.merges, others.merges) + all(prints)

    def run(self, block: bytes) -> bytes:
        self._check_room(block)
        selection = self._finder(block)
        if self._others is DROP:
            return self._matching.run(selection.lines(block, matching=True))
        if self._matching is DROP:
            return self._others.run(selection.lines(block, matching=False))
        parts, chosen = selection.take_out(block)
        if not chosen:
            return self._others.run(block)
        if self._others is not KEEP:
            return b"".join(self._merge(parts, chosen, selection.terminator))
        parts[2::3] = self._matching.each(chosen, selection.terminator)
        return b"".join(parts)

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        return self._merge(*self._finder(block).take_out(block), terminator) if block else []

    def _merge(self, parts: list[bytes], chosen: bytes, terminator: bytes) -> list[bytes]:
        """The output for each line, from what `Selection.take_out` gave."""
        rest = b"".join(parts)
        self._check_room(rest + chosen, len(parts) // 3)
        matching = self._matching.each(chosen, terminator)
        others = iter(self._others.each(rest, terminator))
        outputs: list[bytes] = []
        for gap, gap_end, output in zip(parts[::3], parts[1::3], matching, strict=False):
            if gap_end:
                outputs += islice(others, gap.count(terminator) + 1)
            outputs.append(output)
        return [*outputs, *others]


class Multiline(Plan):
    """Runs a plan whose edits add newlines. Meanwhile a NUL stands for the end of each line."""

    def __init__(self, inner: Plan) -> None:
        self._inner = inner

    def run(self, block: bytes) -> bytes:
        return self._inner.run(_ended_by_nul(block)).replace(b"\0", b"\n")

    def each(self, block: bytes, terminator: bytes) -> list[bytes]:
        outputs = self._inner.each(_ended_by_nul(block), b"\0")
        return [output.replace(b"\0", b"\n") for output in outputs]


def _ended_by_nul(block: bytes) -> bytes:
    if b"\0" in block:
        raise DeclinedError("the script adds newlines, and the text holds a NUL")
    return block.replace(b"\n", b"\0")


def repeated(edit: Edit, finder: Finder) -> Edit:
    """`:a;s/x/y/;ta`. A line in which nothing matches stays as it is while the others go on."""

    def loop(block: bytes) -> bytes:
        largest = len(block) * _MOST_GROWTH
        for _ in range(_MOST_ROUNDS):
            before, block = block, edit(block)
            if block == before and not finder(block).lines(block, matching=True):
                return block
            if len(block) > largest:
                break
        raise DeclinedError("a loop goes on for too long")

    return loop


class PatternRange(Value):
    """A range from one pattern to another, which may open and close many times in a block.

    It belongs to the command at `index`, and has a plan for the lines on each side of it.
    """

    index: int
    outside: Plan
    inside: Plan
    search_first: Callable[[bytes], NextMatch]
    search_last: Callable[[bytes], NextMatch]
    terminator: bytes

    def run(self, block: bytes, is_open: bool, most_turns: int) -> tuple[bytes, bool]:
        """The output, and whether the range is open after the block."""
        if len(turns := self._turns(block, is_open)) > most_turns:
            raise DeclinedError("a range opens and closes too often")
        cuts = [0, *turns, len(block)]
        pieces = [block[start:end] for start, end in pairwise(cuts)]  # Outside, inside, outside...
        ends_open = len(pieces) % 2 == 0
        if self.inside is DROP or len(pieces) == 1:
            return self.outside.run(b"".join(pieces[::2])), ends_open
        if self.outside is DROP:
            return self.inside.run(b"".join(pieces[1::2])), ends_open
        pieces[::2] = self._run_each(self.outside, pieces[::2])
        pieces[1::2] = self._run_each(self.inside, pieces[1::2])
        return b"".join(pieces), ends_open

    def _turns(self, block: bytes, is_open: bool) -> list[int]:
        """Where the range opens, closes, opens and so on."""
        next_first = self.search_first(block)
        if not (is_open or next_first(0)):
            return []
        next_last = self.search_last(block)
        turns, line_end = [0] if is_open else [], 0
        while line_end := next_last(line_end) if is_open else next_first(line_end):
            if is_open:
                turns.append(line_end)
            else:  # The line that opens the range is inside it.
                turns.append(block.rfind(self.terminator, 0, line_end - 1) + 1)
            is_open = not is_open
        return turns

    def _run_each(self, plan: Plan, pieces: list[bytes]) -> list[bytes]:
        if plan is KEEP:
            return pieces
        outputs = iter(plan.each(b"".join(pieces), self.terminator))
        return [b"".join(islice(outputs, piece.count(self.terminator))) for piece in pieces]
