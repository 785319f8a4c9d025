"""The lines of a run of sources, handed to the compiled script a batch at a time."""

from __future__ import annotations

from gsed_py.errors import FileError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.streams.sources import Source
    from gsed_py.text import Locale


def count_lines(block: bytes, separator: bytes) -> int:
    """Several times quicker than `count`, which looks at each byte in turn."""
    return len(block) - len(block.replace(separator, b""))


class Input:
    """The last line of each block is a batch of its own, the *tail*.

    Only a tail can be the last line of all or lack its separator, so the script has nothing to
    check on any other line. Anyone may read its state, and only its methods change it.
    """

    def __init__(
        self, sources: Iterator[Source], locale: Locale, separator: str, block: bytes = b""
    ) -> None:
        """`block` is input that comes before the sources."""
        self._sources = sources
        self._locale = locale
        self._separator = separator
        self.separator = separator.encode()
        self.source: Source | None = None
        self.name = b"-"  # Of the file that was opened last.
        self.block = block
        self.offset = 0  # How much of the block has been handed out.
        self.lines_taken = 0
        self.lines: Iterator[str] = iter(())  # The current batch.
        self.is_tail = False
        self.terminated = True

    def waiting(self) -> int:
        """How many lines of the current batch the script has not read."""
        return self.lines.__length_hint__()  # type: ignore[attr-defined, no-any-return]

    def line_number(self) -> int:
        return self.lines_taken - self.waiting()

    def fill(self) -> bool:
        """Make sure that the block has a line left, unless the input has ended."""
        while self.offset == len(self.block):
            self.block, self.offset = self.source.read() if self.source else b"", 0
            if not self.block and not self._open_next():
                return False
        return True

    def tail_start(self) -> int:
        return self.block.rfind(self.separator, 0, -1) + 1

    def take(self, size: int) -> None:
        """Make a batch of about `size` bytes, and at least one line. Call `fill` first."""
        start, tail = self.offset, self.tail_start()
        self.is_tail = start >= tail
        if self.is_tail:
            self.offset = len(self.block)
            self.terminated = self.block.endswith(self.separator)
        else:
            self.offset = self.block.find(self.separator, min(start + size, tail) - 1) + 1
            self.terminated = True
        text = self._locale.decode(self.block[start : self.offset - self.terminated])
        lines = text.split(self._separator)
        self.lines_taken += len(lines)
        self.lines = iter(lines)

    def take_before_tail(self) -> str:
        """Pass over all lines of the block but its tail. Each comes with a separator before it."""
        text = self._separator.join(["", *self.lines])
        if (tail := self.tail_start()) > self.offset:
            lines, self.offset = self.block[self.offset : tail - 1], tail
            self.lines_taken += count_lines(lines, self.separator) + 1
            text += self._separator + self._locale.decode(lines)
        return text

    def skip(self, size: int, count: int) -> None:
        """Pass over `size` bytes of the block, which are `count` lines."""
        self.offset += size
        self.lines_taken += count

    def drop_block(self, count: int) -> None:
        """The source has been moved on, to `count` lines after those that were handed out."""
        self.block, self.offset = b"", 0
        self.lines_taken += count

    def rename(self, name: bytes) -> None:
        self.name = name

    def at_end(self) -> bool:
        """Whether the tail just read was the last line. Opens later files, as GNU sed does."""
        if self.source and self.source.has_more():
            return False
        while self._open_next() and self.source:
            try:
                if self.source.has_more():
                    return False
            except FileError:  # `sed '$p' file directory` says nothing of the directory.
                continue
        return True

    def _open_next(self) -> bool:
        self.close()
        self.source = next(self._sources, None)
        self.name = self.source.name if self.source else self.name
        return self.source is not None

    def close(self) -> None:
        if source := self.source:
            self.source = None
            unread = sum(len(self._locale.encode(line)) + 1 for line in self.lines)
            source.close(unread + len(self.block) - self.offset)
