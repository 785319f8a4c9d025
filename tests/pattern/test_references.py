"""Back-references take polynomial time, and every engine finds the same."""

import random
from collections import Counter

import pytest

import gsed_py
from gsed_py.pattern.analysis.cost import UNLIMITED
from gsed_py.pattern.engines.backtracking import LongestByRegex, ReferenceSearch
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


@pytest.mark.parametrize(
    "text", [r"^(.*)\n.*\n\1(\n|$)", r"^(.*)(\n.*)*\n\1$", r"(.+)\1+", r"(.*)\1+"]
)
def test_other_everyday_references_go_to_regex(text):
    assert isinstance(engines_for(pattern_of(text)).other(), LongestByRegex)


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
        search = ReferenceSearch(engines._as_given)
        for subject in random_subjects(rand, "aaabbc", 5):
            wanted = all_spans(search.finditer(subject), pattern.groups)
            used[type(engine := engines.for_spans(subject)).__name__] += 1
            assert all_spans(engine.finditer(subject), pattern.groups) == wanted, (pattern, subject)
            assert engines.test(subject) == bool(wanted), (pattern, subject)
    assert min(used["Pattern"], used["LongestByRegex"]) > 9


@pytest.mark.parametrize(
    ("text", "subject"),
    [
        (r"^(.*)(\n.*)*\n\1(\n|$)", "ab\nc\nd\nab\ne"),
        (r"\b((\w+ ?)+) \1\b", "so it is it is so so"),
        (r"""(["'])(([^"'\\]+|\\.)*)\1""", r"""a "b\"c" 'd'"""),
        (r"(.)(a+)*\1", "xxy" + "a" * 90 + "zz"),
    ],
    ids=range(4),
)
def test_a_nested_repeat_goes_to_re_in_another_form_and_keeps_its_groups(text, subject):
    engines = engines_for(pattern := pattern_of(text))
    assert engines.test_limit > 90
    assert isinstance(engines.for_spans(subject), LongestByRegex)
    each = engines.for_spans(subject), ReferenceSearch(engines._as_given)
    found, wanted = (all_spans(engine.finditer(subject), pattern.groups) for engine in each)
    assert found == wanted != []


def test_our_search_gives_up_before_it_exhausts_the_memory(monkeypatch):
    monkeypatch.setattr("gsed_py.pattern.engines.backtracking._MOST_THREADS", 1000)
    search = ReferenceSearch(engines_for(pattern_of(r"(a*)(a*)(a*)(a*)\1\2\3\4b")).pattern)
    with pytest.raises(MemoryError):
        search.test("a" * 99 + "b")
