"""Patterns for the tests of this folder. PATTERN_ROUNDS=50 makes 50 times as many at random."""

import os

from gsed_py.pattern.engines.matcher import TreeMatcher
from gsed_py.script.cursor import Cursor
from gsed_py.script.patterns import parse_pattern
from gsed_py.script.program import Piece
from gsed_py.text import UnicodeLocale

ROUNDS = int(os.environ.get("PATTERN_ROUNDS", "1"))
LOCALE = UnicodeLocale()
ATOMS = ["a", "a", "b", "c", ".", "[ab]", "[^a]"]
ANCHORS = ["^", "$", r"\b", r"\B"]
REPEATS = ["", "", "", "*", "+", "?", "{1,2}", "{2}", "{2,}", "{0,2}", "{0}"]


def pattern_of(text, syntax="extended", flags=""):
    """The pattern as if it stood between slashes, at the start of a script."""
    cursor = Cursor(Piece(text + "/", syntax=syntax), 1, LOCALE)
    return parse_pattern(cursor.delimited("/", "test", is_pattern=True), flags.lower())


def engines_for(pattern):
    return TreeMatcher(pattern, pattern.tree, LOCALE, interruptible=False).shortcut()


def random_regex(rand, depth, *, atoms=ATOMS, anchors=ANCHORS, repeats=REPEATS, openers=("(",)):
    def piece(depth):
        if anchors and rand.random() < 0.1:
            return rand.choice(anchors)
        if not depth or rand.random() > 0.35:
            return rand.choice(atoms) + rand.choice(repeats)
        opener = rand.choice(openers)
        return f"{opener}{choice(depth - 1)})" + rand.choice(repeats) * (opener[-1] in "(:>")

    def choice(depth):
        lengths = [rand.randint(1, 3) for _ in range(rand.choice([1, 1, 2]))]
        return "|".join("".join(piece(depth) for _ in range(length)) for length in lengths)

    return choice(depth)


def random_subjects(rand, letters="aabbc ", count=8):
    return ["".join(rand.choices(letters, k=rand.randint(0, 7))) for _ in range(count)]


def all_spans(matches, groups):
    return [[match.span(group) for group in range(groups + 1)] for match in matches]
