"""Each remedy of the linter, the notes and the hints is followed, on a file edited in place."""

import itertools
import re
import shlex
from pathlib import Path

import pytest

import gsed_py
from gsed_py.arguments.options import TARGETS
from gsed_py.diagnostics.hints import Attempt, after_error
from gsed_py.diagnostics.lint.calls import NAMES
from gsed_py.diagnostics.notes import TextNotes
from gsed_py.invocation import invoke
from tests.diagnostics.memory_console import MemoryConsole

TEXT = "a 12\n#b <i>x</i>\n/usr/include\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("f").write_bytes(TEXT.encode())


def run(line):
    return gsed_py.run(shlex.split(line), input="", sandbox=False)


def content():
    return Path("f").read_bytes().decode()


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new)


# By the name of the finding: the mistake, the end of its message, the command line of one who
# follows that, and the file that was meant.
LINTED = {
    "perl-escape": [
        (r"-i 's/^a/\033/'", r"write \x1b", r"-i 's/^a/\x1b/'", edited("a", "\x1b")),
        (r"-i 's/\u0061//'", "the character itself", "-i s/a//", TEXT[1:]),
        (r"-i '1s/\p{L}//'", "such as [[:alpha:]]", "-i '1s/[[:alpha:]]//'", TEXT[1:]),
        (r"-i 's/\d/N/'", "write [0-9], or use -P", "-i 's/[0-9]/N/'", edited("12", "N2")),
        (r"-i 's/\d+/N/'", "or use -P", r"-P -i 's/\d+/N/'", edited("12", "N")),
        (r"-Ei 's/\d+/N/'", "use -P in place of -E", r"-Pi 's/\d+/N/'", edited("12", "N")),
        (r"-i 's/\(\d\)/\1./'", "write [0-9]", r"-i 's/\([0-9]\)/\1./'", edited("12", "1.2")),
        (
            r"-i 's/a[\s]//'",
            "[:space:] there, or use -P",
            "-i 's/a[[:space:]]//'",
            edited("a ", ""),
        ),
        (r"-i 's/\Aa//'", "write ^, or use -P", "-i 's/^a//'", TEXT[1:]),
    ],
    "bare-ampersand": [
        ("-i 's/12/b && c/'", "meant as text", r"-i 's/12/b \&\& c/'", edited("12", "b && c")),
    ],
    "words-in-brackets": [
        ("-i '/[usr|opt]/d'", r"\(usr\|opt\)", r"-i '/\(usr\|opt\)/d'", TEXT[:17]),
        (
            "-Ei 's/[usr|opt](.)/\\1/'",
            "among the groups",
            r"-Ei 's/(usr|opt)(.)/\2/'",
            edited("usr", ""),
        ),
        ("-i '/[^usr|opt]/d'", "as in /word/!", "-i '/usr/!{/opt/!d;}'", "/usr/include\n"),
    ],
    "locale-range": [
        (r"-i 's/[^\x00-\x7F]//g'", "LC_ALL=C", "-i 's/[^[:print:][:cntrl:]]//g'", TEXT)
    ],
    "swallowed-option": [
        ("-i -l -E 's/12?//'", "leave -l out", "-Ei 's/12?//'", edited("12", "")),
        ("-i -l -n s/12//", "does not print", "-i s/12//", edited("12", "")),
        ("-nl -i s/12//", "does not print", "-i s/12//", edited("12", "")),
    ],
    "lazy-repeat": [
        ("-i 's/<.*?>//g'", "<[^>]*>, or use -P", "-i 's/<[^>]*>//g'", edited("<i>x</i>", "x")),
        ("-Ei 's/<.*?>//g'", "in place of -E", "-Pi 's/<.*?>//g'", edited("<i>x</i>", "x")),
    ],
    "bare-operator": [
        ("-i 's/^#?b//'", r"\{0,1\}, or use -E", r"-i 's/^#\{0,1\}b//'", edited("#b", "")),
        ("-i 's/[0-9]+//'", r"\{1,\}, or use -E", r"-i 's/[0-9]\{1,\}//'", edited("12", "")),
        ("-i 's/[0-9]{2}//'", "or use -E", "-Ei 's/[0-9]{2}//'", edited("12", "")),
        (
            "-i 's/ [12]{,2}$//'",
            r"\{0,2\}, or use -E",
            r"-i 's/ [12]\{0,2\}$//'",
            edited(" 12", ""),
        ),
        ("-i 's/[12]+//;s/f(//'", r"\{1,\}", r"-i 's/[12]\{1,\}//;s/f(//'", edited("12", "")),
        ("-i 's/(1|2)//g'", r"\( \| \), or use -E", r"-i 's/\(1\|2\)//g'", edited("12", "")),
        ("-i -e 's/[12]+//' -E", "to what follows", "-Ei -e 's/[12]+//'", edited("12", "")),
    ],
    "dollar-group": [("-Ei 's/(1)/$1$1/'", r"write \1", r"-Ei 's/(1)/\1\1/'", edited("1", "11"))],
    "newline-never-matches": [
        (r"-i 's/\n/,/g'", "use -z", r"-zi 's/\n/,/g'", edited("\n", ",")),
        (r"-i 's/a.*\n//'", "with $!N first", r"-i '$!N;s/a.*\n//'", edited("a 12\n", "")),
        (r"-i '/2\n/d'", "/^$/ for an empty one", "-i '/2$/d'", edited("a 12\n", "")),
        (r"-i '/^\n/d'", "/^$/ for an empty one", "-i '/^$/d'", TEXT),
        (r"-i 's/2\n//;/a/d'", "nothing else", r"-i '$!N;s/2\n//'", edited("2\n", "")),
        (r"-i '/2\n#/d'", "with $!N first", r"-i '$!N;/2\n#/d'", "/usr/include\n"),
    ],
    "empties-file": [
        ("-n -i s/a/A/", "drop -n", "-i s/a/A/", edited("a", "A")),
        ("-i '#n\ns/a/A/'", "a blank after the #", "-i '# n\ns/a/A/'", edited("a", "A")),
        ("-i d", "an address", "-i 1d", edited("a 12\n", "")),
        (
            "-ni d",
            "drop -n, and give the command that drops the lines an address",
            "-i 2,3d",
            "a 12\n",
        ),
    ],
    "suffix-is-option": [
        (
            "-in 1d",
            "write -i, since -n would drop every line that the script does not print",
            "-i 1d",
            edited("a 12\n", ""),
        ),
        ("-in 1p", "write -i -n, which keeps only what the script prints", "-i -n 1p", "a 12\n"),
        ("-iz 's/#.*//'", "for one line", "-i 's/#.*//'", edited("#b <i>x</i>", "")),
        (r"-iz 's/\n/,/g'", "write -i -z", r"-i -z 's/\n/,/g'", edited("\n", ",")),
        ("-ie 1d", "write -i -e", "-i -e 1d", edited("a 12\n", "")),
        ("-ie -e 1d", "write -i", "-i -e 1d", edited("a 12\n", "")),
        ("-iE 's/12?//'", "write -i -E", "-i -E 's/12?//'", edited("12", "")),
    ],
    "swallowed-command": [
        ("-i '1w out;1d'", "start another -e", "-i -e '1w out' -e 1d", edited("a 12\n", "")),
    ],
    "unreachable": [("-i 'b;s/a/A/'", "give the b an address", "-i '2b;s/a/A/'", edited("a", "A"))],
    "unused-label": [
        ("-i ':x;s/[12]//;t'", "after a b or t", "-i ':x;s/[12]//;tx'", edited("12", "")),
    ],
    "slash-in-address": [
        (
            "-i /usr/include/d",
            r"\|usr/include|d",
            r"-i '\|usr/include|d'",
            edited("/usr/include\n", ""),
        ),
    ],
    "range-in-y": [("-i y/a-f/A-F/", "list each one", "-i 1y/abcdef/ABCDEF/", edited("a", "A"))],
    "mixed-range": [("-i '1s/[A-z]//'", "write A-Za-z", "-i '1s/[A-Za-z]//'", TEXT[1:])],
    "quiet-comment": [("-i '#note\n1p'", "a blank after #", "-i '# note\n1p'", "a 12\n" + TEXT)],
}


@pytest.mark.parametrize(
    ("name", "mistake", "remedy", "followed", "meant"),
    [(name, *row) for name, rows in LINTED.items() for row in rows],
)
def test_following_a_finding_does_what_was_meant(name, mistake, remedy, followed, meant):
    assert f"{remedy} [{name}]\n" in run(f"--lint {mistake} f").stdout
    assert run(f"--lint {followed} f").stdout == ""
    assert run(f"{followed} f").returncode == 0
    assert content() == meant


def test_the_remedy_of_every_rule_is_followed():
    assert set(LINTED) == set(NAMES) - {"syntax", *TARGETS}


@pytest.mark.parametrize("script", ["/b/d", "s/a/A/", "s/a/A/p", "1p", "b\\;p", "$aend", "-e 2d"])
def test_no_remedy_for_a_suffix_empties_the_file(script):
    for letters in [*"nEersuz", *map("".join, itertools.permutations("nEe", 2)), "nEe"]:
        Path("f").write_bytes(TEXT.encode())
        remedy = re.search(
            "write (-i[-a-zA-Z ]*?)(,| \\[)", run(f"--lint -i{letters} {script} f").stdout
        )[1]
        assert run(f"{remedy} {script} f").returncode == 0
        assert "12" in content()


class Hinting(MemoryConsole):
    hints = ""

    def begin(self, line, reader):
        self._attempt = Attempt(line, reader.locale, reader.pieces)

    def report(self, error):
        self.hints += after_error(error, self._attempt)

    def show_usage(self, error):
        pass


def hints(line):
    console = Hinting()
    assert invoke(shlex.split(line), console) != 0
    return console.hints


@pytest.mark.parametrize(
    ("mistake", "hint", "followed", "meant"),
    [
        ("-i s/a/x/y/ f", r"write \/", r"-i 's/a/x\/y/' f", edited("a", "x/y")),
        ("-i s/a/x/y/ f", "s|a/b|c|", "-i 's|a|x/y|' f", edited("a", "x/y")),
        ("-i /usr/bin/d f", r"\|usr/bin|d", r"-i '\|usr/bin|d' f", TEXT),
        (r"-i 's/(1)2/\1/' f", "add -E", r"-Ei 's/(1)2/\1/' f", edited("2", "")),
        (r"-i -e 's/(1)2/\1/' -E f", "put it first", r"-Ei -e 's/(1)2/\1/' f", edited("2", "")),
        (r"-Ei 's/\(1\)2/\1/' f", "groups are ( )", r"-Ei 's/(1)2/\1/' f", edited("2", "")),
        (r"-i 's/(\d)2/\1/' f", "add -P", r"-Pi 's/(\d)2/\1/' f", edited("2", "")),
        ("-Ei 's/(?:2)//' f", "-P in place of -E", "-Pi 's/(?:2)//' f", edited("2", "")),
        ("-i 's/[[:<:]]1//' f", r"write \<", r"-i 's/\<1//' f", edited("1", "")),
        ("--posix -i 1~3d f", "--posix turns", "-i 1~3d f", edited("a 12\n", "")),
        ("-i bak s/2// f", "write -ibak", "-ibak s/2// f", edited("2", "")),
        (r"-iE 's/(1)2/\1/' f", "write -i -E", r"-i -E 's/(1)2/\1/' f", edited("2", "")),
        ("-in s/2/ f", "write -i, since", "-i s/2// f", edited("2", "")),
        ("-i '1{w out}' f", "another -e", "-i -e '1{w out' -e '}' f", TEXT),
        ("-i '' G f", "drop the ''", "-i G f", edited("\n", "\n\n")),
        ("-i ‘s/2//’ f", "type '", "-i 's/2//' f", edited("2", "")),
        ("-i \"'s/2//'\" f", 'write "..."', '-i "s/2//" f', edited("2", "")),
        ("–i s/2// f", "a plain -", "-i s/2// f", edited("2", "")),
        ("-i s/2// .", "--recursive", "-i --recursive s/2// .", edited("2", "")),
        ("-i --dry-run s/2// f", "--diff", "-i --diff s/2// f", TEXT),
    ],
)
def test_following_a_hint_does_what_was_meant(mistake, hint, followed, meant):
    assert hint in hints(mistake)
    assert run(followed).returncode == 0
    assert content() == meant


def test_a_missing_file_is_not_offered_as_the_script():
    assert "drop the ''" not in hints("-i '' changes.txt f")


@pytest.mark.parametrize(
    ("data", "script", "note", "runs", "meant"),
    [
        (
            b"\xef\xbb\xbfa\n",
            "s/^a/b/",
            "--encoding=auto",
            ["--encoding=auto s/^a/b/"],
            b"\xef\xbb\xbfb\n",
        ),
        (
            b"\xe9\n\xe8\n",
            "1s/./e/",
            "=auto,cp1252",
            ["--encoding=auto,cp1252 1s/./e/"],
            b"e\n\xe8\n",
        ),
        (b"a\r\nb\n", "s/$/./", "--crlf", ["--crlf s/$/./"], b"a.\r\nb.\n"),
        (b"a\rb\r", "/a/d", r"y/\r/\n/ as the whole script", [r"'y/\r/\n/'", "/a/d"], b"b\n"),
    ],
)
def test_following_a_note_does_what_was_meant(parse, data, script, note, runs, meant):
    Path("f").write_bytes(data)
    assert note in TextNotes(parse(script).compiled()).about_input(data)[0]
    assert [run(f"-i {line} f").returncode for line in runs] == [0] * len(runs)
    assert Path("f").read_bytes() == meant
