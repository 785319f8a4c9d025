"""Names of encodings, and byte-order marks.

An *encoding* is what --encoding was given: `auto`, `auto,NAME` or `NAME`. A *codec* is the one
in which a particular file is read, and None leaves its bytes as they are.
"""

from __future__ import annotations

import codecs
from collections.abc import Iterable

from gsed_py.errors import BAD_USAGE, SedError

AUTO = "auto"
# UTF-32 comes first: one of its marks starts like one of UTF-16.
MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-8": codecs.BOM_UTF8,
}
# Python's utf-16 and utf-32 would add a mark to a file that has none.
_WITHOUT_MARK = {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}
# In these, what a byte means depends on the bytes before it, even on an earlier line.
_STATEFUL = ("iso2022", "utf-7", "hz", "idna", "punycode", "unicode-escape", "raw-unicode-escape")


def canonical_encoding(name: str) -> str:
    """Raises SedError unless it is `auto`, the name of a text encoding, or `auto,NAME`."""
    first, comma, fallback = name.partition(",")
    try:
        if first.lower() != AUTO:
            return _canonical_codec(name)
        return f"{AUTO},{_canonical_codec(fallback.strip())}" if comma else AUTO
    except (LookupError, ValueError):  # Also a NUL in the name, or a codec that refuses everything.
        raise SedError(f"unknown encoding '{name}'", BAD_USAGE) from None


def _canonical_codec(name: str) -> str:
    "\n".encode(name)  # This refuses a codec that is not for text.
    return codecs.lookup(name).name.removesuffix("-sig")


def is_auto(encoding: str) -> bool:
    """Whether the codec of each file depends on what the file holds."""
    return encoding.partition(",")[0] == AUTO


def fallback_of(encoding: str) -> str | None:
    """The codec that `auto,NAME` gives to a file with no mark that is not valid UTF-8."""
    name = encoding.partition(",")[2]
    return _WITHOUT_MARK.get(name, name) or None


def is_wide(codec: str) -> bool:
    """Whether even ASCII takes several bytes to a character."""
    return codec.startswith(("utf-16", "utf-32"))


def is_line_local(encoding: str) -> bool:
    """Whether text can be cut after any newline byte, and each part be read by itself."""
    return not (
        is_auto(encoding) or encoding.startswith(_STATEFUL) or "\n".encode(encoding) != b"\n"
    )


def detect(head: bytes, encoding: str = AUTO) -> tuple[str | None, bytes]:
    """The codec and the mark of a file that starts with `head`, leaving any fallback aside."""
    for codec, mark in MARKS.items():
        if head.startswith(mark) and (is_auto(encoding) or codec.startswith(encoding)):
            return codec, mark
    return None if is_auto(encoding) else _WITHOUT_MARK.get(encoding, encoding), b""


def choose_unmarked(chunks: Iterable[bytes], encoding: str) -> str | None:
    """The codec under `auto` for a file with no mark. It takes no more chunks than it needs."""
    if not (fallback := fallback_of(encoding)):
        return None
    try:
        texts = codecs.iterdecode(chunks, "utf-8")
        # ASCII in UTF-16 is valid UTF-8 too, with a NUL for every other character.
        return fallback if any(is_wide(fallback) and "\0" in text for text in texts) else None
    except UnicodeError:
        return fallback


def may_start_mark(head: bytes) -> bool:
    """Whether more bytes could make a longer mark of these."""
    return any(mark != head and mark.startswith(head) for mark in MARKS.values())
