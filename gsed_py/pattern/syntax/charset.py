"""Sets of characters, as sorted ranges of code points that neither touch nor overlap."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

Charset = tuple[tuple[int, int], ...]

LAST_CODE = 0x10FFFF
ASCII: Charset = ((0, 127),)
EVERYTHING: Charset = ((0, LAST_CODE),)
SURROGATES: Charset = ((0xD800, 0xDFFF),)


def from_ranges(ranges: Iterable[tuple[int, int]]) -> Charset:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return tuple(merged)


def from_codes(codes: Iterable[int]) -> Charset:
    return from_ranges((code, code) for code in codes)


def from_pairs(ends: str) -> Charset:
    """From the first and the last character of each range in turn: `09AF`."""
    return tuple(zip(map(ord, ends[::2]), map(ord, ends[1::2]), strict=True))


def single(char: str) -> Charset:
    return ((ord(char), ord(char)),)


def union(left: Charset, right: Charset) -> Charset:
    return from_ranges(left + right) if left and right else left or right


def complement(charset: Charset) -> Charset:
    lows = [0, *[high + 1 for _, high in charset]]
    highs = [*[low - 1 for low, _ in charset], LAST_CODE]
    return tuple([(low, high) for low, high in zip(lows, highs, strict=True) if low <= high])


def intersection(left: Charset, right: Charset) -> Charset:
    common = []
    i = j = 0
    while i < len(left) and j < len(right):
        low, high = max(left[i][0], right[j][0]), min(left[i][1], right[j][1])
        if low <= high:
            common.append((low, high))
        if left[i][1] == high:
            i += 1
        else:
            j += 1
    return tuple(common)


def difference(left: Charset, right: Charset) -> Charset:
    return intersection(left, complement(right))


def contains(charset: Charset, code: int) -> bool:
    for low, high in charset:
        if code <= high:
            return code >= low
    return False


def codes(charset: Charset) -> Iterable[int]:
    return (code for low, high in charset for code in range(low, high + 1))
