"""The `l` command."""

from __future__ import annotations

from io import StringIO

_SPELLINGS = [chr(code) if 32 <= code < 127 else f"\\{code:03o}" for code in range(256)]
for _char, _letter in zip("\\\a\b\f\n\r\t\v", "\\abfnrtv", strict=True):
    _SPELLINGS[ord(_char)] = "\\" + _letter


def unambiguous(data: bytes, width: int, separator: str) -> str:
    """The bytes in printable ASCII, folded to `width` columns, or not at all if that is 0."""
    text = data.decode("latin-1").translate(_SPELLINGS)
    if width <= 0 or len(text) < width:
        return text + "$"
    if len(text) == len(data) and width > 1:  # No escape, which would have to stay in one piece.
        rows = [text[at : at + width - 1] for at in range(0, len(text), width - 1)]
        return ("\\" + separator).join(rows) + "$"
    folded, column, fold = StringIO(newline=""), 0, "\\" + separator
    for spelling in map(_SPELLINGS.__getitem__, data):
        if column + len(spelling) >= width:
            folded.write(fold)
            column = 0
        column += folded.write(spelling)
    return folded.getvalue() + "$"
