"""Which cases cannot apply where sed does not run on glibc Linux with every library.

A rule is a pattern for the text of a case, with its reason. No case is skipped by its name.
"""

import os
import re
import sys
import sysconfig

from testsuite import store

_OTHER_LOCALE = r"\b[a-z]{2}_[A-Z]{2}\.|\blocaledef "
# The command `e`, or the flag: after a quote, a brace, a semicolon, an address or a slash.
_SHELL_COMMAND = r"""(['"{;\d]|sed( -\w+)* )e(['";} ]|$)|/[gp]*ep?['";]|\d/e """
_NO_LOCALE = r"[^\0-\x7f].*(env -u LC_ALL|LC_ALL=no_)"
_CHECK = {"beside gsed-py-check": "the plain install has no parsers for gsed-py-check"}
_GLIBC_WORDS = "Too many levels of symbolic|File name too long|Input/output error|resource busy"
RULES = {
    "glibc": {},
    "bare": {
        _OTHER_LOCALE + r".*(\[=|\[[^]]+-[^]]+\])": "only the C library knows a locale's order"
    },
    "musl": {
        **_CHECK,
        _OTHER_LOCALE: "musl has no locales but C and C.UTF-8",
        _NO_LOCALE: "musl's default locale is UTF-8",
        r"ß.*\\[Uu]": "musl has an upper case for ß",
    },
    "bsd": {_OTHER_LOCALE: "the stored results are those of glibc's locales"},
    "windows": {
        **_CHECK,
        _OTHER_LOCALE: "Windows has no locales but C and UTF-8",
        "beside python": "the Python beside the wrapper is not the one for Windows",
        r"\bln -s": "Wine has no symbolic links",
        r"\b(chmod|chown|umask|setfacl|setxattr)\b": "Windows has no Unix modes or owners",
        r"\b(kill|ulimit|strace|LD_PRELOAD)\b": "this would reach Wine, and not the program",
        r"/dev/(full|zero|fd|tty)|/proc/|[<>]\(|mkfifo": "Windows has no such device",
        _SHELL_COMMAND: "the shell is cmd",
        r"^(?!.*( -b|--crlf)).*\\r": "the command acts as with --crlf",
        _NO_LOCALE: "text is UTF-8 unless the locale is named C",
        r"\$'[^']*\\(x[89a-f]|[23]\d\d)": "arguments and file names are Unicode, not bytes",
        r"LC_ALL=C sed [^|;]*[^\0-\x7f]": "Wine decodes the arguments in the locale",
        r"[<>]&-": "Python does not start under Wine with a closed stream",
        r"\} <|-f - .*<": "Wine is given a pipe in place of a redirected file",
        r"\bscript -": "a terminal that Wine draws on is not byte for byte what was written",
    },
}


def under_test():
    """TESTSUITE_SYSTEM names it if that is not the system of these tests, as under Wine."""
    if named := os.environ.get("TESTSUITE_SYSTEM"):
        return named
    if sys.platform != "linux":
        return "bsd"
    return "musl" if "musl" in sysconfig.get_config_var("SOABI") else "glibc"


def why_not(case, system):
    """The reason why `case` cannot apply to `system`, or None."""
    if "windows" in case.marks:
        return None
    if system not in ("glibc", "bare") and re.search(_GLIBC_WORDS, store.expected(case)):
        return "each C library has its own words for that error"
    rules = RULES[system].items()
    return next((reason for pattern, reason in rules if re.search(pattern, case.command)), None)
