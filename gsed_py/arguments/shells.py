"""Refuse a command line that a shell of Windows has visibly changed on its way here."""

from __future__ import annotations

import os
import re

from gsed_py.arguments.operands import names_file
from gsed_py.errors import BAD_USAGE, PANIC, SedError
from gsed_py.system.process import unsplit_command_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from gsed_py.arguments.scanner import CommandLine

# Options whose last value is text and no path, so that its conversion is always damage.
_TEXTS = ("expression", "replace", "arg", "include", "exclude")
_USUAL_ROOT = r"[A-Z]:/(?:Program Files(?: \(x86\))?/Git|msys64)"
# Git Bash turns these variables into Windows paths too, which shows where its root is.
_BELOW_THE_ROOT = r"(/(usr|bin|cmd|mingw\d\d|ucrt64|clang\w+)(/bin)?(/bash(\.exe)?)?)?/?$"


def refuse_converted_paths(line: CommandLine, environment: Mapping[str, str]) -> None:
    """Git Bash and MSYS2 rewrite each argument that looks like a path, or a list of paths."""
    if "MSYS_NO_PATHCONV" in environment or environment.get("MSYS2_ARG_CONV_EXCL") == "*":
        return
    root = "|".join([_USUAL_ROOT, *map(re.escape, _roots(environment))])
    scripts = [given.values[0] for given in line.given if given.option.key == "expression"]
    operand = [] if line.scripts() else line.operands[:1]
    texts = [value for given in line.given if given.option.key in _TEXTS for value in given.values]
    for text in texts + operand:
        as_path = re.search(f"(?:{root})/", text)  # From /opt/app.
        as_list = re.search(f";(?:{root})/", text.replace("\\", "/"))  # From s/,/:/g.
        as_drive = text in scripts + operand and re.match("[A-Z]:/", text)  # From /a/d.
        if as_path or as_list or as_drive:
            is_value = any(g.option.key == "arg" and text in g.values for g in line.given)
            result = "changed a value of --arg" if is_value else f"made it '{text}'"
            raise SedError(
                f"the shell took an argument for a path, and {result}; "
                "put MSYS_NO_PATHCONV=1 (in MSYS2: MSYS2_ARG_CONV_EXCL='*') before the command",
                BAD_USAGE,
            )


def _roots(environment: Mapping[str, str]) -> list[str]:
    paths = [environment.get(name, "") for name in ("EXEPATH", "MSYSTEM_PREFIX", "SHELL")]
    roots = [re.sub(_BELOW_THE_ROOT, "", path.replace("\\", "/")) for path in paths]
    return [root for root in roots if re.match("[A-Z]:/.", root)]


def refuse_dropped_replacement(line: CommandLine, environment: Mapping[str, str]) -> None:
    """PowerShell 5.1 drops the '' of `--replace OLD '' FILE...`, so that a file becomes NEW.

    A file's name is a fair replacement, so more is needed: either nothing is left to edit, or the
    unsplit command line has two spaces where the word was.
    """
    for given in line.given:
        if given.option.key != "replace" or not names_file(new := given.values[1]):
            continue
        # Windows itself sets the variable to two folders, and PowerShell adds the user's.
        in_powershell = environment["PSModulePath"].count(os.pathsep) >= 2
        has_gap = re.search(rf'\S  "?{re.escape(new)}', unsplit_command_line())
        if (in_powershell and has_gap) or (line.has("in_place") and not line.operands):
            raise SedError(
                f"--replace would put in '{new}', which names a file: PowerShell drops an empty "
                "argument; to delete OLD, write --arg old OLD -e 's/${old}//g'",
                BAD_USAGE if line.operands else PANIC,  # The status of "no input files".
            )
