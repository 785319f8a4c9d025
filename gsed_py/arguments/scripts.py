"""Gather the script and its values from the command line and from files, and parse it."""

from __future__ import annotations

import os

from gsed_py.arguments.scanner import UsageError
from gsed_py.errors import BAD_USAGE, PANIC, FileError, ScriptError, file_error
from gsed_py.script.parser import Parser, check_names
from gsed_py.script.patterns import literal_replacement
from gsed_py.script.program import Piece
from gsed_py.streams import STDIN, StandardStreams
from gsed_py.streams.sources import ByteSource, FileSource, checked
from gsed_py.system.files import open_file
from gsed_py.text import Locale, encode_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from gsed_py.arguments import Arguments, ScriptOption
    from gsed_py.script.program import Command, Program

_READ_SIZE = 1 << 16
_LARGE = 1 << 20  # Bytes. Hardly any script is larger, so the rest may be endless.


class ScriptReader:
    """The script is typed in the locale `typed_in`. Under --encoding it runs in UTF-8."""

    def __init__(
        self,
        arguments: Arguments,
        environment: Mapping[str, str],
        streams: StandardStreams,
        typed_in: Locale,
    ) -> None:
        self._arguments = arguments
        self._environment = environment
        self._streams = streams
        self.locale = typed_in
        if arguments.encoding and typed_in.codec != "utf-8":
            from gsed_py.text import UnicodeLocale

            self.locale = UnicodeLocale()
        self._decode = (self.locale if typed_in.ascii_only else typed_in).decode
        self._values: dict[str, str] = {}
        self._parser = Parser(self.locale, sandbox=arguments.sandbox)

    @property
    def pieces(self) -> list[Piece | Command]:
        """Those that have been parsed."""
        return self._parser.pieces

    def read_options(self) -> None:
        """Parse each -e, -f and --replace. A value counts in all, wherever its option stands."""
        self._read_values()
        for option in self._arguments.scripts:
            if option.kind == "expression":
                self._parser.add(self._piece(option.values[0], option))
            elif option.kind == "file":
                piece = self._piece("", option).but(file=option.values[0])
                self._parser = self._with_file(self._parser, *self._read_script(piece))
            else:
                old, new = (self._literal(encode_name(text)) for text in option.values)
                separator = "\0" if self._arguments.null_data else "\n"
                self._parser.add(literal_replacement(old, new, separator))

    def finish(self) -> tuple[Program, list[bytes]]:
        """The program, and the operands that name files."""
        arguments = self._arguments
        operands = list(arguments.operands)
        if (empty := arguments.empty_suffix) is not None and self._is_bsd_suffix(empty):
            del operands[empty]
        if operands and any(option.kind == "replace" for option in arguments.scripts):
            from gsed_py.arguments.slips import refuse_address

            refuse_address(operands[0], self._piece(operands[0]), self.locale)
        if not self.pieces:
            if not operands:
                raise UsageError
            self._parser.add(self._piece(operands.pop(0)))
        program = self._parser.finish(arguments.mode(self._environment), self._values)
        return program, list(map(encode_name, operands))

    def _read_values(self) -> None:
        arguments = self._arguments
        check_names([*(name for name, _ in arguments.arg + arguments.arg_file), *arguments.arg_env])
        for name, value in arguments.arg:
            self._values[name] = self._literal(encode_name(value))
        for name in arguments.arg_env:
            if name not in os.environ:  # Also in `gsed_py.run`, which heeds no other variable.
                raise ScriptError(f"--arg-env: the variable {name} is not set", BAD_USAGE)
            self._values[name] = self._literal(os.fsencode(os.environ[name]))
        for name, path in arguments.arg_file:
            self._values[name] = self._literal(self._read_value(path)).removesuffix("\n")

    def _literal(self, data: bytes) -> str:
        """Under --crlf the script sees no CR, and each newline gets one back."""
        text = self._decode(data)
        return text.replace("\r\n", "\n") if self._arguments.crlf else text

    def _is_bsd_suffix(self, index: int) -> bool:
        """Whether the '' of `-i ''` is BSD's "no backup", and not a script or a file."""
        operands = self._arguments.operands
        if self.pieces:
            return True
        if index or len(operands) < 2:
            return False
        if self._arguments.lint is not None or self._arguments.explain:
            return True  # They run nothing, and an empty script has nothing to say.
        if len(operands) < 3:
            return False
        from gsed_py.arguments.slips import is_script_after_empty_suffix

        word, quiet = operands[1], self._arguments.quiet
        piece, parser = self._piece(word), self._new_parser()
        return is_script_after_empty_suffix(word, piece, parser, self.locale, quiet=quiet)

    def _piece(self, argument: str, option: ScriptOption | None = None) -> Piece:
        """All options apply to a script that is an operand. -P applies to every piece."""
        arguments = self._arguments
        in_force = option or arguments
        syntax = "extended" if in_force.regexp_extended else "basic"
        return Piece(
            self._decode(encode_name(argument)),
            arguments.mode(self._environment, option),
            "perl" if arguments.regexp_perl else syntax,
            "\0" if in_force.null_data else "\n",
            values=tuple(self._values.items()),
        )

    def _new_parser(self) -> Parser:
        """One that has read the pieces so far. --sandbox guards even the pieces before it."""
        return Parser(self.locale, self.pieces, sandbox=self._arguments.sandbox)

    def _with_file(self, parser: Parser, piece: Piece, data: bytes) -> Parser:
        """Parse a file as it is, or failing that, without what an editor did on saving it."""
        try:
            parser.add(piece.but(text=self._decode(data)))
        except ScriptError:
            if (text := _as_typed(data, self.locale)) == self.locale.decode(data):
                raise
            parser = self._new_parser()
            parser.add(piece.but(text=text))
        return parser

    def _fails_early(self, piece: Piece, start: bytes) -> bool:
        """Whether a file that starts like this is wrong, whatever may follow."""
        try:
            self._with_file(self._new_parser(), piece, start)
        except ScriptError as error:
            # The cut itself causes errors near the end, and UTF-32 shrinks to a quarter.
            return error.position is not None and error.position.char < len(start) // 8
        return False

    def _read_script(self, piece: Piece) -> tuple[Piece, bytes]:
        """The piece for a script file, and its content. Reading stops at a hopeless start."""
        source = self._open(piece.file or "", PANIC)
        is_regular = isinstance(source, FileSource) and source.regular
        chunks: Iterable[bytes] = iter(source.take_chunk, b"")
        if isinstance(source, FileSource) and not is_regular:
            chunks = checked(chunks, self._streams.check_script)
        data, checked_at = bytearray(), _LARGE
        try:
            for chunk in chunks:
                data += chunk
                if len(data) >= checked_at:
                    if self._fails_early(piece, bytes(data)):
                        break
                    checked_at *= 8
        except FileError:
            pass  # GNU sed takes a failed read for the end: `-f directory` is an empty script.
        finally:
            source.close()
        return piece.but(may_be_quiet=is_regular), bytes(data)

    def _read_value(self, name: str) -> bytes:
        """The content of the file of --arg-file. Here a failed read is an error."""
        source = self._open(name, BAD_USAGE)
        try:
            return b"".join(checked(iter(source.take_chunk, b""), self._streams.check_script))
        except FileError as error:
            raise FileError(error.message, BAD_USAGE) from None
        finally:
            source.close()

    def _open(self, name: str, status: int) -> ByteSource:
        path = encode_name(name)
        try:
            if name == "-" or (path == STDIN and self._streams.captured):
                return self._streams.stdin(b"\n", _READ_SIZE)
            return FileSource(open_file(path, os.O_RDONLY), path, b"\n", _READ_SIZE)
        except OSError as error:
            raise file_error(f"couldn't open file {name}", error, status) from None


def _as_typed(data: bytes, locale: Locale) -> str:
    """The script as it would read if it had been saved plainly."""
    from gsed_py.text.encodings import detect

    codec, mark = detect(data)
    text = data.removeprefix(mark)
    if codec and codec != "utf-8":
        try:
            text = text.decode(codec).encode("utf-8" if locale.ascii_only else locale.codec)
        except UnicodeError:
            return locale.decode(data)
    return locale.decode(text.replace(b"\r\n", b"\n"))
