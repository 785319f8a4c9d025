"""What surrounds each call of the library: its limits, and the type of the caller's text."""

from __future__ import annotations

import os
from typing import Any

from gsed_py.deadline import Deadline
from gsed_py.errors import BAD_USAGE, OutOfMemoryError, SedError
from gsed_py.runtime.observer import Limits
from gsed_py.streams.sinks import MemorySink
from gsed_py.text.unicode_locale import UnicodeLocale

PathName = str | bytes | os.PathLike[str] | os.PathLike[bytes]
LOCALE = UnicodeLocale()  # Whatever that of the process is.


class TextCodec:
    """Carries `str` or `bytes` to the engine, as bytes, and gives back the type that it got."""

    is_text: bool | None = None
    _errors = "surrogateescape"

    def encode(self, data: object) -> bytes:
        is_text = isinstance(data, str)
        if not (is_text or isinstance(data, bytes | bytearray | memoryview)):
            raise TypeError(f"expected str or bytes, not {type(data).__name__}")
        if self.is_text is (not is_text):
            raise TypeError("cannot mix str and bytes")
        self.is_text = is_text
        if not isinstance(data, str):
            return bytes(data)  # type: ignore[call-overload, no-any-return]
        try:
            return data.encode("utf-8", self._errors)
        except UnicodeEncodeError:  # Half of a UTF-16 pair, which stands for no byte.
            self._errors = "surrogatepass"
            return data.encode("utf-8", self._errors)

    def decode(self, data: bytes) -> Any:
        if not self.is_text:
            return data
        try:
            return data.decode("utf-8", self._errors)
        except UnicodeDecodeError:
            return data.decode("utf-8", "surrogateescape")


def limits_from(timeout: float | None, max_size: int | None) -> Limits | None:
    for name, limit in (("timeout", timeout), ("max_size", max_size)):
        if limit is not None and not limit >= 0:  # Nor is NaN a limit.
            raise SedError(f"{name} must not be negative", BAD_USAGE)
    return None if timeout is None and max_size is None else Limits(timeout, max_size)


def memory_sink(limits: Limits | None) -> MemorySink:
    return limits.new_buffer() if limits else MemorySink()


class Guard:
    """A context manager. Only the time inside it counts, and it may be entered again."""

    def __init__(self, limits: Limits | None) -> None:
        self._deadline = Deadline(limits.timeout) if limits and limits.timeout is not None else None

    def __enter__(self) -> None:
        if self._deadline:
            self._deadline.__enter__()

    def __exit__(self, kind: type[BaseException] | None = None, *_: object) -> None:
        if self._deadline:
            self._deadline.__exit__()
        if kind is MemoryError:
            raise OutOfMemoryError from None
