"""Carry the caller's `str` or `bytes` to the engine, which works on bytes, and back."""

from __future__ import annotations

from typing import Any


class Carrier:
    """Gives back the type that it was first given."""

    def __init__(self) -> None:
        self.is_text: bool | None = None
        self._errors = "surrogateescape"

    def encode(self, data: object) -> bytes:
        if not isinstance(data, str | bytes | bytearray | memoryview):
            raise TypeError(f"expected str or bytes, not {type(data).__name__}")
        if self.is_text not in (None, isinstance(data, str)):
            raise TypeError("cannot mix str and bytes")
        self.is_text = isinstance(data, str)
        if not isinstance(data, str):
            return bytes(data)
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
