"""Our own engines give the same matches and groups as each other, and as `re` where it may run."""

import random

import pytest

import gsed_py
from gsed_py.pattern.engines import simulation
from gsed_py.pattern.engines.backtracking import ReferenceSearch
from gsed_py.pattern.engines.matcher import matcher_for
from tests.pattern.patterns import (
    LOCALE,
    ROUNDS,
    all_spans,
    engines_for,
    pattern_of,
    random_regex,
    random_subjects,
)


@pytest.mark.parametrize("flags", ["", "M"])
def test_two_passes_find_what_following_every_thread_finds(flags):
    rand, wrong = random.Random(flags), []
    for _ in range(150 * ROUNDS):
        pattern = pattern_of(random_regex(rand, rand.choice([1, 2])), flags=flags)
        engines = engines_for(pattern)
        every_thread = ReferenceSearch(engines.pattern)
        for subject in random_subjects(rand, "aabbc \n"):
            each = engines.own(), every_thread, engines.for_spans(subject)
            ours, *others = (all_spans(e.finditer(subject), pattern.groups) for e in each)
            if others != [ours, ours] or engines.own().test(subject) != bool(ours):
                wrong.append((pattern.text, subject, ours, *others))
    assert sorted(wrong, key=lambda case: len(case[0]))[:3] == []


def test_forgetting_states_and_reading_in_pieces_change_nothing(monkeypatch):
    engines = matcher_for(pattern_of(r"\<(a|ab|b)*a[ab]{3}\>"), LOCALE).shortcut()
    subject = "".join(random.Random(1).choices("aabb ", k=500))
    wanted = all_spans(simulation.Simulation(engines.pattern).finditer(subject), 1)
    monkeypatch.setattr(simulation, "_MOST_REMEMBERED", 30)
    monkeypatch.setattr(simulation, "_PIECE", 3)
    assert all_spans(simulation.Simulation(engines.pattern).finditer(subject), 1) == wanted != []


@pytest.mark.parametrize(
    ("script", "subject", "result"),
    [
        ("s/(a|aa)+b|a$/X/", "a" * 300, "a" * 299 + "X"),
        ("s/(c*)*/<\\1>/", "cc", "<cc>"),
        (r"s/^(\w+\s?)*\>$/X/", "é" * 300 + "!", "é" * 300 + "!"),
        (r"s/(é|éé)+\b/X/g", "ééé ééa", "X ééa"),
        ("s/(a|aa){1,1500}b|a$/X/", "a" * 60, "a" * 59 + "X"),
        ("s/a|a.*z/x/g", "a" * 50_000, "x" * 50_000),
    ],
    ids=range(6),
)
def test_nothing_is_exponential(script, subject, result):
    assert gsed_py.compile(script, extended=True).apply(subject) == result


@pytest.mark.parametrize(
    "text", [r"^\w+\b", r"\<.", "[^ ]* ", "^ *", "(a|ab)(c|$)", r"(.)\1", "b$"]
)
def test_a_prefix_is_matched_as_if_the_subject_began_there(text):
    matcher, fresh = (matcher_for(pattern_of(text), LOCALE) for _ in range(2))
    for subject in random_subjects(random.Random(text), "aabc éж€", 40):
        for start in range(len(subject) + 1):
            spans = [match.span() for match in fresh.scan(subject[start:])][:1]
            wanted = start + spans[0][1] if spans and spans[0][0] == 0 else None
            assert matcher.prefix_end(subject, start) == wanted, (subject, start)
