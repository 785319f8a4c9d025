"""The options, in the one table that feeds the scanner, click, the man page and completion."""

TARGETS = ("gnu", "macos", "alpine", "posix")  # The seds that the linter knows.


class Option:
    """One row. Its synopsis has each of its spellings, and then a name for each argument."""

    def __init__(self, synopsis: str, help: str, choices: tuple[str, ...] = ()) -> None:
        words = synopsis.split()
        self.flags = [word for word in words if word[0] == "-"]
        self.long_flag = next(flag for flag in self.flags if flag[1] == "-")
        self.key = self.long_flag[2:].replace("-", "_")  # Its field in `Arguments`.
        self.arguments = [word.strip("[]") for word in words if word[0] != "-"]
        self.optional = synopsis.endswith("]")  # Then the argument must be attached: -i.bak.
        self.adds_script = self.key in ("expression", "file", "replace")
        self.help = help
        self.choices = choices  # The only values that it takes, if there are such.

    @property
    def spellings(self) -> str:
        """`-i[SUFFIX], --in-place[=SUFFIX]`"""
        argument = " ".join(self.arguments)
        if self.optional:
            short, long = f"[{argument}]", f"[={argument}]"
        else:
            short, long = "", argument and ("=" if len(self.arguments) == 1 else " ") + argument
        return ", ".join(flag + (long if flag[1] == "-" else short) for flag in self.flags)


GNU_OPTIONS = (
    Option("-e --expression SCRIPT", "Add SCRIPT to the commands to run."),
    Option("-f --file FILE", "Add the commands in FILE; - is standard input."),
    Option("-n --quiet --silent", "Print only what the script asks for."),
    Option("-E -r --regexp-extended", "Read patterns as extended regular expressions."),
    Option(
        "-i --in-place [SUFFIX]",
        "Replace each file with its result. With SUFFIX, keep the old file as a backup; "
        "a * in SUFFIX stands for the file's name.",
    ),
    Option("--follow-symlinks", "Edit the file that a symbolic link points to."),
    Option("--sandbox", "Refuse a script that runs commands or names files."),
    Option("-s --separate", "Start afresh on each file: line numbers, $ and ranges."),
    Option("-z --null-data --zero-terminated", "Take NUL, not newline, as the end of a line."),
    Option("-u --unbuffered", "Answer each line at once, and read no further than needed."),
    Option("-l --line-length N", "Fold the output of the l command at N; 0 never folds."),
    Option("-b --binary", "On Windows, let the script see the CR of each line."),
    Option("--posix", "Turn off the GNU extensions."),
    Option("--debug", "List the script, and trace each command that it runs."),
    Option("-h --help", "Show this help."),
    Option("--version", "Show the version."),
)

# These are accepted only in full, so that they take no abbreviation away from GNU's.
OWN_OPTIONS = (
    Option(
        "--replace OLD NEW",
        "Add a command that replaces every OLD with NEW; both are literal text.",
    ),
    Option("--arg NAME VALUE", "Let ${NAME} in the script stand for VALUE, as literal text."),
    Option("--arg-env NAME", "Let ${NAME} stand for the environment variable NAME."),
    Option(
        "--arg-file NAME PATH", "Let ${NAME} stand for the text in PATH, without its last newline."
    ),
    Option("-P --regexp-perl", "Read patterns as Perl-style regular expressions."),
    Option("--crlf", "Hide the CR of CRLF lines from the script, and keep it in the output."),
    Option(
        "--encoding NAME",
        "Read and write text in NAME. auto follows the byte-order mark; auto,NAME also takes "
        "NAME for a file that is not UTF-8.",
    ),
    Option("--recursive", "Walk directories, without binary files, links or what git ignores."),
    Option("--include GLOB", "With --recursive, take only files that match."),
    Option("--exclude GLOB", "With --recursive, skip what matches."),
    Option("--no-ignore", "With --recursive, take what git ignores too."),
    Option(
        "--diff [FORM]",
        "Show what -i would do, and write nothing: as a unified diff, as one for git apply "
        "(git), or as a list of files (names).",
        ("git", "names"),
    ),
    Option("--interactive", "With -i, show each change and ask."),
    Option("--stats", "With -i or --diff, count the lines added and removed."),
    Option("--color WHEN", "Use colours: auto, always or never.", ("auto", "always", "never")),
    Option(
        "--require-match",
        "Exit with 3, and replace no file, unless each s and --replace matches and each other "
        "address selects a line.",
    ),
    Option("--fail-unchanged", "Exit with 3 if the script changes nothing."),
    Option("--fail-changed", "Exit with 3 if the script changes anything."),
    Option("--skip-unchanged", "With -i, leave a file untouched if it would not change."),
    Option("--all-or-nothing", "With -i, replace either every file or none."),
    Option("--copy", "With -i, write into the existing file. This is not atomic."),
    Option("--sync", "With -i, make each file durable before going on."),
    Option(
        "--lint [TARGETS]",
        "List the script's likely mistakes, and run nothing. With TARGETS, a list from gnu, "
        "macos, alpine and posix, also list what does not work there.",
        TARGETS,
    ),
    Option("--explain", "Say what the script does, and run nothing."),
    Option("--step", "Run the script one command at a time, at the terminal."),
    Option("--completion SHELL", "Print completion for SHELL: bash, zsh, fish or powershell."),
)
OPTIONS = {option.key: option for option in GNU_OPTIONS + OWN_OPTIONS}
