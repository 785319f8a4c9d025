"""The addresses and the `!` before a command."""

from __future__ import annotations

from gsed_py.script.cursor import BLANKS, DIGITS
from gsed_py.script.delimited import read_delimiter, read_regex
from gsed_py.script.patterns import parse_pattern
from gsed_py.script.program import (
    Address,
    Always,
    Following,
    LastLine,
    Line,
    Matching,
    NextMultiple,
    Selector,
    Step,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.cursor import Cursor


def parse_selector(cursor: Cursor) -> Selector:
    start = cursor.at
    first = _address(cursor)
    last = None
    if isinstance(first, Following | NextMultiple):
        raise cursor.error("invalid usage of +N or ~N as first address")
    if first and cursor.skip() == ",":
        cursor.take()
        cursor.skip()
        if not (last := _address(cursor)):
            cursor.take()
            raise cursor.error("unexpected `,'")
    following = cursor.skip()
    if first == Line(0):
        allowed = isinstance(last, Matching) if last else following == "r"
        if not (allowed and cursor.mode.extra_addresses):
            cursor.take()
            raise cursor.error("invalid usage of line address 0")
        cursor.note("line 0" if last else "0r", start, start + 1)
    negated = cursor.accept("!")
    while negated and cursor.skip() == "!":
        cursor.take()
        if cursor.mode.single_negation:
            raise cursor.error("multiple `!'s")
    return Selector(first, last, negated)


def _address(cursor: Cursor) -> Address | None:
    start = cursor.at
    if not (address := _read_address(cursor)):
        return None
    end = start + len(cursor.text[start : cursor.at].rstrip(BLANKS))
    return address.written_at(cursor.span(start, end))


def _read_address(cursor: Cursor) -> Address | None:
    char = cursor.peek()
    if char in ("/", "\\"):
        return _matching(cursor)
    if cursor.accept("$"):
        return LastLine()
    if char and char in DIGITS:
        return _numbered(cursor)
    if char in ("+", "~") and cursor.mode.extra_addresses:
        return _relative(cursor)
    return None


def _relative(cursor: Cursor) -> Address:
    start, sign = cursor.at, cursor.take()
    cursor.skip()
    number = cursor.number()
    cursor.note(f"addr,{sign}N", start)
    if not number:
        return Always()
    return Following(number) if sign == "+" else NextMultiple(number)


def _numbered(cursor: Cursor) -> Address:
    start = cursor.at
    number, step = cursor.number(), 0
    if cursor.skip() == "~" and cursor.mode.extra_addresses:
        cursor.take()
        cursor.skip()
        step = cursor.number()
        cursor.note("first~step", start)
    return Step(number, step) if step else Line(number)


def _matching(cursor: Cursor) -> Address:
    cursor.accept("\\")
    text = read_regex(cursor, read_delimiter(cursor), "address regex")
    flags = ""
    while cursor.skip() in ("I", "M") and cursor.mode.extra_addresses:
        flags += cursor.take()
        cursor.note(f"address flag {flags[-1]}", cursor.at - 1)
    return Matching(parse_pattern(text, "I" in flags, "M" in flags, cursor))
