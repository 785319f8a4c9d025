"""Undo what an editor did to a script file on saving it: CRLF, a byte-order mark, UTF-16."""

from __future__ import annotations

import codecs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.locales import Locale

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_typed(data: bytes, locale: Locale) -> str:
    """The script as it would read if it had been saved plainly."""
    if codec := next((codec for mark, codec in _MARKS if data.startswith(mark)), None):
        try:
            data = data.decode(codec).encode("utf-8" if locale.ascii_only else locale.codec)
        except UnicodeError:
            return locale.decode(data)
    return locale.decode(data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n"))
