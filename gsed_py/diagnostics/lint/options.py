"""Mistakes in the options."""

from __future__ import annotations

from gsed_py.diagnostics.lint.finding import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.arguments.scanner import CommandLine

_FLAGS = frozenset("nErsuzP")
_TAKE_SCRIPT = frozenset("ef")
_MOST_LETTERS = 3  # A longer suffix, such as `sure`, is taken for a word.


def check(line: CommandLine) -> Iterator[Finding]:
    in_place = line.last("in_place")
    if in_place and in_place.spelling == "-i" and _spells_options(suffix := in_place.values[0]):
        meant = "".join(sorted(suffix, key=_TAKE_SCRIPT.__contains__))
        yield Finding(
            "suffix-is-option",
            f"-i{suffix} takes {suffix} for a suffix, and leaves a backup named FILE{suffix}; "
            f"write -i -{meant}",
        )


def _spells_options(suffix: str) -> bool:
    letters = set(suffix)
    return (
        0 < len(letters) == len(suffix) <= _MOST_LETTERS
        and letters <= _FLAGS | _TAKE_SCRIPT
        and not letters >= _TAKE_SCRIPT
    )
