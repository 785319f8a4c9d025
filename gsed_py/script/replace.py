"""The command that --replace adds."""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.syntax.tree import Literal, Pattern, Sequence
from gsed_py.script.program import Part, Selector, Substitute


def literal_replacement(old: str, new: str, separator: str) -> Substitute:
    """It is built as a tree, so neither text is ever read as syntax."""
    if not old:
        raise ScriptError("--replace: OLD is empty", BAD_USAGE)
    if separator in old:
        message = "--replace: OLD holds a newline, which no line does; -z reads whole files"
        raise ScriptError(message, BAD_USAGE)
    pattern = Pattern(old, Sequence(tuple(map(Literal, old))), 0, separator=separator)
    return Substitute("s", Selector(), pattern, (Part(new),), everywhere=True)
