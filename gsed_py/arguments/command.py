"""The click command, which checks the options and prints the help."""

from __future__ import annotations

import click

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS, Option
from gsed_py.arguments.scanner import CommandLine
from gsed_py.errors import BAD_USAGE, SedError

SUMMARY = "Edit text with sed scripts, exactly as GNU sed 4.9 does."
SYNOPSES = ("[OPTION]... SCRIPT [FILE]...", "[OPTION]... {-e SCRIPT | -f FILE}... [FILE]...")
GROUPS = (("Options of GNU sed", GNU_OPTIONS), ("Options of gsed-py", OWN_OPTIONS))
EXAMPLES = (
    ("Print lines 10 to 20.", "-n '10,20p' notes.txt"),
    ("Edit in place, and keep backups.", "-i.bak 's/colour/color/g' *.md"),
    (
        "Preview a change to a whole tree.",
        "--diff --recursive -E 's/\\bget_(\\w+)/fetch_\\1/g' src",
    ),
    ("Put in a shell variable, whatever it holds.", '-i --replace @URL@ "$url" app.conf'),
    ("Edit a file that was saved on Windows.", "-i --crlf --encoding=auto 's/ *$//' setup.ini"),
)

_NEED_IN_PLACE = ("skip_unchanged", "all_or_nothing", "copy", "sync")
_CONFLICTS = (("regexp_perl", "regexp_extended"), ("regexp_perl", "posix"))


class _Command(click.Command):
    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for prefix, synopsis in zip(("Usage: ", "   or: "), SYNOPSES, strict=True):
            formatter.write(f"{prefix}{ctx.info_name} {synopsis}\n")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in GROUPS:
            with formatter.section(title):
                formatter.write_dl([(o.spellings, o.help) for o in options], col_max=24)
        with formatter.section("Examples"):
            for purpose, arguments in EXAMPLES:
                formatter.write(f"  {purpose}\n    {ctx.info_name} {arguments}\n")


def _encoding(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    from gsed_py.text.encodings import canonical_encoding

    try:
        return None if name is None else canonical_encoding(name)
    except LookupError:
        raise click.UsageError(f"unknown encoding '{name}'") from None


def _parameter(option: Option) -> click.Option:
    declarations = [f"--{option.names[0]}", option.key]
    if not option.arguments:
        return click.Option(declarations, is_flag=True)
    callback = _encoding if option.key == "encoding" else None
    return click.Option(declarations, nargs=len(option.arguments), callback=callback)


COMMAND = _Command(
    "gsed-py",
    params=[_parameter(option) for option in GNU_OPTIONS + OWN_OPTIONS],
    help=f"{SUMMARY} With no FILE, or for a FILE of -, it reads standard input.",
    add_help_option=False,
)


def parse(line: CommandLine) -> dict[str, object]:
    """The last value of each option that was given, checked."""
    arguments = [word for g in line.given for word in (f"--{g.option.names[0]}", *g.values)]
    try:
        values = COMMAND.make_context(COMMAND.name, arguments).params
        if not (line.error or line.has("help", "version")):  # Those cut the line short.
            _check_combination(line)
    except click.UsageError as error:
        raise SedError(error.format_message(), BAD_USAGE) from None
    return {key: value for key, value in values.items() if line.has(key)}


def _check_combination(line: CommandLine) -> None:
    names = {given.option.key: f"--{given.option.names[0]}" for given in line.given}
    for key in _NEED_IN_PLACE:
        if key in names and not line.has("in_place", "diff"):
            raise click.UsageError(f"{names[key]} needs -i")
    for one, other in _CONFLICTS:
        if one in names and other in names:
            raise click.UsageError(f"{names[one]} cannot be used with {names[other]}")


def help_text(name: str) -> str:
    return COMMAND.get_help(click.Context(COMMAND, info_name=name, terminal_width=79)) + "\n"
