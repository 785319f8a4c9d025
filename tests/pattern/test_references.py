"""Back-references take polynomial time, and every engine finds the same."""

import random
from collections import Counter

import pytest

import gsed_py
from gsed_py.pattern.analysis.cost import UNLIMITED
from gsed_py.pattern.engines.backtracking import QuickFirst, ReferenceSearch
from tests.pattern.patterns import (
    ROUNDS,
    all_spans,
    engines_for,
    pattern_of,
    random_regex,
    random_subjects,
)

REPEATS = ["", "", "", "", "*", "+", "?", "{1,2}"]
WORDS = "the quick brown fox jumps over the lazy dog"


@pytest.mark.parametrize(
    ("text", "subject", "result"),
    [
        (r"([0-9]{1,3})\1?", "1212", "<1212>"),
        (r"(|a).*b\1?", "ababaa", "<ababa>a"),
        (r"(a?c?)c?a\1?$", "acaa", "<acaa>"),
        (r"(.{2,})*\1", "abcdcd", "<abcdcd>"),
        (r"^(.?)(.?).?\2\1$", "ab", "ab"),
        (r"^(\w*(\w)\2\w*){2}$", "coffee", "<coffee>"),
        (r"(a)?\1b", "b", "b"),
        (r"(a*)\1{2000}b", "b", "<b>"),
        (r"\b((\w+ ?)+) \1\b", f"{WORDS} lazy dog", f"{WORDS[:-8]}<lazy dog lazy dog>"),
        (r"""(["'])([^"'\\]+|\\.)*\1""", f"don't {WORDS}", f"don't {WORDS}"),
        (r"""(["'])([^"'\\]+|\\.)*\1""", f'don\'t {WORDS}"x"', f'don\'t {WORDS}<"x">'),
        (r"(.).*.*.*.*.*.*.*.*\1$", "abcdefghij" * 9 + "z", "abcdefghij" * 9 + "z"),
    ],
    ids=lambda value: value[:20],
)
def test_the_match_is_the_longest_and_is_found_soon(text, subject, result):
    assert gsed_py.compile(f"s/{text}/<&>/", extended=True).apply(subject) == result


@pytest.mark.parametrize(
    "text", [r"^(.*)\n\1$", r"(.)\1+", r"\b(\w+)(\s+\1\b)+", r"(.)(.*)\n.*\1(.).*"]
)
def test_everyday_references_stay_with_re(text):
    assert engines_for(pattern_of(text)).backtracking_for("a few words")


@pytest.mark.parametrize("text", [r"^(.*)\n.*\n\1(\n|$)", r"^(.*)(\n.*)*\n\1$", r"(.+)\1+"])
def test_other_everyday_references_get_the_quick_try(text):
    assert isinstance(engines_for(pattern_of(text)).other(), QuickFirst)


@pytest.mark.parametrize("text", [r"^(.*)\n\1$", r"^(.*)\n.*\n\1(\n|$)"])
def test_looking_for_a_repeated_line_stays_with_re_however_long_the_text(text):
    assert engines_for(pattern_of(text)).test_limit == UNLIMITED


def test_every_engine_finds_what_our_search_finds():
    rand, used = random.Random(1), Counter()
    for _ in range(120 * ROUNDS):
        group = random_regex(rand, 0, repeats=REPEATS)
        rest = random_regex(rand, 1, atoms=["a", "b", ".", r"\1", r"\1"], repeats=REPEATS)
        pattern = pattern_of(f"({group}){rand.choice(['', '*', '?', '.*'])}({rest})")
        engines = engines_for(pattern)
        search = ReferenceSearch(engines.pattern)
        for subject in random_subjects(rand, "aaabbc", 5):
            wanted = all_spans(search.finditer(subject), pattern.groups)
            used[type(engine := engines.for_spans(subject)).__name__] += 1
            assert all_spans(engine.finditer(subject), pattern.groups) == wanted, (pattern, subject)
            assert engines.test(subject) == bool(wanted), (pattern, subject)
    assert min(used["Pattern"], used["QuickFirst"]) > 9


def test_our_search_finds_the_match_on_which_regex_would_take_years():
    engine = engines_for(pattern_of(r"(.)(a+)*\1")).other()
    assert isinstance(engine, QuickFirst)
    matches = engine.finditer("xxy" + "a" * 90 + "zz")
    assert [match.span() for match in matches] == [(0, 2), (3, 93), (93, 95)]
