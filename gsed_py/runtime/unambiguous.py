"""The `l` command."""

from __future__ import annotations

_SPELLINGS = [chr(code) if 32 <= code < 127 else f"\\{code:03o}" for code in range(256)]
for _char, _letter in zip("\\\a\b\f\n\r\t\v", "\\abfnrtv", strict=True):
    _SPELLINGS[ord(_char)] = "\\" + _letter


def unambiguous(data: bytes, width: int, separator: str) -> str:
    """The bytes in printable ASCII, folded to `width` columns, or not at all if that is 0."""
    spelled = [_SPELLINGS[byte] for byte in data]
    if width <= 0:
        return "".join(spelled) + "$"
    folded, column = [], 0
    for spelling in spelled:
        if column + len(spelling) >= width:
            folded.append("\\" + separator)
            column = 0
        folded.append(spelling)
        column += len(spelling)
    return "".join(folded) + "$"
