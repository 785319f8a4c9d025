"""Tell `sed -i '' SCRIPT FILE`, as BSD spells it, from an empty script and a missing file."""

from __future__ import annotations

import os
import re

from gsed_py.errors import ScriptError
from gsed_py.script.addresses import parse_selector
from gsed_py.script.commands import COMMANDS
from gsed_py.script.cursor import Cursor
from gsed_py.script.parser import Parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.program import Piece
    from gsed_py.text import Locale

# Commands of these syntaxes take the rest of a name as their argument: `app.c` is `a pp.c`.
_TAKES_ANYTHING = ("text", "shell", "file", "jump", "label")


def is_surely_script(piece: Piece, locale: Locale) -> bool:
    """True only if the text is a script, and no likely name for a file."""
    path = locale.encode(piece.text)
    if os.path.lexists(path) or os.path.isdir(os.path.dirname(path)):
        return False
    parser = Parser(locale)
    try:
        parser.add(piece)
        commands = parser.finish(piece.mode).commands
        cursor = Cursor(piece, 1, locale)
        addressed = parse_selector(cursor).first is not None
    except ScriptError:
        return False
    if len(commands) != 1:
        return bool(commands)
    rest = piece.text[cursor.at :].lstrip()
    syntax = COMMANDS[commands[0].name].syntax
    if syntax in _TAKES_ANYTHING:
        return rest[1:2] == "\\" or piece.text[0] == "$" or (addressed and rest[1:2] == " ")
    if syntax in ("substitute", "transliterate"):
        return not re.match(r"[\w .-]", rest[1:])
    return addressed
