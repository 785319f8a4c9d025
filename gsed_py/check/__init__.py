"""gsed-py-check: the command, and the forms of its output."""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable, Collection
from itertools import groupby
from typing import TYPE_CHECKING, NoReturn

import click

from gsed_py.arguments.options import TARGETS
from gsed_py.diagnostics.lint.calls import NAMES
from gsed_py.diagnostics.sentences import counted
from gsed_py.errors import BAD_USAGE, CHECK_FAILED, MISSING_INPUT
from gsed_py.system import files, process
from gsed_py.text import encode_name
from gsed_py.text.display import safe
from gsed_py.version import __version__

if TYPE_CHECKING:
    from click.decorators import FC

    from gsed_py.check.project import Remark, Survey

_NAME = "gsed-py-check"
_TARGETS = ",".join(TARGETS)


def main() -> NoReturn:
    process.restore_default_signals()
    process.prepare()
    try:
        sys.exit(_command.main(process.arguments(), _NAME, standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(BAD_USAGE)


def _formatted(findings: list[Remark], form: str) -> str:
    if form == "json":
        return json.dumps(list(map(vars, findings)), indent=2) + "\n"
    if form == "github":  # The commands that make it show each finding beside its line.
        return "".join(
            f"::error file={_escaped(each.file, ':,')},line={each.line},col={each.column},"
            f"title={each.name}::{_escaped(each.message)} [{each.name}]\n"
            for each in findings
        )
    return "".join(
        f"{safe(each.file)}:{each.line}:{each.column}: {each.message} [{each.name}]\n"
        for each in findings
    )


def _escaped(text: str, special: str = "") -> str:
    return "".join(f"%{ord(char):02X}" if char in f"%\r\n{special}" else char for char in text)


def _names_option(flag: str, hint: str, known: Collection[str], text: str) -> Callable[[FC], FC]:
    """An option that may be repeated, and takes a list with commas."""

    def split(_: click.Context, __: click.Parameter, lists: tuple[str, ...]) -> frozenset[str]:
        names = frozenset(name for names in lists for name in names.split(","))
        if unknown := sorted(names.difference(known)):
            raise click.BadParameter(f"'{safe(unknown[0])}' is not one of {', '.join(known)}")
        return names

    return click.option(flag, metavar=hint, multiple=True, callback=split, help=text)


@click.command(epilog="The status is 0, or 3 with findings, or 2 if a path cannot be read.")
@_names_option("--target", "LIST", TARGETS, f"Where the calls must work: any of {_TARGETS}.")
@_names_option("--ignore", "NAME", sorted(NAMES), "Leave out the findings of this name.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "github"]),
    default="text",
    help="Lines of text, a JSON list, or annotations for GitHub.",
)
@click.version_option(__version__, prog_name=_NAME)
@click.argument("paths", metavar="[PATH]...", nargs=-1)
def _command(target: frozenset[str], ignore: frozenset[str], form: str, paths: list[str]) -> int:
    """Check the sed calls in shell scripts, Makefiles, Dockerfiles, GitHub workflows and .sed
    files, under each PATH or the current folder. Nothing is run."""
    warnings.filterwarnings("ignore", "The global interpreter lock")  # tree-sitter turns it on.
    try:
        from gsed_py.check.project import Survey
    except ImportError as error:
        _tell(f"{error}; install the parsers with: pip install 'gsed-py[check]'")
        _tell("under pipx, run this in a checkout: pipx install --force '.[check]'")
        return BAD_USAGE
    named = [path for name in paths or ["."] for path in files.expand_wildcards(encode_name(name))]
    survey = Survey(named, target, ignore)
    try:
        files.write_all(1, encode_name(_formatted(survey.findings, form)))
    except OSError as error:
        raise click.ClickException(f"couldn't write to stdout: {error.strerror}") from None
    _give_account(survey)
    if survey.errors:
        return MISSING_INPUT
    return CHECK_FAILED if survey.findings else 0


def _give_account(survey: Survey) -> None:
    for error in survey.errors:
        _tell(str(error))
    for name in survey.unknown_files:
        _tell(f"{name}: not checked: it is no shell script, Makefile, Dockerfile, workflow or .sed")
    unread = survey.unread
    for (name, reason), group in groupby(unread, lambda each: (each.file, each.message)):
        lines = dict.fromkeys(str(each.line) for each in group)
        _tell(f"{name}:{','.join(lines)}: not checked: {reason}")
    counts = [counted(survey.files, "file"), counted(survey.calls, "call")]
    _tell(", ".join([*counts, f"{len(unread)} not read", counted(len(survey.findings), "finding")]))


def _tell(message: str) -> None:
    click.echo(encode_name(f"{_NAME}: {safe(message)}"), err=True)
