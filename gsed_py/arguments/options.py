"""The options, in the one table that feeds the scanner, click, the man page and completion."""

from __future__ import annotations

from gsed_py.value import Value


class Option(Value):
    names: tuple[str, ...]  # Long names, without their dashes.
    letters: str
    help: str
    arguments: tuple[str, ...] = ()  # What to call each argument.
    optional: bool = False  # The argument may be left out, so it must be attached: -i.bak.
    choices: tuple[str, ...] = ()  # The only values that it takes, if there are such.
    takes_list: bool = False  # Several of the choices, with commas between them.
    repeats: bool = False  # Every value counts, and not just the last.
    adds_script: bool = False

    @property
    def spellings(self) -> str:
        """`-i[SUFFIX], --in-place[=SUFFIX]`"""
        argument = " ".join(self.arguments)
        if self.optional:
            short, long = f"[{argument}]", f"[={argument}]"
        else:
            short, long = "", argument and ("=" if len(self.arguments) == 1 else " ") + argument
        letters = [f"-{letter}{short}" for letter in self.letters]
        return ", ".join([*letters, *(f"--{name}{long}" for name in self.names)])

    @property
    def key(self) -> str:
        return self.names[0].replace("-", "_")


TARGETS = ("gnu", "macos", "alpine", "posix")  # The seds that the linter knows.

GNU_OPTIONS = (
    Option(
        ("expression",), "e", "Add SCRIPT to the commands to run.", ("SCRIPT",), adds_script=True
    ),
    Option(
        ("file",),
        "f",
        "Add the commands in FILE; - is standard input.",
        ("FILE",),
        adds_script=True,
    ),
    Option(("quiet", "silent"), "n", "Print only what the script asks for."),
    Option(("regexp-extended",), "Er", "Read patterns as extended regular expressions."),
    Option(
        ("in-place",),
        "i",
        "Replace each file with its result. With SUFFIX, keep the old file as a backup; "
        "a * in SUFFIX stands for the file's name.",
        ("SUFFIX",),
        optional=True,
    ),
    Option(("follow-symlinks",), "", "Edit the file that a symbolic link points to."),
    Option(("sandbox",), "", "Refuse a script that runs commands or names files."),
    Option(("separate",), "s", "Start afresh on each file: line numbers, $ and ranges."),
    Option(("null-data", "zero-terminated"), "z", "Take NUL, not newline, as the end of a line."),
    Option(("unbuffered",), "u", "Answer each line at once, and read no further than needed."),
    Option(("line-length",), "l", "Fold the output of the l command at N; 0 never folds.", ("N",)),
    Option(("binary",), "b", "On Windows, let the script see the CR of each line."),
    Option(("posix",), "", "Turn off the GNU extensions."),
    Option(("debug",), "", "List the script, and trace each command that it runs."),
    Option(("help",), "h", "Show this help."),
    Option(("version",), "", "Show the version."),
)

# These are accepted only in full, so that they take no abbreviation away from GNU's.
OWN_OPTIONS = (
    Option(
        ("replace",),
        "",
        "Add a command that replaces every OLD with NEW; both are literal text.",
        ("OLD", "NEW"),
        adds_script=True,
    ),
    Option(
        ("arg",),
        "",
        "Let ${NAME} in the script stand for VALUE, as literal text.",
        ("NAME", "VALUE"),
        repeats=True,
    ),
    Option(
        ("arg-env",),
        "",
        "Let ${NAME} stand for the environment variable NAME.",
        ("NAME",),
        repeats=True,
    ),
    Option(
        ("arg-file",),
        "",
        "Let ${NAME} stand for the text in PATH, without its last newline.",
        ("NAME", "PATH"),
        repeats=True,
    ),
    Option(("regexp-perl",), "P", "Read patterns as Perl-style regular expressions."),
    Option(("crlf",), "", "Hide the CR of CRLF lines from the script, and keep it in the output."),
    Option(
        ("encoding",),
        "",
        "Read and write text in NAME. auto follows the byte-order mark; auto,NAME also takes "
        "NAME for a file that is not UTF-8.",
        ("NAME",),
    ),
    Option(
        ("recursive",), "", "Walk directories, without binary files, links or what git ignores."
    ),
    Option(
        ("include",), "", "With --recursive, take only files that match.", ("GLOB",), repeats=True
    ),
    Option(("exclude",), "", "With --recursive, skip what matches.", ("GLOB",), repeats=True),
    Option(("no-ignore",), "", "With --recursive, take what git ignores too."),
    Option(
        ("diff",),
        "",
        "Show what -i would do, and write nothing: as a unified diff, as one for git apply "
        "(git), or as a list of files (names).",
        ("FORM",),
        optional=True,
        choices=("git", "names"),
    ),
    Option(("interactive",), "", "With -i, show each change and ask."),
    Option(("stats",), "", "With -i or --diff, count the lines added and removed."),
    Option(
        ("color",),
        "",
        "Use colours: auto, always or never.",
        ("WHEN",),
        choices=("auto", "always", "never"),
    ),
    Option(
        ("require-match",),
        "",
        "Exit with 3, and replace no file, unless each s and --replace matches and each other "
        "address selects a line.",
    ),
    Option(("fail-unchanged",), "", "Exit with 3 if the script changes nothing."),
    Option(("fail-changed",), "", "Exit with 3 if the script changes anything."),
    Option(("skip-unchanged",), "", "With -i, leave a file untouched if it would not change."),
    Option(("all-or-nothing",), "", "With -i, replace either every file or none."),
    Option(("copy",), "", "With -i, write into the existing file. This is not atomic."),
    Option(("sync",), "", "With -i, make each file durable before going on."),
    Option(
        ("lint",),
        "",
        "List the script's likely mistakes, and run nothing. With TARGETS, a list from gnu, "
        "macos, alpine and posix, also list what does not work there.",
        ("TARGETS",),
        optional=True,
        choices=TARGETS,
        takes_list=True,
    ),
    Option(("explain",), "", "Say what the script does, and run nothing."),
    Option(("step",), "", "Run the script one command at a time, at the terminal."),
    Option(
        ("completion",),
        "",
        "Print completion for SHELL: bash, zsh, fish or powershell.",
        ("SHELL",),
    ),
)
