"""Input: sources give blocks of whole lines, and `Input` hands those to the script in batches."""

from __future__ import annotations

import os
import stat

from gsed_py.errors import FileError, file_error
from gsed_py.system.files import is_readable, read_at, read_some
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from gsed_py.text import Locale

    CheckHeld = Callable[[int], None]  # It is told how many bytes are held, and may raise.

_STALL_SECONDS = 0.01


def pieces_of(data: bytes, size: int) -> Iterable[bytes]:
    return (data[at : at + size] for at in range(0, len(data), size))


def checked(chunks: Iterable[bytes], check_held: CheckHeld | None) -> Iterator[bytes]:
    """For a reader that holds all the chunks, of which there may be no end."""
    held = 0
    for chunk in chunks:
        held += len(chunk)
        if check_held:
            check_held(held)
        yield chunk


def whole_lines(
    chunks: Iterable[bytes], separator: bytes, check_held: CheckHeld | None
) -> Iterator[bytes]:
    source = ChunkSource(chunks, separator)
    source.check_held = check_held
    return iter(source.read, b"")


class ByteSource:
    """One input. A subclass supplies chunks, and this cuts them at the ends of lines."""

    check_held: CheckHeld | None = None  # For a line whose end has not come.

    def __init__(self, name: bytes, separator: bytes) -> None:
        self.name = name
        self.separator = separator
        self._pending = b""
        self._ended = False

    def read_chunk(self) -> bytes:
        """Some more bytes, without waiting for more than one; b"" at the end."""
        raise NotImplementedError

    def close(self, unread: int = 0) -> None:
        """`unread` bytes at the end of the last block were not used."""

    def has_pending(self) -> bool:
        """True only if more is known to follow. Unlike `has_more`, it never waits."""
        return bool(self._pending)

    def has_more(self) -> bool:
        self._pending = self._pending or self._next_chunk()
        return bool(self._pending)

    def read(self) -> bytes:
        """One or more lines; b"" at the end. Only the very last may lack its separator."""
        chunks: list[bytes | memoryview] = []
        chunk, held = self.take_chunk(), 0
        while chunk:
            if cut := chunk.rfind(self.separator) + 1:
                self._pending = chunk[cut:]
                chunks.append(memoryview(chunk)[:cut] if self._pending else chunk)
                break
            chunks.append(chunk)
            held += len(chunk)
            if self.check_held:
                self.check_held(held)
            chunk = self._next_chunk()
        return b"".join(chunks)

    def take_chunk(self) -> bytes:
        """The next bytes, however they fall into lines; b"" at the end."""
        chunk = self._pending or self._next_chunk()
        self._pending = b""
        return chunk

    def read_all(self) -> bytes:
        return b"".join(iter(self.take_chunk, b""))

    def _next_chunk(self) -> bytes:
        chunk = b"" if self._ended else self.read_chunk()
        self._ended = not chunk
        return chunk


class ChunkSource(ByteSource):
    """Bytes that the program supplies."""

    def __init__(self, chunks: Iterable[bytes], separator: bytes, name: bytes = b"-") -> None:
        super().__init__(name, separator)
        self._chunks = filter(None, chunks)

    def read_chunk(self) -> bytes:
        return next(self._chunks, b"")


class FilterSource(ByteSource):
    """A source in front of another."""

    def __init__(self, inner: ByteSource) -> None:
        super().__init__(inner.name, inner.separator)
        self.inner = inner
        self.check_held = inner.check_held

    def close(self, unread: int = 0) -> None:
        self.inner.close()  # What is unread here says little about the bytes underneath.


class FileSource(ByteSource):
    """A file descriptor. One that is `shared` stays open, and is left where sed stopped."""

    def __init__(
        self, fd: int, name: bytes, separator: bytes, block_size: int, *, shared: bool = False
    ) -> None:
        super().__init__(name, separator)
        self.fd = fd
        self.block_size = block_size
        self.on_stall: Callable[[], None] | None = None  # Called before a wait for input.
        self._on_first_chunk: Callable[[bytes], None] | None = None
        self.owns_fd = not shared
        self._shared = shared
        try:
            self.status = os.fstat(fd)
        except OSError as error:
            raise self._read_error(error) from None
        self.regular = stat.S_ISREG(self.status.st_mode)

    def watch_first_chunk(self, observe: Callable[[bytes], None]) -> None:
        """Have it shown to `observe` when it is read, or now if `look_ahead` has read it."""
        if self._pending:
            observe(self._pending)
        else:
            self._on_first_chunk = observe

    def read_chunk(self) -> bytes:
        try:
            if self.on_stall and not self.regular and not is_readable(self.fd, _STALL_SECONDS):
                self.on_stall()
            chunk = read_some(self.fd, self.block_size)
        except OSError as error:
            raise self._read_error(error) from None
        if observe := self._on_first_chunk:
            self._on_first_chunk = None
            observe(chunk)
        return chunk

    def read_at(self, offset: int, size: int) -> bytes:
        """Any part of a regular file. The place of `read_chunk` stays as it is."""
        try:
            return read_at(self.fd, size, offset)
        except OSError as error:
            raise self._read_error(error) from None

    def _read_error(self, error: OSError) -> FileError:
        name = "stdin" if self._shared else decode_name(self.name)
        return file_error(f"read error on {name}", error)

    def rewind(self) -> bool:
        """Go back to the start, if this is a file of its own that can."""
        if possible := self.regular and not self._shared:
            self.seek(0)
        return possible

    def look_ahead(self) -> Iterator[bytes]:
        """All the chunks of a regular file that was just opened. It is still to be read as a whole.

        The first chunk is kept for that, so a small file is read from the disk only once.
        """
        self.has_more()
        chunk, offset = self._pending, 0
        while chunk:
            yield chunk
            offset += len(chunk)
            if offset == self.status.st_size:
                return
            chunk = self.read_at(offset, self.block_size)

    def tell(self) -> int:
        """Where the next block starts in a regular file."""
        return os.lseek(self.fd, 0, os.SEEK_CUR) - len(self._pending)

    def seek(self, position: int) -> None:
        os.lseek(self.fd, position, os.SEEK_SET)
        self._pending, self._ended = b"", False

    def close(self, unread: int = 0) -> None:
        if self.owns_fd:
            os.close(self.fd)
        elif self._shared and self.regular:  # `{ sed 2q; cat; } <file` goes on from line 3.
            self.seek(self.tell() - unread)


def count_lines(block: bytes, separator: bytes) -> int:
    """Several times quicker than `count`, which looks at each byte in turn."""
    return len(block) - len(block.replace(separator, b""))


class Input:
    """The last line of each block is a batch of its own, the *tail*.

    Only a tail can be the last line of all or lack its separator, so the script has nothing to
    check on any other line. Anyone may read its state, and only its methods change it.
    """

    def __init__(
        self, sources: Iterator[ByteSource], locale: Locale, separator: str, block: bytes = b""
    ) -> None:
        """`block` is input that comes before the sources."""
        self._sources = sources
        self._locale = locale
        self._separator = separator
        self.separator = separator.encode()
        self.source: ByteSource | None = None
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
            self.block = self.source.read() if self.source else b""
            self.offset = 0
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
        else:
            self.offset = self.block.find(self.separator, min(start + size, tail) - 1) + 1
        self.terminated = not self.is_tail or self.block.endswith(self.separator)
        end = self.offset - 1 if self.terminated else self.offset
        text = self._locale.decode(self.block[start:end])
        lines = text.split(self._separator)
        self.lines_taken += len(lines)
        self.lines = iter(lines)

    def take_before_tail(self) -> str:
        """Pass over all lines of the block but its tail. Each comes with a separator before it."""
        text = self._separator.join(["", *self.lines])
        if (tail := self.tail_start()) > self.offset:
            lines = self.block[self.offset : tail - 1]
            self.offset = tail
            self.lines_taken += count_lines(lines, self.separator) + 1
            text += self._separator + self._locale.decode(lines)
        return text

    def skip(self, size: int, count: int) -> None:
        """Pass over `size` bytes, or `count` lines. In a regular file they may outrun the block."""
        self.offset += size
        self.lines_taken += count
        if (beyond := self.offset - len(self.block)) > 0:
            assert isinstance(self.source, FileSource)
            self.source.seek(self.source.tell() + beyond)
            self.block, self.offset = b"", 0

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
