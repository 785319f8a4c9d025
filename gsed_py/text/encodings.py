"""Names of encodings, and byte-order marks."""

from __future__ import annotations

import codecs

AUTO = "auto"
# UTF-32 comes first: one of its marks starts like one of UTF-16.
MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-8": codecs.BOM_UTF8,
}


def canonical_encoding(name: str) -> str:
    """Raises LookupError unless the name is `auto` or that of a text encoding."""
    if name.lower() == AUTO:
        return AUTO
    try:
        "\n".encode(name)
    except ValueError:  # A NUL in the name, or a codec that refuses everything.
        raise LookupError(name) from None
    return codecs.lookup(name).name.removesuffix("-sig")


def detect(head: bytes, encoding: str = AUTO) -> tuple[str | None, bytes]:
    """The codec and the mark of a file that starts with `head`. None leaves bytes as they are."""
    for codec, mark in MARKS.items():
        if head.startswith(mark) and (encoding == AUTO or codec.startswith(encoding)):
            return codec, mark
    # Without a mark, Python's utf-16 and utf-32 would add one.
    return {AUTO: None, "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(encoding, encoding), b""


def may_start_mark(head: bytes) -> bool:
    """Whether more bytes could make a longer mark of these."""
    return any(mark != head and mark.startswith(head) for mark in MARKS.values())
