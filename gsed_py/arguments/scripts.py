"""Gather the script from the command line, and parse it."""

from __future__ import annotations

import os

from gsed_py.arguments.configure import initial_mode
from gsed_py.arguments.scanner import UsageError
from gsed_py.errors import ScriptError, file_error
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.text import encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.script.program import Command, Program
    from gsed_py.text import Locale


class ScriptReader:
    """Options such as -E apply to the pieces after them, and to a script given as an operand.

    The script is typed in the locale `typed_in`, and will run in `locale`.
    """

    def __init__(self, line: CommandLine, typed_in: Locale, locale: Locale) -> None:
        self._line = line
        self._locale = locale
        self._decode = (locale if typed_in.ascii_only else typed_in).decode
        self._sandbox = line.has("sandbox")  # It guards even the pieces before it.
        self._in_force = Piece("", initial_mode(), "perl" if line.has("regexp_perl") else "basic")
        self._pieces: list[Piece | Command] = []
        self._parser = Parser(locale, sandbox=self._sandbox)

    def read_options(self) -> None:
        for given in self._line.given:
            key, current = given.option.key, self._in_force
            if key == "expression":
                self._add(self._piece(given.values[0]))
            elif key == "file":
                self._add_file(given.values[0])
            elif key == "replace":
                self._add_replacement(*given.values)
            elif key == "posix":
                self._in_force = current.but(mode=current.mode.strictly_posix())
            elif key == "regexp_extended":
                self._in_force = current.but(syntax="extended")
            elif key == "null_data":
                self._in_force = current.but(separator="\0")

    def finish(self) -> tuple[Program, list[bytes]]:
        """The program, and the operands that name files."""
        operands = list(self._line.operands)
        if (empty := self._line.empty_suffix) is not None and self._is_bsd_suffix(empty):
            del operands[empty]
        if not self._pieces:
            if not operands:
                raise UsageError
            self._add(self._piece(operands.pop(0)))
        return self._parser.finish(self._in_force.mode), list(map(encode_name, operands))

    def _is_bsd_suffix(self, index: int) -> bool:
        """Whether the '' of `-i ''` is BSD's "no backup", and not a script or a file."""
        operands = self._line.operands
        if self._pieces:
            return True
        if index or len(operands) < 3:
            return False
        from gsed_py.arguments.bsd import is_surely_script

        return is_surely_script(self._piece(operands[1]), self._locale)

    def _piece(self, argument: str) -> Piece:
        return self._in_force.but(text=self._decode(encode_name(argument)))

    def _add(self, piece: Piece | Command) -> None:
        self._parser.add(piece)
        self._pieces.append(piece)

    def _add_replacement(self, old: str, new: str) -> None:
        from gsed_py.script.replace import literal_replacement

        separator = "\0" if self._line.has("null_data") else "\n"
        old, new = self._piece(old).text, self._piece(new).text
        if self._line.has("crlf"):  # The script sees no CR, and each newline gets one back.
            old, new = old.replace("\r\n", "\n"), new.replace("\r\n", "\n")
        self._add(literal_replacement(old, new, separator))

    def _add_file(self, name: str) -> None:
        data, seekable = _read_script(name)
        piece = self._in_force.but(file=name, may_be_quiet=seekable)
        try:
            self._add(piece.but(text=self._decode(data)))
        except ScriptError:
            from gsed_py.arguments.saved_text import as_typed

            text = as_typed(data, self._locale)
            if text == self._locale.decode(data):
                raise
            self._parser = Parser(self._locale, sandbox=self._sandbox)
            for earlier in self._pieces:
                self._parser.add(earlier)
            self._add(piece.but(text=text))


def _read_script(name: str) -> tuple[bytes, bool]:
    """The content of a script file, and whether the file can seek."""
    path = encode_name(name)
    try:
        with open(0, "rb", closefd=False) if name == "-" else open(path, "rb") as file:
            return file.read(), file.seekable()
    except OSError as error:
        if name == "-" or os.path.isdir(path):  # GNU sed takes a failed read for the end.
            return b"", False
        raise file_error(f"couldn't open file {name}", error) from None
