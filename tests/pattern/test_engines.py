"""Which engine runs a pattern, and that all of them find the same spans."""

import random
import re
import sys

import pytest

import gsed_py
from gsed_py.mode import GNU
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.choose import matcher_for
from gsed_py.pattern.engines.linear import Linear
from gsed_py.pattern.syntax.parser import RegexParser
from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.text.unicode_locale import UnicodeLocale

LONG = "a" * 1_000_000


def pattern_of(text):
    parser = RegexParser(text, GNU, UnicodeLocale(), extended=True, ignore_case=False)
    return Pattern(text, parser.parse(), parser.groups)


def engines_of(text):
    return matcher_for(pattern_of(text), UnicodeLocale()).shortcut()


@pytest.mark.parametrize(
    "text", ["[0-9]+", r"^(\w+) (\w+)", "(GET|POST|PUT) ", r"\b(a|an|and)\b", "a.*b"]
)
def test_a_pattern_whose_first_match_is_longest_backtracks(text):
    assert isinstance(engines_of(text).for_spans("a short line"), re.Pattern)


@pytest.mark.parametrize("text", ["a?(ab)?", "(a|ab)c?", "(a|ab|b)*c", r"^(\w+\s?)*$", "(a*)*b"])
def test_an_ambiguous_or_explosive_pattern_never_backtracks(text):
    assert isinstance(engines_of(text).for_spans("ab"), Linear)


@pytest.mark.parametrize(
    "text", [".*y.*z", "a*b", " *$", "^(a|b)*$", r"\<a.*z\>", r"\ba*\Bb", "(a+)(a+)b"]
)
def test_a_long_subject_gets_linear_time(text):
    engines = engines_of(text)
    assert isinstance(engines.for_test(LONG), Linear)
    assert isinstance(engines.for_spans(LONG), Linear)


@pytest.mark.parametrize(
    "text", [r"(a|ab)(c|bcd)\1?", r"(a|ab)(c|bcd)\>x?", "(a|ab)(c|bcd)x{0,2000}"]
)
def test_what_re2_cannot_express_is_still_longest(text):
    assert gsed_py.compile(f"s/{text}/X/", extended=True).apply("abcd") == "X"


def test_all_works_without_re2_or_pcre2(monkeypatch):
    monkeypatch.setitem(sys.modules, "re2", None)
    monkeypatch.setattr("gsed_py.blocks.jit.pcre2", None)
    monkeypatch.setenv("GSED_PY_BLOCK", "16")
    script = gsed_py.compile("s/a?(ab)?/X/;s/y*z/Z/", extended=True)
    assert script.apply("abz\n" * 9 + "y" * 9000 + "z") == "XZ\n" * 9 + "XZ"


@pytest.mark.parametrize(
    ("text", "required"), [("ab+cde", "cde"), ("(ab)c|d", ""), ("(ab)c.", "abc"), ("(ab)*c", "c")]
)
def test_required_text(text, required):
    assert facts.required_text(pattern_of(text)) == required


def random_regex(rand, depth):
    def piece():
        grouped = depth and rand.random() < 0.35
        atom = (
            f"({random_regex(rand, depth - 1)})"
            if grouped
            else rand.choice(["a", "b", ".", "[ab]"])
        )
        return atom + rand.choice(["", "", "*", "+", "?", "{1,2}"])

    branches = [
        "".join(piece() for _ in range(rand.randint(1, 3))) for _ in range(rand.choice([1, 1, 2]))
    ]
    return "|".join(branches)


def test_the_span_is_the_leftmost_longest_of_all():
    rand = random.Random(1)
    for _ in range(400):
        text = random_regex(rand, 1)
        matcher, whole = matcher_for(pattern_of(text), UnicodeLocale()), re.compile(text).fullmatch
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
