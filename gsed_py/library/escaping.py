"""Put any text into a script, so that it means itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import AnyStr

from gsed_py.library.calls import LOCALE, TextCodec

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
    return _on_text(_pattern_for, text)


def escape_replacement(text: AnyStr) -> AnyStr:
    """A replacement for `s` that gives just this text, with the same delimiters as `escape`."""
    return _on_text(lambda chars: chars.translate(_IN_REPLACEMENT), text)


def _pattern_for(text: str) -> str:
    pattern = text.translate(_IN_PATTERN) or _EMPTY
    # After a `\1`, Perl's syntax would take a digit for more of the number.
    return f"[{pattern[0]}]{pattern[1:]}" if "0" <= pattern[0] <= "9" else pattern


def _on_text(change: Callable[[str], str], text: AnyStr) -> AnyStr:
    if isinstance(text, str):
        return change(text)
    return LOCALE.encode(change(LOCALE.decode(TextCodec().encode(text))))
