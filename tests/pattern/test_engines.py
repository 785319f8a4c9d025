"""Which engine runs a pattern, and that all of them find the same spans."""

import random
import re

import pytest

import gsed_py
from gsed_py import stage_log
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import Cost
from gsed_py.pattern.engines.bounded import EachEnd
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.engines.matcher import matcher_for
from gsed_py.pattern.engines.selection import TwoPasses
from gsed_py.pattern.engines.simulation import Simulation
from gsed_py.pattern.syntax.tree import ASCII_CLASSES, Literal, Node, Sequence
from tests.pattern.patterns import (
    LOCALE,
    ROUNDS,
    all_spans,
    engines_for,
    pattern_of,
    random_regex,
    random_subjects,
)

LONG = "a" * 1_000_000


def engines_of(text):
    return matcher_for(pattern_of(text), LOCALE).shortcut()


@pytest.mark.parametrize(
    "text", ["[0-9]+", r"^(\w+) (\w+)", "(GET|POST|PUT) ", r"\b(a|an|and)\b", "a.*b"]
)
def test_a_pattern_whose_first_match_is_longest_backtracks(text):
    assert isinstance(engines_of(text).for_spans("a short line"), re.Pattern)


@pytest.mark.parametrize("text", ["(a|ab|b)*c", r"^(\w+\s?)*$", "(a*)*b"])
def test_an_explosive_pattern_never_backtracks(text):
    assert isinstance(engines_of(text).for_spans("ab"), Simulation)


@pytest.mark.parametrize(
    "text", [".*y.*z", "a*b", "a*$", "^(a|b)*$", r"\<a.*z\>", r"\ba*\Bb", "(a+)(a+)b"]
)
def test_a_long_subject_gets_linear_time(text):
    engines = engines_of(text)
    assert engines.test_limit < len(LONG)
    assert isinstance(engines.for_spans(LONG), Simulation)


@pytest.mark.parametrize(
    "text", [r"(a|ab)(c|bcd)\1?", r"(a|ab)(c|bcd)\>x?", "(a|ab)(c|bcd)x{0,2000}"]
)
def test_a_reference_an_anchor_or_a_large_count_keeps_the_match_longest(text):
    assert gsed_py.compile(f"s/{text}/X/", extended=True).apply("abcd") == "X"


@pytest.mark.parametrize("text", [r" +\n", '"[^"]*"x', r"(\w+)\s*=\s*(\w+);"])
def test_a_long_subject_backtracks_only_if_no_repeat_can_take_much_of_it(text):
    engines, lines = engines_of(text), 'a = "b"  \n' * 9000
    assert isinstance(engines.for_spans(lines), re.Pattern)
    assert isinstance(engines.for_spans(lines + " " * 3000 + lines), Simulation)


@pytest.mark.parametrize(
    ("text", "required"), [("ab+cde", "cde"), ("(ab)c|d", ""), ("(ab)c.", "abc"), ("(ab)*c", "c")]
)
def test_required_text(text, required):
    assert facts.required_text(pattern_of(text)) == required


@pytest.mark.parametrize(
    ("text", "flags", "texts"),
    [
        ("[^,]*(TODO|FIX+ME) ", "", ["TODO", "FI"]),
        ("(ab|cd)efg", "", ["efg"]),
        ("(ab|c*)d", "", ["d"]),
        ("(ab|cd)?", "", [""]),
        ("a(bc|(de|fg)h)", "", ["bc", "de", "fg"]),
        ("ab|cd", "I", [""]),
    ],
)
def test_required_texts(text, flags, texts):
    assert facts.required_texts(pattern_of(text, flags=flags)) == texts


def test_the_span_is_the_leftmost_longest_of_all():
    rand = random.Random(1)
    for _ in range(400):
        text = random_regex(rand, 1, atoms=["a", "b", ".", "[ab]"], anchors=())
        matcher, whole = matcher_for(pattern_of(text), LOCALE), re.compile(text).fullmatch
        for subject in ("".join(rand.choices("abé", k=6)) for _ in range(6)):
            spans = [(i, j) for i in range(7) for j in range(6, i - 1, -1) if whole(subject[i:j])]
            assert [m.span() for m in matcher.scan(subject)][:1] == spans[:1], (text, subject)


def test_an_alphabet_grows_to_all_of_unicode_and_no_further():
    script = gsed_py.compile(r"s/\w/x/")
    letters = [chr(0x4E00 + 256 * n) for n in range(4)] + [
        chr(0x20000 + 4096 * n) for n in range(10)
    ]
    for letter in [*letters, "가", "븀", "퀀", "é"]:
        assert script.apply(f"€{letter}") == "€x"


@pytest.mark.parametrize(
    "text",
    ["(ka|kal|kalo)(mi|omi)*", "a?(ab)?", r"\b([0-9]+|[0-9]+\.[0-9]+)\b", "(a|ab|b)*", "(a*)*b?"],
)
def test_an_ambiguous_pattern_backtracks_once_its_groups_are_not_needed(text):
    pattern = pattern_of(text).but(needs_groups=False)
    engine = matcher_for(pattern, LOCALE).backtracking_for("a short line" * 10)
    assert engine.groups == pattern.groups


def test_a_rewritten_pattern_has_the_same_matches():
    rand, rewritten = random.Random(1), 0
    for _ in range(200 * ROUNDS):
        pattern = pattern_of(random_regex(rand, 1))
        usual = matcher_for(pattern, LOCALE)
        quick = matcher_for(pattern.but(needs_groups=False), LOCALE)
        rewritten += engines_for(pattern).span_limit < 0 <= quick.shortcut().span_limit
        for subject in random_subjects(rand, "aabbc é"):
            assert all_spans(quick.scan(subject), 0) == all_spans(usual.scan(subject), 0), pattern
    assert rewritten > 20


def test_two_passes_give_the_groups_of_the_automaton():
    rand, tried = random.Random(1), 0
    for _ in range(200 * ROUNDS):
        engines = engines_for(pattern := pattern_of(random_regex(rand, 1)))
        if isinstance(engine := engines.quickest[0], TwoPasses):
            tried += 1
            for subject in random_subjects(rand):
                ours, theirs = engine.finditer(subject), engines.own().finditer(subject)
                assert all_spans(ours, pattern.groups) == all_spans(theirs, pattern.groups), pattern
    assert tried > 5


def test_trying_each_end_gives_the_groups_of_the_automaton():
    rand, tried = random.Random(1), 0
    for _ in range(200 * ROUNDS):
        text = random_regex(rand, 1, repeats=["", "", "", "?", "{2}", "{0,8}", "{1,9}"])
        engines = engines_for(pattern := pattern_of(text))
        if isinstance(engine := engines.other(), EachEnd):
            tried += 1
            for subject in random_subjects(rand):
                ours, theirs = engine.finditer(subject * 2), engines.own().finditer(subject * 2)
                assert all_spans(ours, pattern.groups) == all_spans(theirs, pattern.groups), pattern
    assert tried > 20


@pytest.mark.parametrize(
    ("flag", "result"), [("", "é omi-kal kalo"), ("g", "é omi-kal -kalo"), ("2", "é kalomi -kalo")]
)
def test_an_ambiguous_pattern_fills_its_groups_in_a_second_pass(flag, result):
    text = r"\<(ka|kal|kalo)(mi|omi)*"
    assert isinstance(engines_of(text).for_spans("kalomi"), TwoPasses)
    script = gsed_py.compile(rf"s/{text}/\2-\1/{flag}", extended=True)
    assert script.apply("é kalomi kalo\nkalomi kalo") == f"{result}\n{result[2:]}"


def test_a_character_that_the_text_cannot_hold_hides_no_match(strategy):
    script = gsed_py.compile("s/a(é{2})[^a]{0,2}|b/<&>/g", extended=True)
    assert script.apply("ab  \n" * 9) == "a<b>  \n" * 9


def test_a_group_that_is_repeated_no_times_keeps_its_number(strategy):
    script = gsed_py.compile(r"s/(a|^b){0}(c)/<\1\2>/", extended=True)
    assert script.apply("ac\n" * 9) == "a<c>\n" * 9


@pytest.mark.parametrize(
    ("text", "flags", "needs"),
    [(r"a\xe9+", "I", True), ("é|ü", "", True), ("é|u", "", False), ("é*", "", False)],
)
def test_needs_non_ascii(text, flags, needs):
    assert facts.needs_non_ascii(pattern_of(text, flags=flags)) == needs


def test_each_choice_is_logged_with_its_reason(monkeypatch):
    said = []
    monkeypatch.setattr(stage_log, "_readers", [said.append])
    engines_of("(a|ab|b)*c").for_spans("bc")
    assert "not re, as backtracking could take exponential time" in said[-2]
    assert "in place of re, our own automaton" in said[-1]


@pytest.mark.parametrize(
    ("text", "flags", "starts", "ignores"),
    [
        ("(^a)b", "", True, False),
        ("^a", "M", False, False),
        ("^a|b", "", False, False),
        ("a+", "", False, True),
    ],
)
def test_facts_about_the_place_of_a_match(text, flags, starts, ignores):
    pattern = pattern_of(text, flags=flags)
    assert (facts.starts_at_start(pattern), facts.ignores_context(pattern)) == (starts, ignores)


class Unknown(Node):
    """A kind of node that no pass has been taught."""


def test_an_unknown_node_passes_for_nothing_else():
    pattern = pattern_of("ab").but(tree=Sequence((Literal("a"), Unknown(), Literal("b"))))
    assert facts.can_be_empty(Unknown())
    assert len(facts.required_text(pattern)) == 1
    claims = facts.literal_text, facts.is_regular, facts.ignores_context, facts.needs_non_ascii
    assert not any(claim(pattern) for claim in claims)
    resolved = engines_of("ab").pattern.but(tree=Unknown())
    for run in (
        lambda: matcher_for(pattern, LOCALE).test("ab"),
        lambda: Cost(resolved),
        lambda: Simulation(resolved),
        lambda: Dialect(resolved).text(),
    ):
        with pytest.raises(NotImplementedError, match="Unknown"):
            run()


def test_word_edges_beyond_ascii_are_the_same_in_re_and_in_the_automaton():
    rand, edges = random.Random(1), [r"\b", r"\<", r"\>"]
    for _ in range(100 * ROUNDS):
        inner = random_regex(rand, 0, atoms=["a", "é", r"\w", ".", " "], anchors=edges)
        pattern = pattern_of(rand.choice(edges) + inner + rand.choice(edges))
        matcher = matcher_for(pattern, LOCALE)
        for subject in random_subjects(rand, "aé ж€"):
            wanted = all_spans(matcher._engines(subject).own().finditer(subject), 0)
            assert all_spans(matcher.scan(subject), 0) == wanted, (pattern.text, subject)


@pytest.mark.parametrize("name", sorted(ASCII_CLASSES))
def test_a_class_has_the_same_ascii_members_beside_other_text(name):
    script, text = gsed_py.compile(f"s/[[:{name}:]]//g"), "".join(map(chr, range(11, 128)))
    assert script.apply(text + "é").removesuffix("é") == script.apply(text)


def test_a_line_without_the_rarest_part_of_a_pattern_has_no_match():
    rand, spared = random.Random(1), 0
    for _ in range(150 * ROUNDS):
        engines = engines_for(pattern_of(random_regex(rand, 2, atoms=["a", "1", "2", "."])))
        for subject in random_subjects(rand, "aab12"):
            if (sign := engines.sign()) and not sign.search(subject):
                spared += 1
                assert not engines.test(subject), (engines.pattern.source.text, subject)
    assert spared > 20


def test_a_rare_set_after_any_text_selects_the_same_lines(strategy):
    script = gsed_py.compile(r"/(\w+ )+.*[0-9]/d", extended=True)
    assert script.apply("a b\n1 a\na 1\n1\n\n- 1\nx, y z9\n" * 9) == "a b\n1 a\n1\n\n- 1\n" * 9
