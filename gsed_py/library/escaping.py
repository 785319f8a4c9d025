"""Put any text into a script, so that it means itself."""

from __future__ import annotations

from typing import AnyStr

from gsed_py.library.text import Carrier

_DELIMITERS = "/,#@!:%"
_IN_REPLACEMENT = {ord("\n"): r"\n"} | {ord(char): "\\" + char for char in "\\&|" + _DELIMITERS}
_IN_PATTERN = {
    ord("\n"): r"\n",
    **{ord(char): "\\" + char for char in "\\.*[^$" + _DELIMITERS},
    # A backslash would make operators of these in the basic syntax.
    **{ord(char): f"[{char}]" for char in "+?(){}|"},
}
# `//` would stand for the last pattern used. This repeats a set that has no member.
_EMPTY = "[^[:cntrl:] -\U0010ffff]*"


def escape(text: AnyStr) -> AnyStr:
    """A pattern that matches just this text, in the basic, the extended and Perl's syntax.

    It may stand in `s` or in an address, between any of the delimiters `/ | , # @ ! : %`.
    """
    return _translate(text, _IN_PATTERN, _EMPTY)


def escape_replacement(text: AnyStr) -> AnyStr:
    """A replacement for `s` that gives just this text, with the same delimiters as `escape`."""
    return _translate(text, _IN_REPLACEMENT, "")


def _translate(text: AnyStr, table: dict[int, str], if_empty: str) -> AnyStr:
    if isinstance(text, str):
        return text.translate(table) or if_empty
    # Latin-1 keeps each byte, and no byte of a longer UTF-8 character is in the table.
    data = Carrier().encode(text).decode("latin-1").translate(table).encode("latin-1")
    return data or if_empty.encode()
