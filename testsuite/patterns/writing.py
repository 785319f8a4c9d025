"""Write a command at random, with lines that it matches and lines that it nearly matches.

An engine's optimiser looks for words, lists of words and sets with counts. Patterns made of
single letters never wake it, so these are made of what real scripts hold.
"""

import random
import string
from collections.abc import Callable
from dataclasses import dataclass

WORDS = """WARN INFO ERROR DEBUG GET POST PUT DELETE foo bar baz foobar the then an and is id user
username name host localhost port http https www com true false on off v x ab abc aa Jan Jun Jul
0 1 10 200 404 2024 src lib tmp TODO""".split()
WIDE_WORDS = "café straße naïve Ñu жизнь ΣΟΦΊΑ ÿĀ 日本 é".split()
MARKS = [*" ,:=-_#\"'@<>;", r"\.", r"\/", r"\(", r"\[", r"\*", r"\$", ": ", " = ", ", ", r"\t"]
LOWER, UPPER, DIGITS = string.ascii_lowercase, string.ascii_uppercase, string.digits
TEXT = LOWER + UPPER + DIGITS + '  ,.:=-_/"#'
# Each set, and characters that mostly belong to it.
SETS = {
    **dict.fromkeys(["[0-9]", "[[:digit:]]", "[1-9]", "[0-9.]"], DIGITS),
    **dict.fromkeys(["[a-z]", "[[:lower:]]", "[a-z-]", "[aeiou]", "[^A-Z]"], LOWER),
    **dict.fromkeys(["[A-Z]", "[[:upper:]]", "[A-Z_]"], UPPER),
    **dict.fromkeys(["[A-Za-z]", "[[:alpha:]]", "[^0-9]"], LOWER + UPPER),
    **dict.fromkeys([r"\w", "[A-Za-z0-9_]", "[[:alnum:]]", "[a-z0-9._-]"], LOWER + DIGITS),
    **dict.fromkeys(["[0-9a-f]", "[[:xdigit:]]"], DIGITS + "abcdef"),
    **dict.fromkeys([r"\s", "[[:space:]]", r"[ \t]", "[[:blank:]]", " "], "  \t"),
    **dict.fromkeys([r"\W", "[[:punct:]]", "[,;:]", "[-+]", "[\"']"], ",;:-+\"'"),
    **dict.fromkeys([".", ".", "[^ ]", r"\S", "[^,]", '[^"]', "[^=]", "[^:#]"], TEXT),
    "[Yy]": "Yy",
    "[01]": "01",
    "0": "0",
    "s": "s",
}
WIDE_SETS = {
    "[éèê]": "éèê",
    "[^é]": "éaж",
    "[а-я]": "жизнь",
    "[ÿĀ耀耂耄耆耈耊而耎]": "ÿĀ耀",
    "é": "é",
}
SET_COUNTS = [(1, 1), (0, 1), (0, None), (0, None), (1, None), (1, None), (2, 2), (3, 3), (4, 4)]
SET_COUNTS += [(0, 2), (0, 3), (0, 8), (1, 2), (1, 3), (2, 4), (2, None), (3, None)]
SET_COUNTS = SET_COUNTS * 6 + [(6, 12), (40, 40)]
GROUP_COUNTS = [(1, 1)] * 12 + [(0, 1), (0, 1), (0, None), (1, None), (2, 2), (3, 3), (0, 2)]
GROUP_COUNTS += [(1, 3), (2, None), (0, 0)]
USUAL_ITEMS = 4
REPLACEMENTS = ["", "", "X", " ", "<&>", "new text", r"\U&", r"\u&!", r"$1\\", "é"]
WITH_GROUPS = [r"\1", r"[\1]", r"\1\1", r"\L\1\E&", r"\u\1"]


@dataclass
class Piece:
    """A part of a pattern, and a function that gives text which it mostly matches."""

    source: str
    sample: Callable[[], str] = str


@dataclass
class Trial:
    script: str  # `/pattern/d`, or an `s`.
    syntax: str
    lines: list[str]

    def __str__(self):
        return f"{'-P' if self.syntax == 'perl' else '-E'} {self.script!r} on {self.lines!r}"


class Writer:
    def __init__(self, rand):
        self.rand = rand
        self.perl = self.chance(0.2)
        self.wide = self.chance(0.1)
        self.words = WORDS + WIDE_WORDS * 3 * self.wide
        self.groups = self.items = 0
        self.closed = {}  # For each finished group, what it sampled last.

    def chance(self, share):
        return self.rand.random() < share

    def pattern(self):
        pattern = self.anchored(self.sequence(2, self.rand.choice([1, 2, 2, 3, 3, 4, 5])))
        if self.chance(0.08):
            pattern = self.either([pattern, self.anchored(self.sequence(1, 2))])
        return pattern

    def trial(self, pattern):
        lines = [self.line(pattern) for _ in range(self.rand.randint(5, 8))]
        if self.chance(0.2):  # Where matches are rare, the lines that may match are sought first.
            lines += ["~"] * 40
        return Trial(self.command(pattern.source), "perl" if self.perl else "extended", lines)

    def command(self, source):
        pick, flags = self.rand.choice, "I" * self.chance(0.1) + "M" * self.chance(0.02)
        if self.chance(0.35):
            return f"/{source}/{flags}d"
        replacements = REPLACEMENTS + WITH_GROUPS * 2 * bool(self.groups)
        replacements += [r"\2 \1", r"\2=\U\1"] * 3 * (self.groups > 1)
        return f"s/{source}/{pick(replacements)}/{flags}{pick(['', '', 'g', 'g', 'g', '2', '2g'])}"

    def line(self, pattern):
        """Matches, damaged matches and other words, at every distance from the start."""
        pieces = []
        for _ in range(self.rand.choice([0, 1, 1, 1, 2, 3, 5])):
            text = pattern.sample() if self.chance(0.7) else self.rand.choice(self.words)
            if text and self.chance(0.25):
                place = self.rand.randrange(len(text))
                text = text[:place] + self.rand.choice(["", "x", "7", " "]) + text[place + 1 :]
            pieces.append(text)
        return self.rand.choice(["", " ", " ", ", "]).join(pieces)[:90]

    def anchored(self, piece):
        edges = [r"\b", r"\b", r"\B"]
        before = self.rand.choice([""] * 9 + ["^"] * 4 + edges + [r"\<"] * (not self.perl))
        after = self.rand.choice([""] * 10 + ["$"] * 3 + edges + [r"\>"] * (not self.perl))
        return Piece(before + piece.source + after, piece.sample)

    def sequence(self, depth, length):
        pieces = [self.item(depth) for _ in range(length)]
        source = "".join(piece.source for piece in pieces)
        return Piece(source, lambda: "".join([piece.sample() for piece in pieces]))

    def either(self, pieces):
        source = "|".join(piece.source for piece in pieces)
        return Piece(source, lambda: self.rand.choice(pieces).sample())

    def item(self, depth):
        self.items += 1
        roll = self.rand.random()
        if roll < 0.25 and depth:
            return self.counted(self.group(depth), GROUP_COUNTS)
        if roll < 0.6:
            source, members = self.rand.choice([*SETS.items(), *[*WIDE_SETS.items()] * self.wide])
            members += "éж" * (self.wide and len(members) > 30)
            return self.counted(Piece(source, lambda: self.rand.choice(members)), SET_COUNTS)
        if roll < 0.63 and self.closed:
            number = self.rand.choice(list(self.closed))
            source = f"(?:\\{number})" if self.perl else f"\\{number}"
            return Piece(source, lambda: self.closed[number])
        if roll < 0.68 and self.perl:
            return Piece(f"(?{self.rand.choice(['=', '!', '<=', '<!'])}{self.word().source})")
        return self.word()

    def word(self):
        source = self.rand.choice(MARKS if self.chance(0.35) else self.words)
        text = source.replace(r"\t", "\t").replace("\\", "")
        return Piece(source, lambda: text.swapcase() if self.chance(0.05) else text)

    def group(self, depth):
        self.groups += 1
        number, roll = self.groups, self.rand.random()
        if roll < 0.45:
            body = self.either([self.word() for _ in range(self.rand.choice([2, 2, 3, 5]))])
        elif roll < 0.52:
            body = self.either([Piece(self.rand.choice("^$")), self.word()])
        elif roll < 0.62:
            body = self.either([self.sequence(0, self.rand.randint(1, 2)) for _ in range(2)])
        else:
            body = self.sequence(depth - 1, self.rand.randint(1, 3))
        if number < 10:
            self.closed[number] = ""

        def sample():
            self.closed[number] = body.sample()
            return self.closed[number]

        return Piece(f"({body.source})", sample)

    def counted(self, piece, counts):
        least, most = self.rand.choice(counts)
        usual = {(1, 1): "", (0, 1): "?", (0, None): "*", (1, None): "+"}
        bounds = f"{least}" if least == most else f"{least},{most or ''}"
        count = usual.get((least, most), f"{{{bounds}}}")
        lazy = "?" * bool(count and self.perl and self.chance(0.25))
        upper = least + 3 if most is None else min(most, least + 3)

        def sample():
            return "".join([piece.sample() for _ in range(self.rand.randint(least, upper))])

        return Piece(piece.source + count + lazy, sample)


def trial(seed, number):
    """Long patterns are rare in scripts, and slow to study. So most are written again."""
    rand = random.Random(f"{seed} {number}")
    while True:
        writer = Writer(rand)
        pattern = writer.pattern()
        if writer.items <= USUAL_ITEMS or writer.chance(0.03):
            return writer.trial(pattern)
