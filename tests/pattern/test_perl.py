"""-P matches what Perl matches, or refuses. The installed perl is the judge."""

import json
import random
import re
import shutil
import subprocess

import pytest

import gsed_py
from gsed_py.blocks.patterns import BlockPattern
from gsed_py.errors import ScriptError
from gsed_py.pattern.engines.matcher import PerlMatcher, matcher_for
from tests.pattern.patterns import (
    ATOMS,
    LOCALE,
    REPEATS,
    ROUNDS,
    all_spans,
    pattern_of,
    random_regex,
    random_subjects,
)

# Reads [[pattern, flags, subjects], ...], and prints the spans of each match, or null for an error.
# Perl reads \Q and \N{NAME} only in its source, and would take a `$` there for a variable.
JUDGE = r"""
use JSON::PP; use feature 'unicode_strings'; local $/;
print encode_json [map {
    my ($text, $flags, $subjects) = @$_;
    utf8::upgrade($text);
    my $re = eval($text =~ /\\[QE]|\\N\{L/ ? "qr/$text/$flags" : "qr/\$text/$flags");
    $re && [map {
        my @found;
        push @found, [map { [0 + ($-[$_] // -1), 0 + ($+[$_] // -1)] } 0 .. $#+] while /$re/g;
        \@found
    } @$subjects]
} @{decode_json <STDIN>}];
"""
SUBJECTS = [
    "",
    "the the aa bb ab aab abab AB a.b a|b a/b a[b a-b a\\b {1} a{,} (a(b)) x_1 #]\n",
    "a\r\nb\n\nc\t\v\f\0\x07\x08\x1b\x1c\x7f $+<=>^`|~!\n",
    "é É ß ss SS ſ K k K ж Ж ٣ ２ Ａ ² e\u0301 \xa0\x85\u2003\u2028\u200d ‿ € ¿ ǅ ª 漢",
    "i I İ ı fi",
]
CLASSES = "alpha alnum ascii blank cntrl digit graph lower print punct space upper word xdigit"
ACCEPTED = [
    *r"""
    \a \e \f \n \r \t \0 \07 \011 \141 \o{141} \x \x9 \x61b \x{e9} \x{000061} \cI \ci \c? \N{U+E9}
    \N+ \N{2} \d+ \D+ \w+ \W+ \s+ \S+ \h+ \H+ \v+ \V+ \R \X a\Kb \A. .\z .\Z .$ ^. \Ga? \b \B \pL+
    \pn (?:(?<n>a)|(?<n>b))?(?(<n>)b|t) a\K{2}b
    \PL+ \p{Lu} \p{^Lu}+ \P{^Lu} \p{L&}+ \p{Cyrillic} \p{IsAlpha}+ \p{Script=Han} \< \- \é \/
    (a)\1 (a)\g1 (a)\g{1} (\w+).\g{-1} (a)(b)\g-2 (?<n>a)\k<n> (?'n'a)\k'n' (?P<n>a)(?P=n)
    (?<n>a)\k{n} (?<n>a)\g{n} (?:\2b|(a)(a))+ (((((((((((a)))))))))))\11 (a)\11 \Q.\E \Qa.b
    \Qa\/b\E \Q[\E \Qa|\Eb+ \Qa\b\E \Qab\E{2} [\Q]\E] [\Qa-c\E]+ a\E+ a{2} a{1,} a{,2}b a{,} a{x}
    {1} a{1 a+? a??b a{1,2}? a++b a*+a a{2}? (?#x)a a(?#x)+ (?i)ab a(?i)B|c (?i:a)B (?i)a(?-i)B
    (?i)(?^:a)b (?m)^. (?m).$ (?m)^ (?-s).+ (?n)(a)(?<x>b) (?a)\w+ (?a)\b (?a)[[:alpha:]]+ (?u)\w+
    (?|(a)|(b))\1 (?=a). (?!a). (?<=a). (?<!a). (?<=a|bb). (*pla:a). (*atomic:a+)b (?>a+)b
    \((?:[^()]|(?R))*\) (a|b)(?1) (a)(?-1) (?+1)(b) (?<n>a)(?&n) (a)?(?(1)b|c) (?<n>a)?(?(<n>)b|c)
    (?(?=a)ab|b) (?(DEFINE)(?<n>a))(?&n)b a(*SKIP)(*F)|\w a(*FAIL)|b []a] [^]a]+ [a-] [-a] [a\-c]
    [\d-a]+ [a-\d]+ [\b] [\w.]+ [^\W\d]+ [\s\S] [\h\v] [^\H] [\x61-\x{e9}]+ [[a] [a&&b] [a||b]
    [+--b] [\1] [\N{U+E9}] [\p{Lu}\d]+ [:alpha:] ß ss [ß-ÿ]+ k é [^k]+ [a-z]+ |a ^a*? (a){0}b (?:)
    \${s} (?i)\x{df}(?<!s) i I ı İ fi i+ [^i]+ [H-J] (?<é>a)\k<é> (?:(?<n>a)|(?<n>b))\k<n>
    """.split(),
    *[f"[[:{mark}{name}:]]+" for name in CLASSES.split() for mark in ("", "^")],
    r"\N{LATIN SMALL LETTER E WITH ACUTE}",
    "(?x) a + b # why",
    "(?x)a\\ a [ ]",
    "a{ 1, 2 }",
    "(?xx)[a b]+",
]
REFUSED = r"""
    \y \u12 \U00110000 \g<n \L \Ua \la \F \C \b{wb} \x{zz} \x{110000} \o8 \N{NO}
    \p{No_Such} \p \8 \g0 \g{-1} \g{n}
    \k \2(a) (?<n>a)(?<n>b)(?&n) a** a{2}{3} a{3,2} a{3000000} *a (?r)a (?V1)a (?l)a (?{1})
    (??{1}) (?[a]) (*ACCEPT) (*COMMIT) (?(R)a) (a a) (?#a [[:foo:]] [[.a.]] [[=a=]] [b-a] [\R]
    (?1) (?R) (a|(?1)b)
    """.split()  # fmt: skip


def perl_finds(cases):
    if not shutil.which("perl"):
        pytest.skip("needs perl")
    perl_flags = {"": "s", "I": "is", "M": "m"}
    asked = json.dumps([(text, perl_flags[flags], subjects) for text, flags, subjects in cases])
    done = subprocess.run(
        ["perl", "-e", JUDGE], input=asked.encode(), capture_output=True, check=True
    )
    return json.loads(done.stdout)


def counted(matches):
    """Without the empty matches right after a match, which `s` passes over."""
    ends = [-1, *[match[0][1] for match in matches]]
    return [match for match, end in zip(matches, ends, strict=False) if match[0][1] != end]


def differences(cases, *, with_groups=True):
    """Those of the chosen engines, and of the `regex` package alone."""
    for (text, flags, subjects), answers in zip(cases, perl_finds(cases), strict=True):
        pattern = pattern_of(text, "perl", flags)
        groups = pattern.groups * with_groups
        for matcher in (matcher_for(pattern, LOCALE), PerlMatcher(pattern, LOCALE)):
            for subject, answer in zip(subjects, answers, strict=True):
                wanted = counted([list(map(tuple, match[: groups + 1])) for match in answer])
                if (found := counted(all_spans(matcher.scan(subject), groups))) != wanted:
                    odd = sorted({match[0] for match in found} ^ {match[0] for match in wanted})
                    yield text, flags, [subject[start:end] for start, end in odd] or (found, wanted)


@pytest.mark.parametrize("flags", ["", "I", "M"])
def test_each_escape_and_group_matches_as_in_perl(flags):
    # Under I, Perl treats properties and ASCII classes by rules of its own, as the docs say.
    texts = [text for text in ACCEPTED if flags != "I" or not re.search(r"Lu\}|\?a\)|ascii", text)]
    assert list(differences([(text, flags, SUBJECTS) for text in texts])) == []


@pytest.mark.parametrize("text", REFUSED)
def test_the_rest_is_refused(text):
    with pytest.raises(ScriptError, match=r"Invalid Perl regular|too big|unterminated"):
        pattern_of(text, "perl")


@pytest.mark.parametrize(
    ("text", "result"),
    [
        (r"\u00e9", "caf<é> aa ab can't"),
        (r"[\U000000e0-\u00ff]", "caf<é> aa ab can't"),
        (r"(a)\g<1>", "café <aa> ab can't"),
        (r"(?<n>a)\g<n>", "café <aa> ab can't"),
        (r"(a)\k<1>", "café <aa> ab can't"),
        (r"(a)(?P=1)", "café <aa> ab can't"),
        (r"(?P&n)(?<n>a)", "café <aa> ab can't"),
        (r"(?<n>a)?(?(n)b|t)", "café aa <ab> can'<t>"),
        (r"\ma", "café <a>a <a>b can't"),
        (r".\M", "caf<é> a<a> a<b> ca<n>'<t>"),
        (r"(?a).\M", "ca<f>é a<a> a<b> ca<n>'<t>"),
        (r"(?w)\b[ct]", "<c>afé aa ab <c>an't"),
        (r"(?V0)(?fi)B", "café aa a<b> can't"),
        (r"[[:^Latin:]]", "café< >aa< >ab< >can<'>t"),
        (r"\b{|\B{x}|é\b", "caf<é> aa ab can't"),
        (r"a{2,5000000}", "café <aa> ab can't"),
    ],
)
def test_the_additions_of_the_regex_package_run(text, result):
    assert gsed_py.compile(f"s/{text}/<&>/g", perl=True).apply("café aa ab can't") == result


def random_perl(rand, openers=("(", "(", "(?:", "(?=", "(?!")):
    return random_regex(
        rand,
        rand.choice([0, 1, 1]),
        atoms=[*ATOMS, r"\w", r"\s", r"\D", r"[^\W\d]", r"\PL"],
        anchors=["^", "$", r"\b", r"\B", r"\A", r"\z", "(?<=a)", r"(?<!\s)"],
        repeats=[*REPEATS[:-1], "*?", "+?", "??", "*+", "++"],
        openers=openers,
    )


def test_random_patterns_match_as_in_perl():
    rand = random.Random(1)
    openers = ("(", "(?:", "(?!")  # Perl 5.36 itself misses matches after `(?=a?)`.
    cases = [
        (
            random_perl(rand, openers),
            rand.choice(["", "I", "M"]),
            random_subjects(rand, "aabBc \né1"),
        )
        for _ in range(150 * ROUNDS)
    ]
    assert list(differences(cases, with_groups=False))[:3] == []


@pytest.mark.parametrize("null_data", [False, True])
def test_the_fast_paths_give_what_the_regex_package_gives(monkeypatch, null_data):
    rand, run, block_runs = random.Random(null_data), BlockPattern.for_block, []
    monkeypatch.setattr(
        BlockPattern, "for_block", lambda *given: (run(*given), block_runs.append(1))[0]
    )
    for _ in range(60 * ROUNDS):
        text, flags = random_perl(rand), rand.choice(["", "g", "g", "2", "Ig", "Mg"])
        groups = "".join(f"\\{n + 1}," for n in range(min(pattern_of(text, "perl").groups, 9)))
        letters = rand.choice(["aabBc \n1", "aab é\n"])
        lines = ("\0" if null_data else "\n").join(random_subjects(rand, letters, 12))
        results = set()
        # An atomic group keeps a pattern from the tree, and an empty one changes nothing.
        for suffix, block in [("(?>)", ""), ("", ""), ("", "7")]:
            monkeypatch.setenv("GSED_PY_BLOCK", block)
            script = f"s/{text}{suffix}/<&:{groups}>/{flags}"
            results.add(gsed_py.compile(script, perl=True, null_data=null_data).apply(lines))
        assert len(results) == 1, (script, lines)
    assert len(block_runs) > 60


@pytest.mark.parametrize(
    ("script", "result", "is_regrouped"),
    [
        (r"s/(a)=\K(\d)\d/<&\2\1>/g", "a=<121a> b=34 a=<565a>", True),
        (r"s/(?i)A=\K/\U&x/2", "a=12 b=34 a=X56", True),
        (r"s/\d\K\d/_/;s//-/", "a=1_ b=3- a=56", True),
        (r"s/a\K=|b/_/g", "a_12 _=34 a_56", False),
        (r"s/a\K=\K\d/_/", "a=_2 b=34 a=56", False),
        (r"s/(a\K=)/_/", "a_12 b=34 a=56", False),
        (r"s/(a).*\K\1/_/", "a=12 b=34 _=56", False),
        (r"s/(?>\Q\K\E)/_/", "a=12 b=34 a=56", False),
    ],
)
def test_keep_becomes_two_groups_where_that_means_the_same(strategy, script, result, is_regrouped):
    assert bool(pattern_of(script.split("/")[1], "perl").without_keep) == is_regrouped
    assert gsed_py.compile(script, perl=True).apply("a=12 b=34 a=56\n" * 3) == f"{result}\n" * 3


@pytest.mark.parametrize(
    "text", [r"\d+", "<.*?>", r"(?:GET|POST) (\S+)", r"(?i)\bfox(?=y)", r"\s+$"]
)
def test_a_common_pattern_runs_on_re(text):
    engines = matcher_for(pattern_of(text, "perl"), LOCALE).shortcut()
    assert isinstance(engines.for_spans("a line" * 100), re.Pattern)
