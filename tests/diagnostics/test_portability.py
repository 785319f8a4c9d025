"""Which targets lack each feature, and that its remedy gives the same result on real seds."""

import functools
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import gsed_py
from gsed_py.arguments.options import GNU_OPTIONS, TARGETS
from gsed_py.diagnostics.lint.calls import lint_call
from gsed_py.diagnostics.lint.portability import FEATURES

TEXT = b"one two\naab b\nlast\tline\n"

# Each row has the initials of the targets that lack something, a call, and after `=>` the call of
# one who follows the remedy. NL stands for a newline. One that ends in `# as CALL` does not run
# here, and was meant to do what CALL does.
OPTIONS = r"""
mp   -i s/o/0/ f                    => sed -i.bak s/o/0/ f; rm f.bak
mp   -i -e s/o/0/ f                 => sed -i.bak -e s/o/0/ f; rm f.bak
gap  -i '' s/o/0/ f                 => sed -i.bak s/o/0/ f; rm f.bak
gap  -i '' -e s/o/0/ f              => sed -i.bak -e s/o/0/ f; rm f.bak
gap  -i .bak s/o/0/ f               => sed -i.bak s/o/0/ f
map  '-i./*.old' s/o/0/ f           => sed -i.bak s/o/0/ f
mp   --in-place s/o/0/ f            => sed -i.bak s/o/0/ f; rm f.bak
p    -i.bak s/o/0/ f                => sed s/o/0/ f >new; mv new f
mp   --expr=1d f                    => sed -e 1d f
mp   --file=script f                => sed -f script f
mp   --silent 1p f                  => sed -n 1p f
mp   --regexp-extended s/o+/0/ f    => sed -E s/o+/0/ f
p    -r s/o+/0/ f                   => sed -E s/o+/0/ f
ap   -u 1d f                        => sed 1d f
map  --unbuffered 1d f              => sed 1d f
map  -z 's/\na/,/' f                => sed 'H;1h;$!d;x;s/\na/,/' f
map  -s 1d f f                      => sed 1d f; sed 1d f
map  -l 70 1d f                     => sed 1d f
map  --posix 1d f                   => sed 1d f
map  --sandbox 1d f                 => sed 1d f
map  --follow-symlinks 1d f         => sed 1d f
gmap --crlf 1d f                    => sed 1d f
gap  -a 1d f                        => sed 1d f                  # as 1d f
mp   1p -n f                        => sed -n 1p f
m    1d -                           => sed 1d /dev/stdin
"""
COMMANDS = r"""
mp   ':a;s/a/x/;ta' f               => sed -e :a -e 's/a/x/;ta' f
mp   -e ':a s/a/x/' -e ta f         => sed -e :a -e s/a/x/ -e ta f
map  '1{s/o/0/;b }' f               => sed '1{s/o/0/;bNL}' f
mp   '1b;s/a/x/' f                  => sed '1bNLs/a/x/' f
map  -e '1{s/o/0/;b}' -e p f        => sed -e '1{s/o/0/;b' -e '}' -e p f
mp   '1{n;p}' f                     => sed '1{n;p;}' f
mp   '1{s/o/0/g}' f                 => sed '1{s/o/0/g;}' f
mp   '1d # note' f                  => sed '1d;# note' f
mp   '1a new' f                     => sed '1a\NLnew' f
mp   '1c\new' f                     => sed '1c\NLnew' f
m    -e '1i\' -e new f              => sed '1i\NLnew' f
ap   '$a\' f                        => awk 1 f
map  '1,2i\NLnew' f                 => sed '1,2{i\NLnewNL}' f
mp   1,2= f                         => sed '1,2{=;}' f
map  1~2d f                         => awk 'NR % 2 == 0' f
ap   '/one/, /aab/d' f              => sed /one/,/aab/d f
p    /one/,+1d f                    => sed /one/,2d f
map  1,~2d f                        => sed 1,2d f
map  0,/b/s/b/B/ f                  => sed 1,/b/s/b/B/ f
map  '0r script' f                  => cat script; sed '' f
ap   /ONE/Id f                      => sed '/[Oo][Nn][Ee]/d' f
map  '$!N;/^aa/Md' f                => sed '$!N;/\naa/d' f
a    '/one/,/last/{//!d;}' f        => sed '/one/,/last/{/one/!{/last/!d;};}' f
a    '/one/,/aab/s//x/' f           => sed '/one/s/one/x/;/aab/s/aab/x/' f
map  '1e echo hi' f                 => echo hi; sed '' f
map  1F f                           => echo f; sed '' f
gmap 9L f                           => sed '' f
map  /aab/Q f                       => sed '/aab/,$d' f
map  '1R script' f                  => awk '1; NR == 1 && (getline <"script") > 0' f
mp   's/o/0/;TNLs/$/!/' f           => sed 's/o/0/;txNLbNL:xNLs/$/!/' f
map  v f                            => sed '' f
map  '$!N;1,2W f2' f                => sed '$!N;h;s/\n.*//;1,2w f2NLg' f
map  1z f                           => sed '1s/.*//' f
m    'N;s/\n/,/' f                  => sed '${p;d;};N;s/\n/,/' f
map  2q0 f                          => sed 2q f
p    -n '1w /dev/stdout' f          => sed -n '1w f2' f; cat f2
p    s/ONE/1/I f                    => sed 's/[Oo][Nn][Ee]/1/' f
map  '$!N;s/o$/0/M' f               => sed '$!N;s/o\(\n\)/0\1/' f
map  '1s/.*/echo hi/e' f            => echo hi; sed 1d f
map  s/a/_/2g f                     => awk '{ sub(/aa/, "a_") } 1' f
"""
PATTERNS = r"""
mp   's/a\+/X/' f                   => sed 's/a\{1,\}/X/' f
mp   's/tw\?o/X/' f                 => sed 's/tw\{0,1\}o/X/' f
mp   's/one\|two/X/g' f             => sed -E 's/one|two/X/g' f
mp   's/\w\W/X/' f                  => sed 's/[[:alnum:]_][^[:alnum:]_]/X/' f
mp   's/\s\S/X/' f                  => sed 's/[[:space:]][^[:space:]]/X/' f
mp   's/\Bb/X/' f                   => sed 's/\([[:alnum:]_]\)b/\1X/' f
mp   -E 's/\<b/X/' f                => sed -E 's/(^|[^[:alnum:]_])b/\1X/' f
gap  's/[[:<:]]b/X/' f              => sed -E 's/(^|[^[:alnum:]_])b/\1X/' f   # as 's/\<b/X/' f
map  's/\`o/X/' f                   => sed 's/^o/X/' f
map  "s/o\'/X/" f                   => sed 's/o$/X/' f
map  's/a\{,2\}b/X/' f              => sed 's/a\{0,2\}b/X/' f
map  -E 's/a{,2}b/X/' f             => sed -E 's/a{0,2}b/X/' f
map  -E 's/(a)\1/X/' f              => sed 's/\(a\)\1/X/' f
mp   -E 's/(|o)ne/X/' f             => sed -E 's/(o)?ne/X/' f
mp   -E 's/a+?b/X/' f               => sed -E 's/a*b/X/' f
gmap -P 's/\s/X/' f                 => sed -E 's/[[:space:]]/X/' f
p    's/\t/X/;s/\x61/X/' f          => sed 's/TAB/X/;s/a/X/' f
map  's/\o141/X/' f                 => sed s/a/X/ f
mp   's/[\t]/X/' f                  => sed 's/[TAB]/X/' f
map  's/[\x61-\x62]/X/' f           => sed 's/[a-b]/X/' f
mp   '$!N;s/[^\n]*/X/' f            => sed '$!N;s/[[:print:][:blank:]]*/X/' f
"""
REPLACEMENTS = r"""
p    's/ /\n/' f                    => sed 's/ /\NL/' f
ap   's/ /\x41/' f                  => sed 's/ /A/' f
map  'y/ /\o101/' f                 => sed 'y/ /A/' f
mp   '1a\NLx\ty' f                  => sed '1a\NLxTABy' f
mp   '1a\NLx\ny' f                  => sed '1a\NLx\NLy' f
mp   's/one/<\0>/' f                => sed 's/one/<&>/' f
map  '1s/.*/\U&/' f                 => sed 1y/enotw/ENOTW/ f
"""
PORTABLE = r"""
-n -E -e '/one/{n;p;};$p' -e '1! d;\,a,p;2,1p' f
-e :a -e '$!N;$!ba' -e 's/\n/,/g;y/\n/,/' -- f
's/ONE/1/i;s/[a-z]/_/2 ; s/\(a\)\1/X/;s|a\|b|X|;s/[/]/X/;/one/s//1/;/b/{//d;}' f
'1a\NL  new' f
'/one/{N;s/\n//;}' f
-n 'N;p' f
-f - f
--version
"""


def typed(text):
    return text.replace("NL", "\n").replace("TAB", "\t")


class Row:
    def __init__(self, text):
        call, _, rest = text.partition(" => ")
        initials, self.call = call.strip().split(None, 1)
        followed, _, meant = rest.partition("# as ")
        self.lacking = {target for target in TARGETS if target[0] in initials}
        self.words = shlex.split(typed(self.call))
        self.meant = shlex.split(meant) or self.words
        self.followed = typed(followed.strip())


def rows(*tables):
    found = [Row(text) for table in tables for text in table.strip().split("\n")]
    return [pytest.param(row, id=row.call) for row in found]


ROWS = rows(OPTIONS, COMMANDS, PATTERNS, REPLACEMENTS)


def targets_found(words, targets=TARGETS):
    return {finding.name for finding in lint_call(words, targets)} & {*TARGETS, "syntax"}


@pytest.mark.parametrize("row", ROWS)
def test_a_feature_is_reported_for_just_the_targets_that_lack_it(row):
    assert targets_found(row.words) == row.lacking
    assert targets_found(row.words, set(TARGETS) - row.lacking) == set()


@pytest.mark.parametrize("call", PORTABLE.strip().split("\n"))
def test_a_portable_call_gets_no_finding(call):
    assert lint_call(shlex.split(typed(call)), TARGETS) == []


@pytest.mark.parametrize("row", [row for row in ROWS if row.values[0].followed.startswith("sed ")])
def test_a_remedy_needs_nothing_that_a_target_lacks(row):
    words = shlex.split(row.followed.partition(" f; ")[0])[1:]
    assert targets_found(words) == ({"posix"} if words[0] == "-i.bak" else set())


def test_every_remedy_is_followed_in_some_row():
    findings = lint_call(["l"], TARGETS)
    for row in ROWS:
        for targets in (TARGETS, set(TARGETS) - {"posix"}):
            findings += lint_call(row.values[0].words, targets)
    remedies = {feature.posix_remedy or feature.remedy for feature in FEATURES.values()}
    remedies |= {feature.remedy for feature in FEATURES.values()}
    assert [r for r in remedies if not any(f.message.endswith(r) for f in findings)] == []


def test_every_option_of_gnu_sed_has_a_row():
    names = {option.long_flag for option in GNU_OPTIONS}
    assert names - set(FEATURES) == {"--help", "--version"}


@functools.cache
def is_installed(sed):
    if not shutil.which(sed.split()[0]):
        return False
    said = subprocess.run([*sed.split(), "--version"], capture_output=True, check=False).stdout
    return b"(GNU sed)" in said if sed == "sed" else b"not GNU sed" in said


@pytest.fixture
def outcome(tmp_path, monkeypatch):
    """Runs words on gsed-py, or a shell command on another sed. Gives the output and the file."""
    monkeypatch.chdir(tmp_path)

    def run(call, sed=None):
        Path("f").write_bytes(TEXT)
        Path("script").write_bytes(b"1d\n")
        if not sed:
            done = gsed_py.run(call, input=TEXT, sandbox=False)
        elif not is_installed(sed):
            pytest.skip(f"no {sed}")
        else:
            command = ["sh", "-c", f'sed() {{ command {sed} "$@"; }}\n{call}']
            done = subprocess.run(command, input=TEXT, capture_output=True, check=False)
        return done.returncode, done.stdout, Path("f").read_bytes()

    return run


@pytest.mark.posix
@pytest.mark.parametrize("sed", ["sed", "busybox sed"])
@pytest.mark.parametrize("row", ROWS)
def test_a_remedy_gives_what_was_meant_on_a_real_sed(outcome, row, sed):
    meant = outcome(row.meant)
    assert meant[0] == 0
    assert outcome(row.followed, sed) == meant


@pytest.mark.posix
@pytest.mark.parametrize("row", rows(OPTIONS, COMMANDS, REPLACEMENTS))
def test_busybox_lacks_what_the_table_says(outcome, row):
    """Its patterns are those of the C library, which may not be musl here."""
    on_busybox = outcome(f"sed {typed(row.call)}", "busybox sed")
    assert (on_busybox != outcome(row.meant)) == ("alpine" in row.lacking)


@pytest.mark.posix
def test_the_remedy_for_l_shows_a_tab_where_busybox_does_not(outcome):
    assert targets_found(["l"]) == {"alpine"}
    assert rb"\t" not in outcome("sed -n 3l f", "busybox sed")[1]
    assert rb"\t" in outcome("sed -n 3p f | od -c", "busybox sed")[1]


@pytest.mark.parametrize(
    ("call", "targets", "found"),
    [
        (r"-n -e p '-es/\d//' f", "", [("perl-escape", 3, 4)]),
        (r"-i '' 's/é\d//' f", "", [("perl-escape", 2, 3)]),
        (r"'s/[[:<:]]a//' f", "macos", []),
        ("-n -i s/a/b/ f", "macos", [("empties-file", 0, 0), ("macos", 1, 0)]),
        ("-e p -i .profile .bashrc", "gnu", []),
        ("-l s/a/b/ f", "macos", []),
        (r"-e 's/(a)/\1/' -E f", "alpine", []),
        ("-l s/a/b/ f", "", [("swallowed-option", 0, 0)]),
        ("-e p --expression=s/é/b/k", "", [("syntax", 2, 19)]),
        ("-e p -e 'pNL  1{p'", "", [("syntax", 3, 5)]),
        ("'1{w out}'", "", [("syntax", 0, 7)]),
        ("-n bx", "", [("syntax", 1, 0)]),
        ("p -k", "", [("syntax", 1, 0)]),
        ("-n -i -e bx -f unknown f", "", []),
        ("-n -i -e s/a/b/ -f unknown f", "", []),
        ("-n -i", "", []),
    ],
)
def test_a_finding_is_placed_in_the_words_of_the_call(call, targets, found):
    findings = lint_call(shlex.split(typed(call)), targets.split())
    assert [(finding.name, finding.word, finding.offset) for finding in findings] == found


@pytest.mark.parametrize(
    ("call", "target", "remedy"),
    [
        (r"'s/\d//'", "gnu", "write [0-9]"),
        (r"'s/\n/,/g'", "gnu", "use -z"),
        (r"'s/\n/,/g'", "alpine", "start the script with H;1h;$!d;x;"),
        ("'s/(a|b)//'", "macos", "write one command for each, or use -E"),
        ("'/[yes|no]/d'", "macos", "write one command for each"),
        (r"'s/\033//'", "alpine", r"write \x1b"),
        (r"'s/^/\033/'", "alpine", "type the character itself"),
        (r"'s/[\033]//'", "macos", "type the character itself"),
        ("-ie p f", "macos", "write -i.bak -e"),
        ("-ie p f", "posix", "write to a new file, and move that"),
    ],
)
def test_the_remedy_of_a_mistake_suits_the_targets(call, target, remedy):
    assert lint_call(shlex.split(call), [target])[0].message.endswith(remedy)


def test_any_call_can_be_linted_for_every_target(random_scripts):
    for script in random_scripts:
        for finding in lint_call(list(script.words), TARGETS):
            assert finding.name != "syntax"
            assert finding.offset <= len(script.words[finding.word])


@pytest.mark.parametrize(
    ("targets", "words", "status", "names"),
    [
        ("gnu,posix", ["-i", ".bak", "p", "f"], 3, ["[gnu]", "[extension]"]),
        ("macos", ["s/[[:<:]]a//"], 0, []),
        ("gnu", ["s/[[:<:]]a//"], 3, ["[gnu]"]),
        ("posix", ["s/[[:<:]]a//"], 1, []),
        ("macos,mac", ["p"], 1, []),
        ("macos", ["--lint=alpine", "1z"], 3, ["[macos]", "[alpine]"]),
    ],
)
def test_the_option_takes_a_list_of_targets(targets, words, status, names):
    done = gsed_py.run([f"--lint={targets}", *words], input="", sandbox=False)
    assert done.returncode == status
    assert [row.split()[-1] for row in done.stdout.splitlines()] == names
