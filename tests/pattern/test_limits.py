"""An interruptible matcher stops soon after the deadline, and finds what any other finds."""

import random
import re
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import pytest

from gsed_py.deadline import Deadline
from gsed_py.errors import LimitError
from gsed_py.pattern.engines.matcher import matcher_for
from tests.pattern.patterns import (
    LOCALE,
    ROUNDS,
    all_spans,
    pattern_of,
    random_regex,
    random_subjects,
)

HOSTILE = {
    "back-references": ("extended", r"(a*)(a*)(a*)(a*)\1\2\3\4[bc]", "a" * 901 + "b"),
    "perl": ("perl", r"^(a|aa)+\1\K\d", "a" * 200),
    "perl with a tree": ("perl", r"a*a*a*a*a*a*\d", "a" * 100_000),
    "huge counts": ("extended", "(a{1,1000}){1,900}b", "a" * 10_000),
    "long subject": ("extended", "[bc]", "a" * 20_000_000),
    "nested back-references": ("extended", r"((a+)+)((a+)+)\1\3[bc]", "a" * 901 + "b"),
    "many groups": ("extended", "(a?)" * 2000, "a" * 2000),
    "long": ("extended", "a|" * 30_000, "a"),
    "deep": ("extended", "(" * 100 + "a?" * 3000 + ")" * 100, "a"),
    "huge for regex": ("perl", "(?:a{1000}){1000}+", "a"),
    "wide alphabet": ("extended", r"\w\s[[:punct:]]", "".join(map(chr, range(128, 0x110000, 200)))),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_pattern_is_stopped_in_any_thread(name):
    syntax, text, subject = HOSTILE[name]

    def run():
        with Deadline(0.05):
            pattern = pattern_of(text, syntax)
            matches = matcher_for(pattern, LOCALE, interruptible=True).scan(subject)
            deque((match.span(pattern.groups) for match in matches), maxlen=0)

    before = time.process_time()
    with ThreadPoolExecutor() as pool, pytest.raises(LimitError):
        pool.submit(run).result()
    assert time.process_time() - before < 3


@pytest.mark.parametrize(
    ("text", "subject", "uses_re"),
    [
        ("[0-9]+x", "1" * 100, True),
        ("[0-9]+x", "1" * 1000, False),
        ("x", "1" * 10_000, False),
        (r"(1*)\1x", "1" * 200, False),
        (r"\w", "é", False),
    ],
    ids=range(5),
)
def test_re_gets_only_work_that_is_sure_to_end_soon(text, subject, uses_re):
    matcher = matcher_for(pattern_of(text), LOCALE, interruptible=True)
    assert isinstance(matcher.backtracking_for(subject), re.Pattern) == uses_re


def test_the_matches_are_the_usual_ones():
    rand = random.Random(1)
    for _ in range(150 * ROUNDS):
        pattern = pattern_of(random_regex(rand, 1), flags=rand.choice(["", "I", "M"]))
        usual, limited = (
            matcher_for(pattern, LOCALE, interruptible=each) for each in (False, True)
        )
        assert limited.shortcut() is None
        for subject in random_subjects(rand, "aabBc é\n"):
            found = [all_spans(each.scan(subject), pattern.groups) for each in (usual, limited)]
            assert found[0] == found[1], (pattern.text, subject)
