"""The Windows side of `files` and `process`: paths, wildcards, pipes, the console and signals.

The other modules here serve their namesakes in `system/`.
"""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import _thread
import _winapi
import codecs
import errno
import functools
import msvcrt
import os
import re
import stat
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Callable
    from io import FileIO
    from typing import Literal
else:
    import _signal as signal

_STREAMS = {b"/dev/stdin": 0, b"/dev/stdout": 1, b"/dev/stderr": 2}
_VERBATIM, _DEVICES = "\\\\?\\", "\\\\.\\"  # How such paths start.
_LONGEST_ORDINARY_PATH = 240  # The limit is 260, less room for a name inside a directory.
_LARGEST_WRITE = 1 << 24
_CONSOLE_WRITE = 4096  # Characters. Python cuts a longer write short, perhaps inside a character.
_POLL_SECONDS = 0.002
FATAL_SIGNALS = (signal.SIGINT, signal.SIGBREAK, signal.SIGTERM)
_SIGPIPE = 13  # Its number on Unix.
CONTROL_C_EXIT = 0xC000013A - (1 << 32)  # The status that cmd and PowerShell take for Ctrl-C.

# Windows has no SIGPIPE. The command puts the handler for it here.
on_broken_pipe: Callable[[int, object], object] | None = None


def native_path(path: bytes) -> bytes:
    # Bytes that are not UTF-8 become lone surrogates, which a name on Windows may hold.
    try:
        name = os.fsdecode(path)
    except UnicodeDecodeError:
        name = path.decode("utf-8", "surrogateescape")
    if name.startswith((_VERBATIM, _DEVICES)):
        return os.fsencode(name)
    full = os.path.abspath(name)
    directory, last = os.path.split(name)
    if directory and last not in ("", ".", "..") and _is_misread(last, full):
        # `d/nul` is the device only if there is no such file. `d/aux.c` may be one that is to be.
        exact = _verbatim(os.path.join(os.path.abspath(directory), last))
        has_extension = "." in last and not last.endswith((".", " "))
        if has_extension or os.path.lexists(exact):
            return os.fsencode(exact)
    is_long = len(full) > _LONGEST_ORDINARY_PATH
    return os.fsencode(_verbatim(full) if is_long else name)


def _is_misread(name: str, full: str) -> bool:
    """Whether Windows has taken a name for a device, or has dropped its last dots or spaces."""
    return full.startswith(_DEVICES) or not full.endswith(name)


def _verbatim(full: str) -> str:
    """The spelling of an absolute path that Windows takes as it is, at any length."""
    if full.startswith((_VERBATIM, _DEVICES)):
        return full
    return _VERBATIM + "UNC" + full[1:] if full.startswith("\\\\") else _VERBATIM + full


def real_path(path: bytes) -> bytes:
    native = native_path(path)
    try:
        real = os.path.realpath(native)
    except OSError:  # Some file systems cannot be asked.
        real = os.path.abspath(native)
    return real.replace(b"\\\\?\\UNC\\", b"\\\\", 1).removeprefix(b"\\\\?\\")


def directory_part(path: bytes) -> bytes:
    drive = 2 if path[1:2] == b":" and path[:1].isalpha() else 0  # `D:f` is a file on drive D.
    return path[: max(path.rfind(b"/") + 1, path.rfind(b"\\") + 1, drive)]


def expand_wildcards(operand: bytes) -> list[bytes]:
    """Like a Unix shell, but that `[` is plain and case is ignored."""
    start = 4 if operand.startswith((b"\\\\?\\", b"//?/")) else 0  # That `?` is no wildcard.
    wildcard = re.compile(rb"[*?]").search(operand, start)
    if not wildcard:
        return [operand]
    directory = directory_part(operand[: wildcard.start()])
    paths = [directory]
    for part in re.split(rb"([/\\])", operand[len(directory) :]):
        paths = [path + name for path in paths for name in _names_for(part, path)]
    is_listed = re.search(rb"[*?]", part)  # Otherwise the last name may not exist.
    return [path for path in paths if is_listed or os.path.lexists(native_path(path))] or [operand]


def _names_for(part: bytes, directory: bytes) -> list[bytes]:
    """The names in `directory` that a part of a pattern matches. A plain one stands for itself."""
    import fnmatch

    if not re.search(rb"[*?]", part):
        return [part]
    try:
        names = sorted(os.listdir(native_path(directory or b".")))
    except OSError:
        return []
    if not part.startswith(b"."):
        names = [name for name in names if not name.startswith(b".")]
    text = part.decode("utf-8", "replace").replace("[", "[[]")
    match = re.compile(fnmatch.translate(text), re.IGNORECASE).match
    return [name for name in names if match(name.decode("utf-8", "replace"))]


def open_file(path: bytes, flags: int, mode: int) -> int:
    if path in _STREAMS:
        return os.dup(_STREAMS[path])
    native = b"NUL" if path == b"/dev/null" else native_path(path)
    try:
        return os.open(native, flags | os.O_BINARY, mode)
    except OSError as error:
        writing = flags & (os.O_WRONLY | os.O_RDWR)
        if error.errno == errno.EINVAL and not writing:  # No file can have such a name: `*.c`.
            raise _error(errno.ENOENT) from None
        if not os.path.isdir(native):
            raise
        if writing:
            raise _error(errno.EISDIR) from None
    from gsed_py.system.windows import api

    return api.open_directory(native, api.GENERIC_READ)  # As on Unix, only reading it fails.


def is_terminal(fd: int) -> bool:
    if not os.isatty(fd):  # That is also true of NUL.
        return False
    from gsed_py.system.windows import api

    return api.console_mode(fd) is not None


def read_some(fd: int, size: int) -> bytes:
    if os.isatty(fd):
        return _device(fd, msvcrt.get_osfhandle(fd), "rb").file.read(size)
    try:
        return os.read(fd, size)
    except OSError:
        if stat.S_ISDIR(os.fstat(fd).st_mode):
            raise _error(errno.EISDIR) from None
        raise


def read_at(fd: int, size: int, offset: int) -> bytes:
    position = os.lseek(fd, 0, os.SEEK_CUR)
    os.lseek(fd, offset, os.SEEK_SET)
    try:
        return os.read(fd, size)
    finally:
        os.lseek(fd, position, os.SEEK_SET)


def is_readable(fd: int, seconds: float | None) -> bool:
    """Only a pipe can be asked. A console is taken to have nothing yet."""
    if os.isatty(fd):
        return False
    end = None if seconds is None else time.monotonic() + seconds
    try:
        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(fd))[0]:
            if end is not None and time.monotonic() >= end:
                return False
            time.sleep(_POLL_SECONDS)
    except OSError:
        pass  # The pipe has ended, or is none, so a read returns at once.
    return True


def write_all(fd: int, head: bytes, tail: bytes | memoryview) -> None:
    if os.isatty(fd):
        _device(fd, msvcrt.get_osfhandle(fd), "wb").write(head + tail)
        return
    try:
        for data in (memoryview(head), memoryview(tail)):
            while data:
                data = data[os.write(fd, data[:_LARGEST_WRITE]) :]
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EPIPE) or stat.S_ISREG(os.fstat(fd).st_mode):
            raise
        if on_broken_pipe:
            on_broken_pipe(_SIGPIPE, None)
        raise _error(errno.EPIPE) from None


class _Device:
    """A console, or NUL. Python's file object for a console speaks UTF-8, in any code page."""

    def __init__(self, file: FileIO) -> None:
        self.file = file
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: bytes) -> None:
        """A character that is cut in two waits for its other half."""
        text = self._decoder.decode(data)
        for start in range(0, len(text), _CONSOLE_WRITE):
            self.file.write(text[start : start + _CONSOLE_WRITE].encode())


@functools.cache
def _device(fd: int, handle: int, mode: Literal["rb", "wb"]) -> _Device:
    """The handle tells when a descriptor has come to stand for another device."""
    try:
        return _Device(open(fd, mode, buffering=0, closefd=False))
    except ValueError:  # Writing to the keyboard, or reading the screen.
        raise _error(errno.EBADF) from None


def _error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


# What stands in for signals


def uninterrupted(step: Callable[[], None]) -> None:
    """Signals cannot be blocked, but their handlers run only in the main thread: so use another."""
    errors: list[BaseException] = []
    busy, unfinished = _thread.allocate_lock(), _thread.allocate_lock()
    is_wanted = True

    def run() -> None:
        try:
            with busy:
                if is_wanted:
                    step()
        except BaseException as error:
            errors.append(error)
        unfinished.release()

    unfinished.acquire()
    try:
        try:
            _thread.start_new_thread(run, ())
        except RuntimeError:  # There are no more threads to be had, as when Python is ending.
            run()
        unfinished.acquire()
    finally:  # If a handler has raised, the step either never begins, or ends first.
        is_wanted = False
        with busy:
            pass
    if errors:
        raise errors.pop()
