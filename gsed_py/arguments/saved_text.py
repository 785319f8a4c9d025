"""Undo what an editor did to a script file on saving it: CRLF, a byte-order mark, UTF-16."""

from __future__ import annotations

from gsed_py.text.encodings import detect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.text import Locale


def as_typed(data: bytes, locale: Locale) -> str:
    """The script as it would read if it had been saved plainly."""
    codec, mark = detect(data)
    text = data.removeprefix(mark)
    if codec and codec != "utf-8":
        try:
            text = text.decode(codec).encode("utf-8" if locale.ascii_only else locale.codec)
        except UnicodeError:
            return locale.decode(data)
    return locale.decode(text.replace(b"\r\n", b"\n"))
