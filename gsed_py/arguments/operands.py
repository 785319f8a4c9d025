"""Operands that are not what GNU sed would take them for: suffixes, scripts and addresses."""

from __future__ import annotations

import os
import re

from gsed_py.arguments.scanner import CommandLine
from gsed_py.errors import MISSING_INPUT, ScriptError, SedError
from gsed_py.script.commands import COMMANDS, written_path
from gsed_py.script.cursor import Cursor
from gsed_py.script.parser import parse_selector
from gsed_py.system.files import expand_wildcards
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.parser import Parser
    from gsed_py.script.program import Command, Piece
    from gsed_py.text import Locale

# Commands of these syntaxes take the rest of a name as their argument: `app.c` is `a pp.c`.
_TAKES_ANYTHING = ("text", "shell", "file", "jump", "label")


def names_file(word: str) -> bool:
    return any(map(os.path.lexists, expand_wildcards(encode_name(word))))


def _missing(word: str, also: str) -> SedError:
    return SedError(f"can't read {word}: No such file or directory; {also}", MISSING_INPUT)


def with_suffix_attached(line: CommandLine, index: int) -> CommandLine:
    """Read `-i .bak` as `-i.bak`. BSD spells it so, and PowerShell splits it so.

    `index` is that of the word after the -i. If that word may be a file, the line stays as it is.
    """
    words = line.words
    option, suffix = words[index - 1 : index + 1]
    if "/" in suffix or "\\" in suffix or names_file(suffix):
        return line
    joined = f"{option}={suffix}" if option.startswith("--") else option + suffix
    mended = CommandLine([*words[: index - 1], joined, *words[index + 1 :]], permute=line.permute)
    files = mended.operands if mended.scripts() else mended.operands[1:]
    return mended if files else line


def is_script_after_empty_suffix(
    word: str, piece: Piece, parser: Parser, locale: Locale, *, quiet: bool
) -> bool:
    """Tell BSD's `sed -i '' SCRIPT FILE` from an empty script and a file, as GNU sed reads it.

    Raises if the word is neither, or if a wrong guess would empty the files, as under -n.
    """
    if names_file(word):
        return False
    try:
        parser.add(piece)
        commands = parser.finish(piece.mode).commands
    except ScriptError as error:
        raise _missing(word, f"nor is it a script: {error.message}") from None
    in_a_folder = os.path.isdir(os.path.dirname(encode_name(word)))
    if not in_a_folder and _is_unlike_a_name(piece, commands, locale):
        return True
    if quiet:
        raise _missing(word, "if it is the script, put -e before it")
    return False


def _is_unlike_a_name(piece: Piece, commands: tuple[Command, ...], locale: Locale) -> bool:
    if len(commands) != 1:
        return bool(commands)
    cursor = Cursor(piece, 1, locale)
    addressed = parse_selector(cursor).first is not None
    argument = piece.text[cursor.at :].lstrip()[1:]
    syntax = COMMANDS[commands[0].name].syntax
    if syntax in _TAKES_ANYTHING:
        return argument[:1] == "\\" or piece.text[0] == "$" or (addressed and argument[:1] == " ")
    if syntax in ("substitute", "transliterate"):
        if re.match(r"[-_. ]", argument):  # `s_1_2_week.txt` would write to `eek.txt`.
            return not written_path(commands[0])
        return not argument[0].isalnum()
    return addressed


def refuse_address(word: str, piece: Piece, locale: Locale) -> None:
    """In `-i 2,5 --replace a b FILE`, going on without the "file" would change every line."""
    if names_file(word):
        return
    cursor = Cursor(piece, 1, locale)
    try:
        addressed = parse_selector(cursor).first is not None
    except ScriptError:
        return
    if addressed and not piece.text[cursor.at :].strip():
        remedy = "write -e 'ADDRESS{' --replace OLD NEW -e '}'"
        raise _missing(word, f"to give --replace an address, {remedy}")
