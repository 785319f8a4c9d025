"""Where input bytes come from, in blocks of whole lines."""

from __future__ import annotations

import os
import stat

from gsed_py.errors import file_error
from gsed_py.system.files import is_readable, read_some
from gsed_py.text import decode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

_STALL_SECONDS = 0.01


def pieces_of(data: bytes, size: int) -> Iterable[bytes]:
    return (data[at : at + size] for at in range(0, len(data), size))


def checked(chunks: Iterable[bytes], check_held: Callable[[int], None]) -> Iterator[bytes]:
    """For a reader that holds all the chunks, of which there may be no end."""
    held = 0
    for chunk in chunks:
        held += len(chunk)
        check_held(held)
        yield chunk


class Source:
    """One input. A subclass supplies chunks, and this cuts them at the ends of lines."""

    # If it is set, it is told how many bytes are held while a line has no end, and may raise.
    check_held: Callable[[int], None] | None = None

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
        chunk, self._pending = self._pending or self._next_chunk(), b""
        return chunk

    def _next_chunk(self) -> bytes:
        chunk = b"" if self._ended else self.read_chunk()
        self._ended = not chunk
        return chunk


class ChunkSource(Source):
    """Bytes that the program supplies."""

    def __init__(self, chunks: Iterable[bytes], separator: bytes, name: bytes = b"-") -> None:
        super().__init__(name, separator)
        self._chunks = filter(None, chunks)

    def read_chunk(self) -> bytes:
        return next(self._chunks, b"")


class FilterSource(Source):
    """A source in front of another."""

    def __init__(self, inner: Source) -> None:
        super().__init__(inner.name, inner.separator)
        self.inner = inner
        self.check_held = inner.check_held

    def close(self, unread: int = 0) -> None:
        self.inner.close()  # What is unread here says little about the bytes underneath.


class FileSource(Source):
    """A file descriptor. One that is `shared` stays open, and is left where sed stopped."""

    def __init__(
        self, fd: int, name: bytes, separator: bytes, block_size: int, *, shared: bool = False
    ) -> None:
        super().__init__(name, separator)
        self.fd = fd
        self.block_size = block_size
        self.on_stall: Callable[[], None] | None = None  # Called before a wait for input.
        self.on_first_chunk: Callable[[bytes], None] | None = None
        self.owns_fd = not shared
        self._shared = shared
        self._display_name = "stdin" if shared else decode_name(name)
        try:
            self.status = os.fstat(fd)
        except OSError as error:
            raise file_error(f"read error on {self._display_name}", error) from None
        self.regular = stat.S_ISREG(self.status.st_mode)

    def read_chunk(self) -> bytes:
        chunk = self._read()
        if observe := self.on_first_chunk:
            self.on_first_chunk = None
            observe(chunk)
        return chunk

    def _read(self) -> bytes:
        try:
            if self.on_stall and not self.regular and not is_readable(self.fd, _STALL_SECONDS):
                self.on_stall()
            return read_some(self.fd, self.block_size)
        except OSError as error:
            raise file_error(f"read error on {self._display_name}", error) from None

    def rewind(self) -> bool:
        """Go back to the start, if this is a file of its own that can."""
        if possible := self.regular and not self._shared:
            self.seek(0)
        return possible

    def holds(self, content: bytes) -> bool:
        """True only if this is all that the file holds. Nothing is taken from it."""
        return self.status.st_size == len(content) and self.has_more() and self._pending == content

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
