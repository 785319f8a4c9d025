"""The command behind the pre-commit hook.

pre-commit appends the names of the staged files to the user's `args`, with nothing between them.
This finds where the names begin, so that none is taken for an option or for the script.
"""

from __future__ import annotations

import os
import re
import sys
from typing import NoReturn

from gsed_py import cli
from gsed_py.arguments.scanner import CommandLine
from gsed_py.cli.console import ProcessConsole
from gsed_py.editor.repository import read_file
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.system import process
from gsed_py.system.files import native_path, with_slashes
from gsed_py.text import decode_name, encode_name

_NAME = "gsed-py"
_CONFIGURATION = b".pre-commit-config.yaml"


def main() -> NoReturn:
    try:
        words = command_line(process.arguments())
    except SedError as error:
        ProcessConsole(_NAME).report(error)
        sys.exit(error.status)
    if words is None:
        sys.exit(0)
    sys.argv = [_NAME, *[os.fsdecode(encode_name(word)) for word in words]]
    cli.main()


def command_line(words: list[str]) -> list[str] | None:
    """The arguments for gsed-py, or None if there is nothing to edit."""
    count = _count_args(words)
    args, names = words[:count], words[count:]
    scripts = [given.values[0] for given in _scan(args).scripts() if given.kind == "file"]
    own = {with_slashes(os.path.normpath(encode_name(script))) for script in scripts}
    edited = [name for name in names if encode_name(name) not in own]  # It would match itself.
    if names and not edited:
        return None
    return [*args, *["./" + name if name.startswith("-") else name for name in edited]]


def _count_args(words: list[str]) -> int:
    """How many words come before the staged files. Raises SedError if that is in doubt."""
    count = len(words)
    while count and os.path.lexists(native_path(encode_name(words[count - 1]))):
        count -= 1
    # The last of the `args` may be the name of a file too, as in `-f fix.sed`.
    while (line := _scan(words[:count])).error:
        if count == len(words) or "requires an argument" not in str(line.error):
            raise line.error
        added = _scan(words[: count + 1]).given[len(line.given) :]
        is_script = any(given.option.key == "expression" for given in added)
        if is_script or _is_configured(words[count]) is False:
            remedy = "join an option and its argument in `args`, as in --expression=SCRIPT"
            raise SedError(f"'{words[count]}' may be a staged file; {remedy}", BAD_USAGE)
        count += 1
    if not (line.scripts() or line.operands):
        raise SedError("no script in `args`; give one as --expression=SCRIPT", BAD_USAGE)
    first = "".join(words[count : count + 1])
    if re.match("-.", first) and words[count - 1] != "--" and _is_configured(first):
        raise SedError(f"'{first}' may be an option or a file; end `args` with --", BAD_USAGE)
    return count


def _scan(words: list[str]) -> CommandLine:
    return CommandLine(words, permute=True)


def _is_configured(word: str) -> bool | None:
    """Whether the configuration has this word. None if it is not in its usual place."""
    try:
        text = decode_name(read_file(_CONFIGURATION))
    except OSError:
        return None
    in_word = r"""[^][\s,'"]"""
    return bool(re.search(f"(?<!{in_word}){re.escape(word)}(?!{in_word})", text)) if text else None
