"""The click command, which checks the options, builds `Arguments` and writes the help."""

from typing import Any

import click

from gsed_py.arguments import Arguments
from gsed_py.arguments.options import OPTIONS, TARGETS, Option
from gsed_py.arguments.scanner import CommandLine
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.text.encodings import canonical_encoding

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
    ("Preview a change to a whole tree.", r"--diff --recursive -E 's/\bget_(\w+)/fetch_\1/g' src"),
    ("Put in a shell variable, whatever it holds.", '-i --replace @URL@ "$url" app.conf'),
    ("Edit a file that was saved on Windows.", "-i --crlf --encoding=auto 's/ *$//' setup.ini"),
)

# Each option needs one of some others, and this is what a message calls them.
_EDITING = ("in_place", "diff")
_NEEDS = {
    **dict.fromkeys(["skip_unchanged", "all_or_nothing", "copy", "sync"], (_EDITING, "-i")),
    **dict.fromkeys(["include", "exclude", "no_ignore"], (("recursive",), "--recursive")),
    "interactive": (("in_place",), "-i"),
    "stats": (_EDITING, "-i or --diff"),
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


def groups() -> list[tuple[str, list[Option]]]:
    """The options as the help and the man page list them, under their titles."""
    left = dict(OPTIONS)
    by_task = [(title, list(map(left.pop, keys.split()))) for title, keys in _TASKS.items()]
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


def _checked(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """click's own check of choices would list the empty value of an argument that is left out."""
    option = OPTIONS[parameter.name or ""]
    if value is None or (option.optional and not value):
        return value
    if option.key == "encoding":
        return canonical_encoding(value)
    for chosen in value.split(",") if option.choices == TARGETS else [value]:
        if option.choices and chosen not in option.choices:
            choices = ", ".join(option.choices)
            raise click.UsageError(f"{option.long_flag} takes {choices}, not '{chosen}'")
    return value


def _parameter(option: Option) -> click.Option:
    if not option.arguments:
        return click.Option([option.long_flag], is_flag=True)
    default = getattr(Arguments, option.key, None)
    return click.Option(
        [option.long_flag],
        nargs=len(option.arguments),
        type=click.UNPROCESSED,
        multiple=default == (),
        default=default,
        callback=_checked,
        expose_value=not option.adds_script,  # click would lose their order.
    )


@click.pass_obj
def _build_arguments(line: CommandLine, /, **values: Any) -> Arguments:
    """The command's callback. The scanner adds what depends on the order of the words."""
    if not (line.error or line.has("help", "version")):  # Those cut the line short.
        _check_combination(line)
    return Arguments(line.scripts(), empty_suffix=line.empty_suffix, **values)


def _check_combination(line: CommandLine) -> None:
    for key, (others, named) in _NEEDS.items():
        if line.has(key) and not line.has(*others):
            raise click.UsageError(f"{OPTIONS[key].long_flag} needs {named}")
    for keys in _CONFLICTS:
        if all(map(line.has, keys)):
            one, other = (OPTIONS[key].long_flag for key in keys)
            raise click.UsageError(f"{one} cannot be used with {other}")


COMMAND = _Command(
    "gsed-py",
    params=[
        *map(_parameter, OPTIONS.values()),
        click.Argument(["operands"], nargs=-1, type=click.UNPROCESSED),
    ],
    callback=_build_arguments,
    help=f"{SUMMARY} With no FILE, or for a FILE of -, it reads standard input.",
    add_help_option=False,
)


def parse(line: CommandLine) -> Arguments:
    """Hand the scanned line to click, with each option in its one long spelling."""
    words = [word for given in line.given for word in (given.option.long_flag, *given.values)]
    try:
        context = COMMAND.make_context(COMMAND.name, [*words, "--", *line.operands], obj=line)
        arguments: Arguments = COMMAND.invoke(context)
    except click.UsageError as error:
        raise SedError(error.format_message(), BAD_USAGE) from None
    return arguments


def help_text(name: str) -> str:
    return COMMAND.get_help(click.Context(COMMAND, info_name=name, terminal_width=79)) + "\n"
