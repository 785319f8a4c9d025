"""`Arguments`: what a command line asks for, and the mode and settings that follow from it."""

from __future__ import annotations

from gsed_py.compiler.context import Options
from gsed_py.editor.settings import Settings, Strategy
from gsed_py.mode import GNU, POSIXLY_CORRECT, Mode
from gsed_py.text import encode_name
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from gsed_py.atomic import Policy


class ScriptOption(Value):
    """An -e, -f or --replace, with the options before it that change how it is read."""

    kind: str  # "expression", "file" or "replace".
    values: tuple[str, ...]
    regexp_extended: bool = False
    posix: bool = False
    null_data: bool = False


class Arguments(Value):
    """A field for each row of `options.py`, with its last value."""

    scripts: tuple[ScriptOption, ...] = ()
    operands: tuple[str, ...] = ()
    empty_suffix: int | None = None  # The index of the operand in `-i ''`.

    quiet: bool = False
    regexp_extended: bool = False
    in_place: str | None = None  # The suffix.
    follow_symlinks: bool = False
    sandbox: bool = False
    separate: bool = False
    null_data: bool = False
    unbuffered: bool = False
    line_length: str | None = None  # GNU sed takes any text, and reads a number from its start.
    binary: bool = False
    posix: bool = False
    debug: bool = False
    help: bool = False
    version: bool = False

    regexp_perl: bool = False
    crlf: bool = False
    encoding: str | None = None  # As `canonical_encoding` gives it.
    recursive: bool = False
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    no_ignore: bool = False
    diff: str | None = None  # "", "git" or "names".
    interactive: bool = False
    stats: bool = False
    fail_unchanged: bool = False
    fail_changed: bool = False
    color: str = "auto"
    skip_unchanged: bool = False
    all_or_nothing: bool = False
    copy: bool = False
    sync: bool = False
    lint: str | None = None  # "" or "posix".
    explain: bool = False
    step: bool = False
    completion: str | None = None

    def mode(self, environment: Mapping[str, str], at: ScriptOption | None = None) -> Mode:
        """The mode in force at one script option, or else after all the options."""
        mode = POSIXLY_CORRECT if "POSIXLY_CORRECT" in environment else GNU
        return mode.strictly_posix() if (at or self).posix else mode

    def settings(self, environment: Mapping[str, str], strategy: Strategy) -> Settings:
        options = Options(
            quiet=self.quiet,
            separator="\0" if self.null_data else "\n",
            line_length=_line_length(self.line_length, environment.get("COLS")),
            observed=self.debug or self.step,
            crlf=self.crlf,
        )
        return Settings(
            options,
            strategy,
            separate=self.separate or self.recursive,
            unbuffered=self.unbuffered,
            follow_symlinks=self.follow_symlinks,
            encoding=self.encoding,
        )

    def policy(self) -> Policy:
        from gsed_py.atomic import Policy

        return Policy(encode_name(self.in_place or ""), self.copy, self.all_or_nothing, self.sync)


def _line_length(given: str | None, columns: str | None) -> int:
    if given is not None:
        return _leading_integer(given)
    width = _leading_integer(columns) if columns else 0
    return width - 1 if width > 1 else Options.line_length


def _leading_integer(text: str) -> int:
    """As C's atoi reads it: a number beyond 32 bits wraps round."""
    import re

    found = re.match(r"\s*[-+]?\d{1,18}", text, re.ASCII)
    return (int(found[0]) + 2**31) % 2**32 - 2**31 if found else 0
