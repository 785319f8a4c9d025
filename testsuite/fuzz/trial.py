"""One run of sed as a value, and its spelling as a row of a case table."""

import re
import shlex
from dataclasses import dataclass

SHELL_ESCAPES = {"\\": "\\\\", "'": "\\'", "\n": "\\n", "\t": "\\t"}


@dataclass(frozen=True)
class Trial:
    """Text is UTF-8, with stray bytes as surrogates.

    The script is its pieces joined. Any choice among them is harmless to run, so that shrinking
    may drop some. Without pieces there is no script operand.
    """

    options: tuple[str, ...] = ()
    pieces: tuple[str, ...] = ()
    operands: tuple[str, ...] = ()
    stdin: str = ""
    files: tuple[tuple[str, str], ...] = ()
    variables: tuple[tuple[str, str], ...] = ()

    @property
    def script(self):
        return "".join(self.pieces)

    @property
    def arguments(self):
        return [*self.options, *([self.script] if self.pieces else []), *self.operands]

    def as_case(self):
        files = "".join(f"printf {_format(text)} >{name}; " for name, text in self.files)
        pipe = f"printf {_format(self.stdin)} | " if self.stdin else ""
        variables = "".join(f"{name}={value} " for name, value in self.variables)
        return files + pipe + variables + " ".join(["sed", *map(_quote, self.arguments)])


def encode(text):
    return text.encode(errors="surrogateescape")


def _escape(text):
    def spell(character):
        if character.isprintable() or character in SHELL_ESCAPES:
            return SHELL_ESCAPES.get(character, character)
        return "".join(f"\\{byte:03o}" for byte in encode(character))

    return "".join(map(spell, text))


def _quote(argument):
    if argument.isprintable() and " #" not in argument:
        return shlex.quote(argument)
    return "$'" + _escape(argument).replace(" #", " \\043") + "'"


def _format(text):
    """A printf format that prints `text`."""
    spelled = _escape(text).replace("\\'", "\\047").replace("%", "%%").replace(" #", " \\043")
    return "'" + re.sub("^-", r"\\055", spelled) + "'"
