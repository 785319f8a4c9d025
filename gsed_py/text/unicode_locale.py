"""UTF-8 with Unicode's classes and case, whatever the locale of the process."""

from __future__ import annotations

from gsed_py.text import Locale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_NO_BREAK = r"\xa0\u2007\u202f"
_SPACE = rf"[[\p{{Zs}}\p{{Zl}}\p{{Zp}}]--[{_NO_BREAK}]]"
_ALPHA = r"[\p{Alphabetic}\p{Nd}]"
_PRINT = r"[^\p{Cc}\p{Cs}\p{Cn}\p{Zl}\p{Zp}]"
# Beyond ASCII, as the C.UTF-8 locale of the GNU C library draws them.
_CLASSES = {
    "alnum": _ALPHA,
    "alpha": _ALPHA,
    "blank": rf"[\p{{Zs}}--[{_NO_BREAK}]]",
    "cntrl": r"[\p{Cc}\p{Zl}\p{Zp}]",
    "graph": f"[{_PRINT}--{_SPACE}]",
    "lower": r"[\p{Lowercase}ǅǈǋǲ]",
    "print": _PRINT,
    "punct": f"[{_PRINT}--{_SPACE}--{_ALPHA}]",
    "space": _SPACE,
    "upper": r"[\p{Uppercase}\p{Lt}]",
}


class UnicodeLocale(Locale):
    codec = "utf-8"
    multibyte = True
    ascii_only = False

    def upper_code(self, code: int) -> int:
        # Where the full mapping is longer (ᾀ gives ἈΙ), the title case is the simple mapping.
        char = chr(code)
        return next((ord(c) for c in (char.upper(), char.title()) if len(c) == 1), code)

    def lower_code(self, code: int) -> int:
        return ord(chr(code).lower()[0])  # Only İ gives two characters: i and a dot.

    def class_test(self, name: str) -> Callable[[int], object]:
        import regex

        match = regex.compile(_CLASSES[name], regex.VERSION1).match
        return lambda code: match(chr(code))
