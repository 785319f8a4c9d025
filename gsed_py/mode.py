"""Which dialect of sed is spoken. Other modules ask about a feature, never about a preset."""

from __future__ import annotations

from gsed_py.value import Value


class Mode(Value):
    """One switch for each way in which GNU sed departs from POSIX. The defaults are GNU's."""

    # Extensions: only --posix turns them off.
    extra_commands: bool = True  # e F Q R T v W z
    extra_addresses: bool = True  # first~step, 0,/re/, addr,+N, addr,~N, /re/I, /re/M
    extra_flags: bool = True  # s///I, s///M, s///m, s///e
    extra_operators: bool = True  # \+ \? \| \w \W \s \S \b \B \< \> \` \', and a**
    case_conversion: bool = True  # \L \U \l \u \E
    one_line_text: bool = True  # `a text`, and `a\` with no text
    numeric_arguments: bool = True  # `q 5`, `l 40`
    ranges_everywhere: bool = True  # Two addresses on a i r =
    single_negation: bool = True  # `!!` is an error.

    # Conflicts with POSIX: POSIXLY_CORRECT turns them off too.
    escapes_in_brackets: bool = True  # [\t] is a tab.
    strict_parentheses: bool = True  # An unmatched ) is an error.
    strict_references: bool = True  # s/a/\1/ is an error.
    special_files: bool = True  # /dev/stdout and its kin are the open streams.
    last_n_prints: bool = True  # N on the last line still prints the pattern space.

    # Only the environment variable turns this off.
    strict_classes: bool = True  # [:space:] without its outer brackets is an error.

    # Not GNU's. The linter turns it on, to read a script that was written for macOS.
    bsd_word_edges: bool = False  # [[:<:]] and [[:>:]]

    def strictly_posix(self) -> Mode:
        """This mode after --posix."""
        off = dict.fromkeys(Mode.__match_args__, False)
        return Mode(**off).but(strict_classes=self.strict_classes)

    def after_v(self) -> Mode:
        """This mode after the `v` command, which undoes POSIXLY_CORRECT but not --posix."""
        return GNU.but(strict_classes=self.strict_classes) if self.extra_commands else self


GNU = Mode()
POSIXLY_CORRECT = Mode(
    escapes_in_brackets=False,
    strict_parentheses=False,
    strict_references=False,
    special_files=False,
    last_n_prints=False,
    strict_classes=False,
)
POSIX = GNU.strictly_posix()
