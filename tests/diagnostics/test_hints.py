"""The hint that each usual mistake gets."""

import errno
import shlex

import pytest

from gsed_py.arguments.scanner import CommandLine
from gsed_py.diagnostics.hints import Attempt, after_error
from gsed_py.errors import FileError
from gsed_py.invocation import invoke
from gsed_py.text import Locale, UnicodeLocale
from tests.diagnostics.memory_console import MemoryConsole


class Hinting(MemoryConsole):
    def __init__(self, locale):
        super().__init__(locale)
        self.advice = ""

    def begin(self, line, reader):
        self._attempt = Attempt(line, reader.locale, reader.pieces)

    def report(self, error):
        self.advice += after_error(error, self._attempt)

    def show_usage(self, error):
        pass


@pytest.fixture
def advice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f").write_bytes(b"a\n")
    (tmp_path / "cr.sed").write_bytes(b"s/a/b/\rp\r")
    (tmp_path / "folder").mkdir()

    def run(line, locale=UnicodeLocale):
        console = Hinting(locale())
        assert invoke(shlex.split(line), console) != 0
        return console.advice

    return run


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("s/a/http://x/", "another delimiter"),
        ("s//usr/bin/", "another delimiter"),
        (r"'s/(a)/\1/'", "add -E"),
        (r"-e 's/(a)/\1/' -E", "-E applies only to the script after it"),
        (r"-E 's/\(a\)/\1/'", "with -E, groups"),
        (r"-nr 's/\(a\)/\1/'", "with -r, groups"),
        (r"-P 's/\(a\)/\1/'", "in Perl's syntax, groups"),
        (r"'s/(\d+)/\1/'", "add -P"),
        ("-E 's/(?:a)/b/'", "use -P in place of -E"),
        ("--posix 1~2p", "--posix turns"),
        ("--posix '/a/{\nz;}'", "--posix turns"),
        ("-i bak s/a/b/ f", "write -ibak"),
        ("-i _old -e s/a/b/ f", "write -i_old"),
        ("--in-place bak s/a/b/ f", "write --in-place=bak"),
        (r"-iE 's/(a)/\1/' f", "write -i -E"),
        ("-i p folder", "hint: --recursive"),
        ("-ri p folder", "-r means extended patterns; --recursive"),
        ("-R p folder", "--recursive"),
        ("--dry-run p", "--diff"),
        ("'s/[[:<:]]a//'", r"write \<"),
        ("‘s/a/b/’", "typographic quotes"),
        ("–n p", "typographic dash"),
        ("\"'s/a/b/'\"", "cmd"),
        ("/usr/bin/d", r"\|usr/bin|d"),
        ("//usr/bin/d", r"\|/usr/bin|d"),
        ("/var/www/d", r"\|var/www|d"),
        ("/tmp/x/p", r"\|tmp/x|p"),
        ("1,/usr/bin/d", r"1,\|usr/bin|d"),
        ("/^/usr/bin/p", r"\|^/usr/bin|p"),
        ("-i '' p f", "drop the ''"),
        ("'/a/{w out}'", "`}` becomes part of the file name"),
        ("-f cr.sed", "CR alone"),
    ],
)
def test_a_usual_mistake_gets_its_hint(advice, line, words):
    assert words in advice(line)


@pytest.mark.parametrize(
    "line",
    [
        "k",
        "--posix k",
        "s/a/b/q",
        r"'s/a/\1/'",
        "bx",
        "{",
        "-k",
        "p .bak",
        "-i p f .bak",
        "-i '' -e p x f",
    ],
)
def test_another_mistake_gets_none(advice, line):
    assert "hint" not in advice(line)


@pytest.mark.parametrize("line", [r"-P 's/\(a\)/\1/'", r"-r 's/\(a\)/\1/'", "-Ei p folder"])
def test_a_hint_names_no_option_as_given_that_was_not(advice, line):
    assert [
        option for option in ("-E", "-r ") if option in advice(line) and option[:2] not in line
    ] == []


@pytest.mark.parametrize(
    ("script", "shown"),
    [
        ("p\n\tp;k;p", "   p;k;p\n     ^\n"),
        ("/日本\x1b/k", "  /日本?/k\n         ^\n"),
        ("p;" * 50 + "k" + ";p" * 50, f"  ...{'p;' * 18}k{';p' * 17};...\n{' ' * 41}^\n"),
    ],
)
@pytest.mark.parametrize("locale", [UnicodeLocale, Locale])
def test_the_caret_stands_under_the_place(advice, script, shown, locale):
    assert advice(f"'{script}'", locale) == shown


def test_a_script_beyond_ascii_gets_its_hint_in_the_c_locale(advice):
    assert "--posix turns" in advice("--posix 'i 日'", Locale)


@pytest.mark.parametrize(("code", "points"), [(errno.EBUSY, True), (errno.EIO, False)])
def test_a_bind_mount_points_to_copy(code, points):
    error = FileError("cannot rename ./sed123456: why")
    error.__cause__ = OSError(code, "why")
    assert (
        "--copy" in after_error(error, Attempt(CommandLine([], permute=True), Locale()))
    ) is points
