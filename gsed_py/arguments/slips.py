"""Command lines that do not say what was meant, by BSD's habits or by a shell's doing.

Each is mended or refused before any file is touched. Only a suspicious line loads this module.
"""

import os
import re
from collections.abc import Mapping

from gsed_py.arguments.scanner import CommandLine
from gsed_py.errors import BAD_USAGE, MISSING_INPUT, PANIC, ScriptError, SedError
from gsed_py.mode import GNU
from gsed_py.script.commands import COMMANDS, written_path
from gsed_py.script.cursor import Cursor
from gsed_py.script.parser import Parser, parse_selector
from gsed_py.script.program import Command, Piece
from gsed_py.system.files import expand_wildcards
from gsed_py.system.process import unsplit_command_line
from gsed_py.text import Locale, encode_name

# Commands of these syntaxes take the rest of a name as their argument: `app.c` is `a pp.c`.
_TAKES_ANYTHING = ("text", "shell", "file", "jump", "label")
# Options whose last value is text and no path, so that its conversion is always damage.
_TEXTS = ("expression", "replace", "arg", "include", "exclude")
_TO_DELETE = "to delete OLD, write --arg old OLD -e 's/${old}//g'"
_USUAL_ROOT = r"[A-Z]:/(?:Program Files(?: \(x86\))?/Git|msys64)"
# Git Bash turns these variables into Windows paths too, which shows where its root is.
_BELOW_THE_ROOT = r"(/(usr|bin|cmd|mingw\d\d|ucrt64|clang\w+)(/bin)?(/bash(\.exe)?)?)?/?$"


def _names_file(word: str) -> bool:
    return any(map(os.path.lexists, expand_wildcards(encode_name(word))))


def _missing(word: str, also: str) -> SedError:
    return SedError(f"can't read {word}: No such file or directory; {also}", MISSING_INPUT)


def with_suffix_attached(line: CommandLine, index: int) -> CommandLine:
    """Read `-i .bak` as `-i.bak`. BSD spells it so, and PowerShell splits it so.

    `index` is that of the word after the -i. If that word may be a file, the line stays as it is.
    """
    words = line.words
    option, suffix = words[index - 1 : index + 1]
    if "/" in suffix or "\\" in suffix or _names_file(suffix):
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
    if _names_file(word):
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
    if _names_file(word):
        return
    cursor = Cursor(piece.but(mode=GNU), 1, locale)  # Under --posix, `1~2` is no file either.
    cursor.skip()
    try:
        is_address = bool(parse_selector(cursor).first) and cursor.skip(" \t{") == ""
    except ScriptError:  # A pattern with a mistake in it is no more a file than a right one.
        is_address = word.startswith("/") and word.count("/") > 1
    if is_address:
        remedy = "write -e 'ADDRESS{' --replace OLD NEW -e '}'"
        raise _missing(word, f"to give --replace an address, {remedy}")


def refuse_converted_paths(line: CommandLine, environment: Mapping[str, str]) -> None:
    """Git Bash and MSYS2 rewrite each argument that looks like a path, or a list of paths."""
    if "MSYS_NO_PATHCONV" in environment or environment.get("MSYS2_ARG_CONV_EXCL") == "*":
        return
    paths = [environment.get(name, "") for name in ("EXEPATH", "MSYSTEM_PREFIX", "SHELL")]
    roots = [re.sub(_BELOW_THE_ROOT, "", path.replace("\\", "/")) for path in paths]
    root = "|".join([_USUAL_ROOT, *(re.escape(r) for r in roots if re.match("[A-Z]:/.", r))])
    with_text = [given for given in line.given if given.option.key in _TEXTS]
    texts = [(given.option.key, text) for given in with_text for text in given.values]
    operand = next(filter(None, line.operands), "")  # It may follow the '' of BSD's -i.
    may_be_address = line.has("replace") and re.search(r"[\^$*,]|/$", operand)
    if (may_be_address or not line.scripts()) and not _names_file(operand):
        texts.append(("expression", operand))
    for key, text in texts:
        as_path = re.search(f"(?:{root})/", text)  # From /opt/app.
        as_list = re.search(f";(?:{root})/", text.replace("\\", "/"))  # From s/,/:/g.
        as_drive = key == "expression" and re.match("[A-Z]:/", text)  # From /a/d.
        if as_path or as_list or as_drive:
            result = "changed a value of --arg" if key == "arg" else f"made it '{text}'"
            raise SedError(
                f"the shell took an argument for a path, and {result}; "
                "put MSYS_NO_PATHCONV=1 (in MSYS2: MSYS2_ARG_CONV_EXCL='*') before the command",
                BAD_USAGE,
            )


def refuse_dropped_value(line: CommandLine, environment: Mapping[str, str]) -> None:
    """PowerShell 5.1 drops the '' of `--replace OLD '' FILE...`, so that a file becomes NEW.

    A file's name or an option is a fair value, so more is needed: either nothing is left to edit,
    or the unsplit command line has two spaces where the word was.
    """
    # Windows itself sets the variable to two folders, and PowerShell adds the user's.
    in_powershell = environment["PSModulePath"].count(os.pathsep) >= 2
    for given in line.given:
        if given.option.key not in ("replace", "arg"):
            continue
        value = given.values[1]
        # The gap is before the last value, or if OLD was empty, straight after the option.
        gap = rf'\S  ("?){re.escape(value)}\1(?!\S)|\s{given.spelling}  '
        has_gap = in_powershell and re.search(gap, unsplit_command_line())
        lacks_files = line.has("in_place") and not line.operands
        if (has_gap and value.startswith("-")) or ((has_gap or lacks_files) and _names_file(value)):
            if given.option.key == "arg":
                fault, remedy = "take the next word", "give --arg-file an empty file"
            else:
                fault, remedy = f"put in '{value}'", _TO_DELETE
            raise SedError(
                f"{given.spelling} would {fault}: PowerShell drops an empty argument; {remedy}",
                BAD_USAGE if line.operands else PANIC,  # The status of "no input files".
            )
