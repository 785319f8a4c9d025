"""The rules for the values of --arg and its kin that concern a whole script.

The parser puts each value in as literal text, where it finds `${NAME}`.
"""

from __future__ import annotations

from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.script import commands as table
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece, Substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from gsed_py.script.program import Command, Program
    from gsed_py.text import Locale

# With these, text that a later command has made can come to an earlier one.
_CARRIES_BACK = {table.JUMPS, table.RESTARTS, table.WRITES_HOLD}


def check_names(names: Iterable[str]) -> None:
    """A bad name is not repeated in the message: it may be a secret in the wrong place."""
    seen = set()
    for name in names:
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            message = "a value's name must be a letter or _, and then only letters, digits and _"
            raise ScriptError(message, BAD_USAGE)
        if name in seen:
            raise ScriptError(f"${{{name}}} is given twice", BAD_USAGE)
        seen.add(name)


def finish_values(
    program: Program, names: Sequence[str], pieces: Sequence[Piece | Command], locale: Locale
) -> Program:
    """Check the program that was parsed from `pieces`, and add the form in which it is shown."""
    spans = [span for command in program.commands for span in command.sub_spans("value")]
    used = {program.pieces[span.piece].text[span.start : span.end] for span in spans}
    masks = tuple([(name, f"${{{name}}}") for name in names])
    for _, typed in masks:
        if typed not in used:
            raise ScriptError(f"the script never uses {typed}", BAD_USAGE)
    _refuse_values_for_shell(program)
    parser = Parser(locale)
    for piece in pieces:
        parser.add(piece.but(values=masks) if isinstance(piece, Piece) else piece)
    masked = parser.finish(program.mode).but(pieces=program.pieces)
    return program.but(masked=masked)


def _refuse_values_for_shell(program: Program) -> None:
    """`s///e` and a bare `e` run the pattern space, so no value may have been put into it."""
    effects_at = [table.effects_of(command) for command in program.commands]
    runners = [i for i, each in enumerate(effects_at) if {table.RUNS_SHELL, table.EDITS} <= each]
    if not runners:
        return
    carries_back = any(effects & _CARRIES_BACK for effects in effects_at)
    before_a_runner = program.commands if carries_back else program.commands[: runners[-1] + 1]
    for command in before_a_runner:
        for part in command.replacement if isinstance(command, Substitute) else ():
            for span in part.sub_spans("value"):
                typed = program.pieces[span.piece].text[span.start : span.end]
                raise ScriptError(f"{typed} could become part of what e runs", BAD_USAGE)
