"""The click command, which checks the options, builds `Arguments` and writes the help."""

from __future__ import annotations

from typing import Any

import click

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS, Option
from gsed_py.arguments.scanner import CommandLine
from gsed_py.arguments.values import Arguments
from gsed_py.errors import BAD_USAGE, SedError

SUMMARY = "Edit text with sed scripts. It runs those of GNU sed 4.9."
SYNOPSES = ("[OPTION]... SCRIPT [FILE]...", "[OPTION]... {-e SCRIPT | -f FILE}... [FILE]...")
# The options by task. Those that are not named here come last, as the rare ones.
_TASKS = {
    "Give the script": "expression file quiet regexp_extended regexp_perl",
    "Put in text that is not syntax": "replace arg arg_env arg_file",
    "Edit files": "in_place skip_unchanged all_or_nothing follow_symlinks",
    "Take many files": "recursive include exclude no_ignore separate",
    "See the changes first": "diff interactive stats",
    "Fail if the result is not as expected": "require_match fail_unchanged fail_changed",
    "Read other kinds of text": "crlf encoding null_data",
    "Get a script right": "lint explain step help",
}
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

# Each option needs one of the others, of which a message names the first.
_NEEDS = {
    **dict.fromkeys(["skip_unchanged", "all_or_nothing", "copy", "sync"], ("in_place", "diff")),
    **dict.fromkeys(["include", "exclude", "no_ignore"], ("recursive",)),
    "interactive": ("in_place",),
    "stats": ("in_place", "diff"),
}
_CONFLICTS = (
    ("regexp_perl", "regexp_extended"),
    ("regexp_perl", "posix"),
    ("fail_changed", "fail_unchanged"),
    ("interactive", "diff"),
    ("interactive", "step"),
    ("lint", "explain"),
    ("lint", "step"),
    ("explain", "step"),
)
_OPTIONS = {option.key: option for option in GNU_OPTIONS + OWN_OPTIONS}


def groups() -> list[tuple[str, list[Option]]]:
    """The options as the help and the man page list them, under their titles."""
    left = dict(_OPTIONS)
    by_task = [
        (title, [left.pop(key) for key in keys.split() if key in left])
        for title, keys in _TASKS.items()
    ]
    return [*by_task, ("Rarely needed", list(left.values()))]


class _Command(click.Command):
    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for prefix, synopsis in zip(("Usage: ", "   or: "), SYNOPSES, strict=True):
            formatter.write(f"{prefix}{ctx.info_name} {synopsis}\n")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for purpose, arguments in EXAMPLES:
                formatter.write(f"  {purpose}\n    {ctx.info_name} {arguments}\n")
        for title, options in groups():
            with formatter.section(title):
                formatter.write_dl([(o.spellings, o.help) for o in options], col_max=24)


def _encoding(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    from gsed_py.text.encodings import canonical_encoding

    try:
        return None if name is None else canonical_encoding(name)
    except LookupError:
        raise click.UsageError(f"unknown encoding '{name}'") from None


def _choice(context: click.Context, parameter: click.Parameter, value: str | None) -> str | None:
    """click's own check would list the empty value that stands for an argument left out."""
    option = _OPTIONS[parameter.name or ""]
    if value is None or (option.optional and not value):
        return value
    for chosen in value.split(",") if option.takes_list else [value]:
        if chosen not in option.choices:
            choices = ", ".join(option.choices)
            raise click.UsageError(f"--{option.names[0]} takes {choices}, not '{chosen}'")
    return value


def _parameter(option: Option) -> click.Option:
    declarations = [f"--{option.names[0]}", option.key]
    if not option.arguments:
        return click.Option(declarations, is_flag=True)
    return click.Option(
        declarations,
        nargs=len(option.arguments),
        type=click.UNPROCESSED,
        multiple=option.repeats,
        default=getattr(Arguments, option.key, None),
        callback=_encoding if option.key == "encoding" else _choice if option.choices else None,
        expose_value=not option.adds_script,  # click would lose their order.
    )


@click.pass_obj
def _build_arguments(line: CommandLine, /, **values: Any) -> Arguments:
    """The command's callback. The scanner adds what depends on the order of the words."""
    if not (line.error or line.has("help", "version")):  # Those cut the line short.
        _check_combination(line)
    return Arguments(line.scripts(), empty_suffix=line.empty_suffix, **values)


def _check_combination(line: CommandLine) -> None:
    def flag(key: str) -> str:
        return f"--{_OPTIONS[key].names[0]}"

    for key, others in _NEEDS.items():
        if line.has(key) and not line.has(*others):
            needed = "-i" if others[0] == "in_place" else flag(others[0])
            raise click.UsageError(f"{flag(key)} needs {needed}" + " or --diff" * (key == "stats"))
    for one, other in _CONFLICTS:
        if line.has(one) and line.has(other):
            raise click.UsageError(f"{flag(one)} cannot be used with {flag(other)}")


COMMAND = _Command(
    "gsed-py",
    params=[
        *map(_parameter, _OPTIONS.values()),
        click.Argument(["operands"], nargs=-1, type=click.UNPROCESSED),
    ],
    callback=_build_arguments,
    help=f"{SUMMARY} With no FILE, or for a FILE of -, it reads standard input.",
    add_help_option=False,
)


def parse(line: CommandLine) -> Arguments:
    """Hand the scanned line to click, with each option in its one long spelling."""
    words = [word for g in line.given for word in (f"--{g.option.names[0]}", *g.values)]
    try:
        with COMMAND.make_context(
            COMMAND.name, [*words, "--", *line.operands], obj=line
        ) as context:
            arguments: Arguments = COMMAND.invoke(context)
    except click.UsageError as error:
        raise SedError(error.format_message(), BAD_USAGE) from None
    return arguments


def help_text(name: str) -> str:
    return COMMAND.get_help(click.Context(COMMAND, info_name=name, terminal_width=79)) + "\n"
