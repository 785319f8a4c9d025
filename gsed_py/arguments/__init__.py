"""A command line to `Arguments`, and those to a `Mode`, a `Config` and a program."""

from __future__ import annotations

from gsed_py.arguments.options import GNU_OPTIONS
from gsed_py.arguments.values import Arguments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from gsed_py.arguments.scanner import CommandLine

_GNU_KEYS = frozenset([option.key for option in GNU_OPTIONS])


def read_arguments(line: CommandLine, *, may_skip_click: bool) -> Arguments:
    """GNU's own options need no checking, and importing click would double a short run."""
    if may_skip_click and all(given.option.key in _GNU_KEYS for given in line.given):
        values: dict[str, Any] = {
            given.option.key: given.values[0] if given.values else True
            for given in line.given
            if not given.option.adds_script
        }
        return Arguments(line.scripts(), tuple(line.operands), line.empty_suffix, **values)
    from gsed_py.arguments.command import parse

    return parse(line)
