"""Respell the parts of Perl's syntax that the `regex` package lacks, or would misread."""

from __future__ import annotations

import re

_TOKEN = re.compile(
    r"""\\Q(?P<quoted>.*?)(?:\\E|\Z)
    | \\x\{(?P<hex>[0-9A-Fa-f]{1,6})\}
    | \\c(?P<control>[ -~])
    | \\(?:g(?P<number>\d+) | [gk]\{(?P<braced>\w+)\} | k[<'](?P<name>\w+)[>'])
    | \\[pPN]\{[^}]*\} | \\. | \[:\^?\w+:\] | \[\^?\]? | \] | \{(?:\d+,?\d*|,\d+)\} | \{""",
    re.VERBOSE | re.DOTALL,
)
# In `${s}` the package would take the braces for a fuzzy match, which allows substitutions.
_OUTSIDE_BRACKETS = {"{": r"\{", r"\N": r"[^\n]", r"\z": r"\Z", r"\Z": r"(?=\n?\Z)"}


def respell(text: str) -> str:
    in_brackets = False

    def spelled(token: re.Match[str]) -> str:
        nonlocal in_brackets
        word, kind = token[0], token.lastgroup
        if kind:
            return _named(kind, token[kind])
        if word == r"\e":
            return r"\x1b"
        if in_brackets:
            in_brackets = not word.endswith("]") or word.startswith(("\\", "[:"))
            return word
        in_brackets = word.startswith("[") and not word.startswith("[:")
        return _OUTSIDE_BRACKETS.get(word, word)

    return _TOKEN.sub(spelled, text)


def _named(kind: str, value: str) -> str:
    match kind:
        case "quoted":
            return re.escape(value)
        case "hex":
            return f"\\U{int(value, 16):08x}"
        case "control":
            return f"\\x{ord(value.upper()) ^ 0x40:02x}"
        case _:
            return f"\\g<{value}>"
