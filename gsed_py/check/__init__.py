"""gsed-py-check: the command, and the forms of its output."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Collection
from itertools import groupby
from typing import TYPE_CHECKING, NoReturn

import click

from gsed_py.arguments.options import TARGETS
from gsed_py.diagnostics.lint.calls import NAMES
from gsed_py.errors import BAD_USAGE, CHECK_FAILED, MISSING_INPUT, FileError
from gsed_py.system import files, process
from gsed_py.text import encode_name
from gsed_py.text.display import safe
from gsed_py.version import __version__

if TYPE_CHECKING:
    from gsed_py.check.project import Remark, Survey

_NAME = "gsed-py-check"


def main() -> NoReturn:
    process.restore_default_signals()
    process.prepare()
    try:
        sys.exit(_command.main(process.arguments(), _NAME, standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(BAD_USAGE)


def _as_text(findings: list[Remark]) -> str:
    return "".join(
        f"{safe(each.file)}:{each.line}:{each.column}: {each.message} [{each.name}]\n"
        for each in findings
    )


def _as_json(findings: list[Remark]) -> str:
    return json.dumps(list(map(vars, findings)), indent=2) + "\n"


def _as_annotations(findings: list[Remark]) -> str:
    """The commands that make GitHub show each finding beside its line."""
    return "".join(
        f"::error file={_escaped(each.file, ':,')},line={each.line},col={each.column},"
        f"title={each.name}::{_escaped(each.message)} [{each.name}]\n"
        for each in findings
    )


def _escaped(text: str, special: str = "") -> str:
    return "".join(f"%{ord(char):02X}" if char in f"%\r\n{special}" else char for char in text)


_FORMATS = {"text": _as_text, "json": _as_json, "github": _as_annotations}


def _names_from(known: Collection[str]) -> Callable[..., frozenset[str]]:
    """A callback for an option that may be repeated, and takes a list with commas."""

    def split(_: click.Context, __: click.Parameter, lists: tuple[str, ...]) -> frozenset[str]:
        names = frozenset(name for names in lists for name in names.split(","))
        if unknown := sorted(names.difference(known)):
            raise click.BadParameter(f"'{safe(unknown[0])}' is not one of {', '.join(known)}")
        return names

    return split


@click.command(epilog="The status is 0, or 3 with findings, or 2 if a path cannot be read.")
@click.option(
    "--target",
    "targets",
    metavar="LIST",
    multiple=True,
    callback=_names_from(TARGETS),
    help=f"Where the calls must work: any of {','.join(TARGETS)}.",
)
@click.option(
    "--ignore",
    "ignored",
    metavar="NAME",
    multiple=True,
    callback=_names_from(sorted(NAMES)),
    help="Leave out the findings of this name.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(list(_FORMATS)),
    default="text",
    help="Lines of text, a JSON list, or annotations for GitHub.",
)
@click.version_option(__version__, prog_name=_NAME)
@click.argument("paths", metavar="[PATH]...", nargs=-1)
def _command(
    targets: frozenset[str], ignored: frozenset[str], form: str, paths: tuple[str, ...]
) -> int:
    """Check the sed calls in shell scripts, Makefiles, Dockerfiles, GitHub workflows and .sed
    files, under each PATH or the current folder. Nothing is run."""
    try:
        from gsed_py.check.project import Survey
    except ImportError as error:
        _tell(f"{error}; install the parsers with: pip install 'gsed-py[check]'")
        return BAD_USAGE
    errors: list[FileError] = []
    survey = Survey(targets, ignored, errors.append)
    survey.check(
        [path for name in paths or ["."] for path in files.expand_wildcards(encode_name(name))]
    )
    try:
        files.write_all(1, encode_name(_FORMATS[form](survey.findings)))
    except OSError as error:
        raise click.ClickException(f"couldn't write to stdout: {error.strerror}") from None
    for failure in errors:
        _tell(str(failure))
    _give_account(survey)
    if errors:
        return MISSING_INPUT
    return CHECK_FAILED if survey.findings else 0


def _give_account(survey: Survey) -> None:
    for name in survey.unknown_files:
        _tell(f"{name}: not checked: it is no shell script, Makefile, Dockerfile, workflow or .sed")
    unread = survey.unread
    for (name, reason), group in groupby(unread, lambda each: (each.file, each.message)):
        lines = dict.fromkeys(str(each.line) for each in group)
        _tell(f"{name}:{','.join(lines)}: not checked: {reason}")
    counts = [_count(survey.files, "file"), _count(survey.calls, "call")]
    _tell(", ".join([*counts, f"{len(unread)} not read", _count(len(survey.findings), "finding")]))


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def _tell(message: str) -> None:
    click.echo(encode_name(f"{_NAME}: {safe(message)}"), err=True)
