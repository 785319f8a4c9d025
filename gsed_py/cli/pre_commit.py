"""The command behind the pre-commit hooks.

pre-commit appends the names of the staged files to the user's `args`, with nothing between them.
This finds where the names begin, so that none is taken for an option or for the script.
"""

import os
import re
import sys
from typing import NoReturn

from gsed_py import cli
from gsed_py.arguments.scanner import CommandLine
from gsed_py.cli.console import ProcessConsole
from gsed_py.editor.repository import read_file
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.invocation import invoke
from gsed_py.system import process
from gsed_py.system.files import native_path
from gsed_py.text import decode_name, encode_name

_NAME = "gsed-py"
_CONFIGURATION = ".pre-commit-config.yaml"
# Just enough of YAML to find the items of a list, written `[a, b]` or as lines of `- a`.
_GAP = r"(?:\s|#.*)*+"
_BEFORE_ITEM = rf"(?:[\[,]|-\s){_GAP}"
_NEXT_ITEM = rf"""{_GAP}(?:,|-\s){_GAP}(?![\w-]+:\s)('[^']*'|"[^"]*"|[^\s,\]]+(?: +[^\s,\]#]+)*)"""


class _SharedOutput(ProcessConsole):
    """Leaves standard output open for the next command line."""

    def close_output(self) -> None:
        self.streams.stdout.flush()


def main() -> NoReturn:
    process.restore_default_signals()
    words = process.arguments()
    try:
        count = _count_args(words)
    except SedError as error:
        ProcessConsole(_NAME).report(error)
        sys.exit(error.status)
    args = words[:count]
    names = ["./" + name if name.startswith("-") else name for name in words[count:]]
    if _scan(args).has("lint") and not _scan(args).scripts():
        lines = [_with_script(args, name) for name in names]
        sys.exit(max([invoke(line, _SharedOutput(_NAME)) for line in lines], default=0))
    _edit(args, names)


def _edit(args: list[str], names: list[str]) -> NoReturn:
    """The files of -f are left out, since a script would match its own patterns."""
    scripts = [given.values[0] for given in _scan(args).scripts() if given.kind == "file"]
    own = set(map(os.path.normpath, scripts))
    edited = [name for name in names if os.path.normpath(name) not in own]
    if names and not edited:
        sys.exit(0)
    sys.argv = [_NAME, *[os.fsdecode(encode_name(word)) for word in args + edited]]
    cli.main()


def _with_script(args: list[str], name: str) -> list[str]:
    """The command line for one script file, with the options of its `#!/bin/sed -Ef`, if any."""
    args = args[:-1] if args[-1] == "--" else args
    found = re.match(r"#!.*?sed(?:-py)?[ \t]+(-.*)", _text_of(name))
    words = [*found[1].split(), name] if found else []
    line = _scan(words)
    is_usable = line.has("file") and not (line.error or line.operands)
    return [*args, *(words if is_usable else ["--file", name])]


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
        if not _is_argument(words[count - 1], words[count], is_script):
            remedy = "join an option and its argument in `args`, as in --expression=SCRIPT"
            raise SedError(f"'{words[count]}' may be a staged file; {remedy}", BAD_USAGE)
        count += 1
    if not (line.scripts() or line.operands or line.has("lint")):
        raise SedError("no script in `args`; give one as --expression=SCRIPT", BAD_USAGE)
    first = "".join(words[count : count + 1])
    if re.match("-.", first) and words[count - 1] != "--" and _has(_text_of(_CONFIGURATION), first):
        raise SedError(f"'{first}' may be an option or a file; end `args` with --", BAD_USAGE)
    return count


def _scan(words: list[str]) -> CommandLine:
    return CommandLine(words, permute=True)


def _is_argument(previous: str, word: str, is_script: bool) -> bool:
    """Whether a word that names a file is the argument that an option still needs.

    The words alone cannot tell `args: [-e, d]` from `args: [-e]` with a staged file `d`, which
    would empty the others. The configuration can, if it is in its usual place.
    """
    if not (text := _text_of(_CONFIGURATION)):
        return not is_script
    if not is_script:
        return _has(text, word)
    item = rf"""{_BEFORE_ITEM}['"]?{re.escape(previous)}['"]?(?![^\s,\]])"""
    following = re.findall(f"{item}(?=(?:{_NEXT_ITEM})?)", text)  # Empty at the end of a list.
    return all(following) and not {word, f"'{word}'", f'"{word}"'}.isdisjoint(following)


def _text_of(name: str) -> str:
    """Nothing if the file cannot be read. If it is needed, the command will report that."""
    try:
        return decode_name(read_file(encode_name(name)))
    except OSError:
        return ""


def _has(text: str, word: str) -> bool:
    in_word = r"""[^][\s,'"]"""
    return bool(re.search(f"(?<!{in_word}){re.escape(word)}(?!{in_word})", text))
