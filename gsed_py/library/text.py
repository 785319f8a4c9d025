"""Carry the caller's `str` or `bytes` to the engine, which works on bytes, and back."""

from __future__ import annotations

import os
from typing import Any

from gsed_py.text.unicode_locale import UnicodeLocale

PathName = str | bytes | os.PathLike[str] | os.PathLike[bytes]
LOCALE = UnicodeLocale()  # Whatever that of the process is.


class TextCodec:
    """Gives back the type that it was first given."""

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
