"""Read the files of -f and --arg-file. Undo what an editor did to a script: CRLF, UTF-16."""

from __future__ import annotations

import os

from gsed_py.errors import BAD_USAGE, FileError, file_error
from gsed_py.streams.sources import FileSource, checked
from gsed_py.streams.standard import STDIN
from gsed_py.system.files import open_file
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from gsed_py.streams.sources import ByteSource
    from gsed_py.streams.standard import StandardStreams
    from gsed_py.text import Locale

_READ_SIZE = 1 << 16
_LARGE = 1 << 20  # Bytes. Hardly any script is larger, so the rest may be endless.


def read_script(
    name: str, streams: StandardStreams, is_hopeless: Callable[[bytes], bool]
) -> tuple[bytes, bool]:
    """The content, and whether the file can seek. Reading stops at a start that `is_hopeless`."""
    data, checked_at, source = bytearray(), _LARGE, None
    try:
        source = _open(name, streams)
        chunks: Iterable[bytes] = iter(source.take_chunk, b"")
        if isinstance(source, FileSource) and not source.regular:
            chunks = checked(chunks, streams.check_script)
        for chunk in chunks:
            data += chunk
            if len(data) >= checked_at:
                if is_hopeless(bytes(data)):
                    break
                checked_at *= 8
    except OSError as error:
        raise file_error(f"couldn't open file {name}", error) from None
    except FileError:
        pass  # GNU sed takes a failed read for the end: `-f directory` is an empty script.
    finally:
        if source:
            source.close()
    return bytes(data), isinstance(source, FileSource) and source.regular


def read_value(name: str, streams: StandardStreams) -> bytes:
    """The content of the file of --arg-file. Unlike with a script, a failed read is an error."""
    try:
        source = _open(name, streams)
    except OSError as error:
        raise file_error(f"couldn't open file {name}", error, BAD_USAGE) from None
    try:
        return b"".join(iter(source.take_chunk, b""))
    except FileError as error:
        raise FileError(error.message, BAD_USAGE) from None
    finally:
        source.close()


def _open(name: str, streams: StandardStreams) -> ByteSource:
    path = encode_name(name)
    if name == "-" or (path == STDIN and streams.captured):
        return streams.stdin(b"\n", _READ_SIZE)
    return FileSource(open_file(path, os.O_RDONLY), path, b"\n", _READ_SIZE)


def as_typed(data: bytes, locale: Locale) -> str:
    """The script as it would read if it had been saved plainly."""
    from gsed_py.text.encodings import detect

    codec, mark = detect(data)
    text = data.removeprefix(mark)
    if codec and codec != "utf-8":
        try:
            text = text.decode(codec).encode("utf-8" if locale.ascii_only else locale.codec)
        except UnicodeError:
            return locale.decode(data)
    return locale.decode(text.replace(b"\r\n", b"\n"))
