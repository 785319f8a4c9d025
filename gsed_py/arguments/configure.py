"""Options and the environment to settings."""

from __future__ import annotations

import os
import re

from gsed_py.arguments.options import GNU_OPTIONS
from gsed_py.compiler.context import Options
from gsed_py.editor.settings import Settings, Strategy
from gsed_py.mode import GNU, POSIXLY_CORRECT, Mode
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.atomic import Policy

    Values = dict[str, Any]

_GNU_KEYS = frozenset(option.key for option in GNU_OPTIONS)


def initial_mode() -> Mode:
    return POSIXLY_CORRECT if "POSIXLY_CORRECT" in os.environ else GNU


def option_values(line: CommandLine, strategy: Strategy) -> Values:
    """The last value of each option that was given, by its key."""
    if strategy.fast and all(given.option.key in _GNU_KEYS for given in line.given):
        # These need no checking, and importing click would double the time of a short run.
        return {given.option.key: given.values[0] if given.values else True for given in line.given}
    from gsed_py.arguments.command import parse

    return parse(line)


def settings_from(values: Values, strategy: Strategy) -> Settings:
    options = Options(
        quiet="quiet" in values,
        separator="\0" if "null_data" in values else "\n",
        line_length=_line_length(values.get("line_length")),
        observed="debug" in values,
        crlf="crlf" in values,
    )
    return Settings(
        options,
        strategy,
        separate="separate" in values or "recursive" in values,
        unbuffered="unbuffered" in values,
        follow_symlinks="follow_symlinks" in values,
        may_fork=True,
        encoding=values.get("encoding"),
    )


def policy_from(values: Values) -> Policy:
    from gsed_py.atomic import Policy

    return Policy(
        backup=encode_name(values["in_place"]),
        copy="copy" in values,
        all_or_nothing="all_or_nothing" in values,
        sync="sync" in values,
    )


def _line_length(given: str | None) -> int:
    if given is not None:
        return _leading_integer(given)
    columns = _leading_integer(os.environ["COLS"]) if "COLS" in os.environ else 0
    return columns - 1 if columns > 1 else Options.line_length


def _leading_integer(text: str) -> int:
    """As C's atoi reads it."""
    found = re.match(r"\s*[-+]?\d{1,18}", text, re.ASCII)
    return (int(found[0]) + 2**31) % 2**32 - 2**31 if found else 0
