"""What the linter finds, where it points, and what it leaves alone."""

import random
import re
import shlex
from collections import Counter

import pytest

import gsed_py
from gsed_py.diagnostics.lint import calls
from gsed_py.diagnostics.step import Quit
from gsed_py.errors import SedError
from gsed_py.invocation import invoke
from gsed_py.mode import Mode
from gsed_py.runtime.observer import Observer
from gsed_py.text import Locale
from tests.diagnostics.memory_console import MemoryConsole
from testsuite import ROOT

# By the name of the finding: a command line, and the text that each finding points at.
MISTAKES = {
    "perl-escape": [
        (r"'s/\d/x/;/\D/d'", r"\d", r"\D"),
        (r"-E 's/[\w.\s][^\d]/x/'", r"\w", r"\s", r"\d"),
        (r"'s/[[:alpha:]\W]/x/'", r"\W"),
        (r"'s/\Aa\h\z/x/I'", r"\A", r"\h", r"\z"),
        (r"'s|\|\d||'", r"\d"),
        (r"'s/\033\[m//;s/\e\[m//;s/[\011]//'", r"\033", r"\e", r"\011"),
        (r"'s/\u00a0/ /;s/\p{L}//;s/[\u4e00]//'", r"\u00a0", r"\p{L}", r"\u4e00"),
        (r"'s/^\ufeff//;s/\x{a0}//'", r"\ufeff", r"\x{a0}"),
        (r"'s/^/\033[1m/;s/$/\e[m/;s/ /\u00A0/'", r"\033", r"\e", r"\u00A0"),
    ],
    "lazy-repeat": [
        ("-E 's/<.*?>//;s/(a|b)+?c//'", "*?", "+?"),
        ("-E 's/a{1,}?//'", "{1,}?"),
        (r"'s/a.*\?b//'", r"*\?"),
        (r"""'s/<.*?>//;s/".+?"//;s/a\(.*?\)b//'""", "*?", "+?", "*?"),
    ],
    "bare-operator": [
        (r"'s/[0-9]+//;s/\w+//;s/[ ]+//;s/a.+//'", "+", "+", "+", "+"),
        (r"'/\([a-z]{2,3}\)/d;/\s{4}/d'", "{2,3}", "{4}"),
        ("'s/x(a|b|c)y//'", "(a|b|c)"),
        ("-e 's/[0-9]+//' -E", "+"),
        ("'s/[0-9]{,2}//'", "{,2}"),
        ("'s/ +/ /g'", "+"),
        (r"'s/^#?Port//;s,https?://,,;s/\r?$//;s/[-+]?[0-9]//;s/^\s*#? *a//'", *"?????"),
        (r"'s/colou?r//;s/^[-+]?//;s/\(www\.\)?a//'", *"???"),
        ("'s/^# ?Port//;s/^v?//;s/-?[0-9]//;s/^(export )?A=//'", *"????"),
        ("'s/^ +//;s/ +$//'", "+", "+"),
    ],
    "dollar-group": [
        ("-E 's/(a)(b)/$2${1}/'", "$2", "${1}"),
        ("-P 's/(a)/$1/'", "$1"),
        (r"'/\(a\)/s//$1/'", "$1"),
        (r"-E 's,(a)(b),\,\1$2,'", "$2"),
    ],
    "bare-ampersand": [
        ("'s|^u=.*|u=http://h/?a=1&b=2&c=3|'", "&"),
        ("'s|u|/?a=1&amp;b=2|;s|u|http://h/?a=1&debug|;s|u|ls &>/dev/null|'", *"&&&"),
        ("'s/a/b && c/;s/$/ 2>&1/;s/$/ >&2/;s/</&lt;/;s/a/ls&&cd/'", *"&&&&&"),
    ],
    "words-in-brackets": [
        (r"'/[core|extras]/d;/[^yes\|no]/d'", "[core|extras]", r"[^yes\|no]"),
        ("'/[.jpg|.png]/d;/[386|amd64]/d'", "[.jpg|.png]", "[386|amd64]"),
    ],
    "locale-range": [(r"'s/[^\x00-\x7F]//g;s/[\d0-\d127]//'", r"\x00-\x7F", r"\d0-\d127")],
    "swallowed-option": [("-l -n p", ""), ("-le p", "")],
    "newline-never-matches": [
        (r"'s/a\n//;/[\n]\+/d'", r"\n", r"[\n]"),
        (r"'s/\n/,/;N'", r"\n"),
        (r"'s/\n/\n\n/'", r"\n"),
        (r"'/a/{N;b};s/\n//'", r"\n"),
        (r"'y/\n/,/'", r"/\n/,/"),
        (r"-P 's/\n+?//;s/a(?=\n)//;s/a(?!\n)//'", r"\n", r"\n"),
    ],
    "empties-file": [
        ("-n -i s/a/b/ f", ""),
        ("-ni '/a/q;n;w out' f", ""),
        ("-i '#n\ns/a/b/' f", ""),
        ("-i 's/a/b/;d' f", ""),
        ("-n -i --replace a b f", ""),
    ],
    "suffix-is-option": [(f"{option} p f", "") for option in "-ie -in -iE -ir -nie -iEe".split()],
    "swallowed-command": [
        ("'/a/w out;d'", ";d"),
        ("'s/a/b/w out; p'", "; p"),
        ("'r in;'", ";"),
        ("-e ':x;r in;bx' -e bx", ";bx"),
        ("'1i a; b; s/a/b/'", "; b; s/a/b/"),
        ("'1i head;p;d'", ";p;d"),
        ("'1i head;$a foot'", ";$a foot"),
        (r"'$a\end;p'", ";p"),
    ],
    "unreachable": [
        ("'d;p;p'", "p"),
        ("'/a/{b;p};q;l'", "p", "l"),
        ("'bx;p;:x;D;='", "p", "="),
    ],
    "unused-label": [("':a;N;$!b'", ":a"), ("':a;p;:a;ta'", ":a")],
    "range-in-y": [("y/a-z/A-Z/", "/a-z/A-Z/")],
    "mixed-range": [("'/[0-9A-z]/d'", "A-z")],
    "quiet-comment": [("'#note\np'", "#note")],
    "slash-in-address": [("/usr/include/d", "i"), ("'1,/^usr/include/d'", "i")],
}
ROWS = [(name, line, places) for name, rows in MISTAKES.items() for line, *places in rows]

CORRECT = r"""
's/\d065/A/;s/\\d//;s/[\\w]//;s/[\d065]//;sd\ddxd' | -P 's/\d+?[\w]/N/'
's/.*?//;s/^.*?v=//;s/<?xml.*?>//;s/http.*?a//;s/a[^?]*?b//' | -E 's/(a*)?//;s/a{2}?//'
's/C++/C/;s/a+b//;s/[0-9]+[0-9]*//;s/[cg]++//;s/\s+=//;s/[$]{1}//;s/[0-9]\++//;s/[0-9]*+//'
's/a|b/c/;s/(a || b)//;s/(a | b)//;s/$(a|b)//;s/(a|b)/(b|a)/;s/\(x\)(a|b)//;s|(a\|b)||'
's/^/$1/;s/\(a\)/\$1/;s/\(a\)/$2 $10/;s/\(a\)/\1 "$1"/'
'N;s/\n/,/' | 'G;/\n/d' | 'x;/\n/d' | 's/,/\n/;s/\n//' | 'y/,/\n/;/\n/d' | -z 's/\n/,/'
':a;s/\n//;N;ba' | '/\n/!G;D' | '/\n/!N;//d' | 's/\n*//;s/\n\|a//;s/[^\n]//;s/[\n ]//'
's/\(.*\)?\(.*\)/\2/;s/\(a.php\)?q=//;s/why?//;s/a ? b//'
-l 5 -n l | -l0 l | 's/.*[[:blank:]]+*\(.*%\).*/\1/;s/[0-9]+\?//'
'/^#?.*/d' | 's/index?page//' | 's/a/<h1>&1/' | '/[aeiou|AEIOU]/d;/[123|456]/d'
's/^#\?a//;s/page.php?id=//;s/<?xml//;s/"?>//;s/$#?//;s/[a-z]?q=//;s/[^?]*[a-z]?a//;s/[a-z]?$//'
's/\\033//;s/\o033\x1b//;s/\end//;s/a/\\e\\033/;s/a/\u&/;s/a/\uface/;s/1/\000/;s/\\p{L}//'
's/./&&/;s/^A="/&quiet=1 /;s/a/?q=&\&b=1/;s/&/&amp;/;s/a/<b>&1/;s/a/?q=&/;s/a/b \&\& c/;s/&/ && /'
'/[#|$]/d;/[a|b]/d;/[Yy|Nn]/d;/[a-z|A-Z]/d;/[abc|xyz]/d;/\[yes|no\]/d' | 's/[\x80-\xff]//'
-e e -e '/\n/d'
-n -i /a/p | -n -i s/a/b/p | -n -i '$=' | -n -i 'r in' | -i /a/d | -i 'N;d' | -i 'ca' | -n s/a/b/
-i.e p | -ibak p | -i~ p | -inew p | --in-place=e p | -i -e p
'a int x;' | 'a color: red; width: 0' | 'a for (i = 0; i < n; i++) {}' | 'a x; $i = 1;' | 'a x; bar'
'a x\;p' | 'a x;s=1=2=' | -e 'a\' -e 'x;p' | -e '/a/{a {x}' -e '}' | 'w a;zebra'
'1i name;age;d' | '1i x;y;z' | '1i a;b;c;d' | 'a &lt;p' | 's/[0-9]+00:00/Z/;s/a +b//;s/ +/+/'
'/a/d;p' | 'tx;d;:x;p' | '/a/{d};p' | '$!{b};p' | 'y/+-/-+/' | -n '#note' | '#n' | '/a/i/d'
"""


def found(parsed, *targets):
    findings = calls.lint(parsed.call.but(targets=frozenset(targets))).findings
    return [(f.name, parsed.source.text(f.span) if f.span else "") for f in findings]


@pytest.mark.parametrize(("name", "line", "places"), ROWS)
def test_a_mistake_is_found_at_its_place(parse, name, line, places):
    assert found(parse(*shlex.split(line))) == [(name, place) for place in places]


def correct_lines():
    for row in CORRECT.strip().split("\n"):
        words = []
        for word in [*shlex.split(row), "|"]:
            if word == "|":
                yield words
            words = [] if word == "|" else [*words, word]


@pytest.mark.parametrize("words", list(correct_lines()), ids=" ".join)
def test_what_may_be_meant_gets_no_finding(parse, words):
    assert found(parse(*words)) == []


class Watcher(MemoryConsole, Observer):
    """Runs a script under --step, and keeps each command that is reached with its pattern space."""

    def __init__(self, words):
        super().__init__()
        self.reached = []
        invoke(["--step", *words], self)

    def debugger(self, script):
        return self

    def before(self, index, pattern_space, hold_space, replaced):
        self.reached.append((index, pattern_space))
        if len(self.reached) > 60:  # Some of the scripts never end.
            raise Quit


FLOW = r"""N n D d G H x g p q Q b bx tx Tx :x :x s/a/b/ s/b/\n/ y/a/\n/ s/\n// /\n/p //p /a/{N;b}
2{d} $!{n} a\x c\x""".split()


def test_a_finding_about_flow_holds_when_the_script_runs(parse, tmp_path):
    rand, file, checked = random.Random(0), tmp_path / "f", Counter()
    for _ in range(400):
        addresses = ["", "", "", "2", "$!", "/a/", "1,/b/"]
        script = "\n".join(rand.choice(addresses) + c for c in rand.choices(FLOW, k=4))
        words = [rand.choice(["-i", "-ni"]), script, str(file)]
        try:
            parsed = parse(*words)
        except SedError:
            continue
        file.write_bytes(b"a\nb\nab\n\nc\n")
        watcher = Watcher(words)
        for finding in calls.lint(parsed.call).findings:
            checked[finding.name] += 1
            spaces = [
                space
                for index, space in watcher.reached
                if (at := parsed.source.commands[index].span) and finding.span
                if at.start <= finding.span.start < at.end
            ]
            if finding.name == "unreachable":
                assert spaces == [], words
            elif finding.name == "newline-never-matches":
                assert "\n" not in "".join(spaces), words
            elif finding.name == "empties-file" and len(watcher.reached) <= 60:
                assert file.read_bytes() == b"" or "//" in script, words  # An empty // may fail.
    assert min(checked[n] for n in ("unreachable", "newline-never-matches", "empties-file")) > 10


def test_a_text_on_its_own_lines_is_left_alone(parse):
    assert found(parse("a\\\nx;p")) == []


# By the switch of `Mode`: a script, and the text that each finding points at.
EXTENSIONS = {
    "extra_commands": ("F;z;v 4.2\n# v\n/v/Q", "F", "z", "v", "Q"),
    "extra_addresses": ("1~2p;0,/I/IMp;1,+2p;1,~2p;0r x", "1~2", "0", "I", "M", "+2", "~2", "0"),
    "extra_flags": ("s/I/M/Ime;s/a/b/gw Ime", "I", "m", "e"),
    "extra_operators": (r"/\<a\+\|b\?\W/p;s|a\|b||", r"\<", r"\+", r"\|", r"\?", r"\W"),
    "case_conversion": (r"s/a/\U&\\L\E/", r"\U", r"\E"),
    "one_line_text": ("a x\ni\\\nv\nc\\", "a", "\\"),
    "numeric_arguments": ("l 5;$q1", "l 5", "q1"),
    "ranges_everywhere": ("1,2=;1,2p", "="),
    "escapes_in_brackets": (r"/[\t\\n]/p", r"\t"),
    "special_files": ("w /dev/stdout", "/dev/stdout"),
}


@pytest.mark.parametrize("switch", EXTENSIONS)
def test_each_use_of_an_extension_is_found(parse, switch):
    script, *places = EXTENSIONS[switch]
    assert found(parse(script), "posix") == [("posix", place) for place in places]


@pytest.mark.parametrize("words", [["c\\\nx\\"], ["-e", "a\\", "-e", "x\\"]])
def test_a_text_that_never_ends_is_an_extension(parse, words):
    assert found(parse(*words), "posix") == [("posix", "\\")]


def test_every_switch_that_a_script_can_use_is_covered():
    """The strict ones make errors. Whether N meets the last line depends on the input."""
    others = {name for name in Mode.__match_args__ if name.startswith(("strict", "single", "bsd"))}
    assert {*EXTENSIONS, *others, "last_n_prints"} == set(Mode.__match_args__)


def test_a_script_with_no_extension_reads_the_same_under_posix(parse, random_scripts):
    def is_same(script):
        try:
            return parse("--posix", *script.words).source.commands == script.source.commands
        except SedError:
            return False

    clean = [s for s in random_scripts if "posix" not in dict(found(s, "posix"))]
    assert len(clean) > 30
    assert [script.words for script in clean if not is_same(script)] == []


def linted(*words):
    done = gsed_py.run(["--lint", *words], input="", sandbox=False)
    return done.returncode, done.stdout


def test_a_place_counts_pieces_lines_and_characters(tmp_path):
    (script := tmp_path / "s.sed").write_bytes(b"p\n\ts/\\d//\n")
    status, text = linted("-e", "p", "-f", script, "-e", "p\ns/é\\d//")
    assert status == 3
    assert [row.partition(": ")[0] for row in text.splitlines()] == [f"{script}:2:4", "-e #2:2:4"]


def test_a_column_counts_characters_in_the_c_locale_too(parse):
    parsed = parse("s/日\\d//", locale=Locale())
    assert calls.lint(parsed.call).listing().startswith("-e #1:1:4: ")


@pytest.mark.parametrize("script", ["/a/{w out}", "/a/{/b/{p;a text;}}", "/a/{r in;d}"])
def test_a_swallowed_brace_is_named_beside_the_error(script):
    status, text = linted(script)
    assert (status, text.count("[swallowed-command]\n")) == (1, 1)


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (["install.sh"], 3, "run gsed-py-check install.sh [file-as-script]"),
        (["deploy.sh"], 1, "run gsed-py-check deploy.sh [file-as-script]"),
        (["alpine", "p"], 3, "write --lint=alpine [file-as-script]"),
        (["a.sed"], 3, "write --lint -f a.sed [file-as-script]"),
        (["-f", "a.sed", "b.sed"], 3, "write --lint -f b.sed [script-as-input]"),
        (["-i", "", r"s/\d//", "install.sh"], 3, "[perl-escape]"),
        (["-l", "s/a/b/", "deploy.sh"], 1, "[swallowed-option]"),
    ],
)
def test_a_file_in_the_wrong_place_is_not_passed(tmp_path, monkeypatch, words, status, said):
    monkeypatch.chdir(tmp_path)
    for name in ("install.sh", "deploy.sh", "a.sed", "b.sed"):
        (tmp_path / name).write_bytes(b"p\n")
    assert linted(*words)[0] == status
    assert linted(*words)[1].endswith(said + "\n")


def test_explain_says_that_its_script_names_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.sed").write_bytes(b"p\n")
    done = gsed_py.run(["--explain", "a.sed"], input="", sandbox=False)
    assert (done.returncode, done.stdout[:6]) == (0, "Script")
    assert done.stderr.endswith("write --explain -f a.sed\n")


def test_a_message_holds_no_control_character():
    status, text = linted(":\x1b\x9b\nw a;s/\x1b//")
    assert (status, text.count("\n")) == (3, 2)
    assert text.replace("\n", "").isprintable()


def test_each_example_in_the_manual_gets_its_finding(parse):
    page = (ROOT / "docs/getting-it-right.md").read_text(encoding="utf-8")
    examples = dict(
        re.findall(r"(?m)^\| `([a-z-]+)` \| .* \| `(.*)` \|$", page.partition("###")[0])
    )
    assert set(examples) == set(MISTAKES)
    for name, line in examples.items():
        words = shlex.split(line) if line.startswith("-") else [line]
        assert [found_name for found_name, _ in found(parse(*words))] == [name]
