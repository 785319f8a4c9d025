"""`Arguments`: what a command line asks for, and the mode and configuration that follow from it."""

from __future__ import annotations

from gsed_py.mode import GNU, POSIXLY_CORRECT, Mode
from gsed_py.runtime.config import Config
from gsed_py.text import encode_name
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping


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

    arg: tuple[tuple[str, str], ...] = ()
    arg_env: tuple[str, ...] = ()
    arg_file: tuple[tuple[str, str], ...] = ()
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
    require_match: bool = False
    fail_unchanged: bool = False
    fail_changed: bool = False
    color: str = "auto"
    skip_unchanged: bool = False
    all_or_nothing: bool = False
    copy: bool = False
    sync: bool = False
    lint: str | None = None  # The targets, with commas between them.
    explain: bool = False
    step: bool = False
    completion: str | None = None

    def mode(self, environment: Mapping[str, str], at: ScriptOption | None = None) -> Mode:
        """The mode in force at one script option, or else after all the options."""
        mode = POSIXLY_CORRECT if "POSIXLY_CORRECT" in environment else GNU
        if self.lint and self.lint != "posix":
            mode = mode.but(bsd_word_edges=True)
        return mode.strictly_posix() if (at or self).posix else mode

    @property
    def prints(self) -> bool:
        """Whether the result goes to standard output."""
        return self.in_place is None and self.diff is None

    @property
    def checks_changes(self) -> bool:
        return self.fail_changed or self.fail_unchanged

    def config(self, base: Config, environment: Mapping[str, str]) -> Config:
        """The front end's configuration, with what the options ask for."""
        return base.but(
            quiet=self.quiet,
            separator="\0" if self.null_data else "\n",
            line_length=_line_length(self.line_length, environment.get("COLS")),
            separate=self.separate or self.recursive,
            unbuffered=self.unbuffered,
            crlf=self.crlf,
            encoding=self.encoding,
            follow_symlinks=self.follow_symlinks,
            observed=self.debug or self.step,
            require_match=self.require_match,
            watches_changes=self.prints and self.checks_changes,
            backup=b"" if self.in_place == "*" else encode_name(self.in_place or ""),
            copy=self.copy,
            all_or_nothing=self.all_or_nothing,
            sync=self.sync,
            skip_unchanged=self.skip_unchanged,
        )


def _line_length(given: str | None, columns: str | None) -> int:
    if given is not None:
        return _leading_integer(given)
    width = _leading_integer(columns) if columns else 0
    return width - 1 if width > 1 else Config.line_length


def _leading_integer(text: str) -> int:
    """As C's atoi reads it: a number beyond 32 bits wraps round."""
    import re

    found = re.match(r"\s*[-+]?\d{1,18}", text, re.ASCII)
    return (int(found[0]) + 2**31) % 2**32 - 2**31 if found else 0
