"""The click command, which checks the options and prints the help."""

from __future__ import annotations

import click

from gsed_py.cli.options import GNU_OPTIONS, OWN_OPTIONS, Option
from gsed_py.cli.scanner import CommandLine, UsageError

SUMMARY = "Edit text with sed scripts, exactly as GNU sed 4.9 does."
SYNOPSES = ("[OPTION]... SCRIPT [FILE]...", "[OPTION]... {-e SCRIPT | -f FILE}... [FILE]...")
GROUPS = (("Options of GNU sed", GNU_OPTIONS), ("Options of gsed-py", OWN_OPTIONS))


def spellings(option: Option) -> str:
    """`-i[SUFFIX], --in-place[=SUFFIX]`"""
    argument = " ".join(option.arguments)
    if option.optional:
        short, long = f"[{argument}]", f"[={argument}]"
    else:
        short, long = "", argument and ("=" if len(option.arguments) == 1 else " ") + argument
    letters = [f"-{letter}{short}" for letter in option.letters]
    return ", ".join([*letters, *(f"--{name}{long}" for name in option.names)])


class _Command(click.Command):
    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for prefix, synopsis in zip(("Usage: ", "   or: "), SYNOPSES, strict=True):
            formatter.write(f"{prefix}{ctx.info_name} {synopsis}\n")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in GROUPS:
            if options:
                with formatter.section(title):
                    formatter.write_dl([(spellings(o), o.help) for o in options], col_max=24)


def _parameter(option: Option) -> click.Option:
    declarations = [f"--{option.names[0]}", option.key]
    if not option.arguments:
        return click.Option(declarations, is_flag=True)
    return click.Option(declarations, nargs=len(option.arguments))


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
    except click.UsageError as error:
        raise UsageError(error.format_message()) from None
    return {key: value for key, value in values.items() if line.has(key)}


def help_text(name: str) -> str:
    return COMMAND.get_help(click.Context(COMMAND, info_name=name, terminal_width=79)) + "\n"
