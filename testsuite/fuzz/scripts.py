"""Random well-formed scripts, as pieces that each end in their own separator.

They are harmless: `e` only runs `echo`, and files are only named inside the scratch folder.
They end: branches go forward, and the few loops use up text or input.
"""

import itertools

from testsuite.fuzz.regexes import Regex, RegexWriter

LINE_LOCAL = ["p;", "d;", "y/abc/Bca/;", "a after\n", "i before\n", "c other\n", "a\\\n 1\\\n2\n"]
SIMPLE = [f"{name};" for name in [*"=dhHlnNpPzF", "l 5", "l 1"]]
FILES = ["r side\n", "R side\n", "r none\n", "w out\n", "W out\n", "w /dev/stdout\n"]
SHELL = ["e echo ran\n", "{z;s/^/echo ran/;e\n};", "{z;s/^/echo ran/e;};"]
QUITS = ["q;", "Q;", "q5;", "Q7;"]
# A script has commands from one of these lists only: with both, `D` could restart for ever.
ADDING_LINES = ["g;", "G;", "x;", "x;", "y/a/\\n/;", "s/b/&\\n/;"]
RESTARTING = ["D;", "{$!N;P;D;};"]
LOOPS = ["{{:{0};s/aa/a/;t{0}\n}};", "{{:{0};$!{{N;b{0}\n}};}};", "{{:{0};/c/{{s/c//;b{0}\n}};}};"]
IDIOMS = r"""
    :all;N;$!ball; :all;$!{N;ball}; H;$!d;x; H;1h;$!d;g; 1h;1!H;$!d;g; H;${x;p};
    N; $!N; n; n;d; N;N; $!N;P;D; /./{H;$!d};x; G; x; h;G; /^$/N;/\n$/D; /a$/{N;s/\n//};
""".split()
CONVERSIONS = ["\\U", "\\L", "\\u", "\\l", "\\E"]
# The empty regex stands for whichever was used last.
LAST_USED = Regex("", can_be_empty=True)


class ScriptWriter:
    def __init__(self, rand, alphabet, extended, lines):
        self.rand, self.alphabet, self.extended, self.lines = rand, alphabet, extended, lines
        self.labels = (f"l{number}" for number in itertools.count())
        self.commands = LINE_LOCAL + SIMPLE + FILES + 2 * rand.choice([ADDING_LINES, RESTARTING])
        self.has_regex = False

    def chance(self, probability):
        return self.rand.random() < probability

    def regex(self, depth):
        if self.has_regex and self.chance(0.05):
            return LAST_USED
        self.has_regex = True
        return RegexWriter(self.rand, self.alphabet, self.extended).regex(depth)

    def modifiers(self, regex):
        return "".join(flag for flag in "IM" if regex.text and self.chance(0.1))

    def substitution(self, depth, show_groups=False):
        regex = self.regex(depth)
        groups = [f"\\{number + 1}" for number in range(regex.groups)]
        replacement = f"<{'|'.join(['&', *groups])}>" if show_groups else self._replacement(groups)
        repeats = self.alphabet.allows_empty_steps or not regex.can_be_empty
        which = self.rand.choice(["", "", "g", "g", "g", "2", "2g", "3"]) if repeats else ""
        return (
            f"s/{regex.text}/{replacement}/{which}{self.modifiers(regex)}{'p' * self.chance(0.15)};"
        )

    def _replacement(self, groups):
        parts = [*self.alphabet.letters, "&", "&", "&", "\\&", "\\\\", "\\t", "$1", *groups * 3]
        parts += CONVERSIONS * self.alphabet.allows_case_conversion
        return "".join(self.rand.choices(parts, k=self.rand.randint(0, 4)))

    def context(self):
        regex = self.regex(self.rand.choice([0, 0, 1]))
        return f"/{regex.text}/{self.modifiers(regex)}"

    def number(self):
        return str(self.rand.randint(1, self.lines + 1))

    def single_address(self):
        def step():
            return f"{self.rand.randint(0, 3)}~{self.rand.randint(1, 4)}"

        return self.rand.choice(
            [self.number, self.number, self.context, self.context, step, lambda: "$"]
        )()

    def range(self):
        if self.chance(0.1):
            return f"0,{self.context()}"
        first = self.single_address()
        if self.chance(0.25):
            return f"{first},{self.rand.choice('+~')}{self.rand.randint(0, 4)}"
        return f"{first},{self.single_address()}"

    def address(self):
        return self.rand.choice([self.single_address, self.range])() + "!" * self.chance(0.2)

    def line_local(self):
        """A command whose effect on a line depends on that line alone."""
        address = self.context() + "!" * self.chance(0.25) if self.chance(0.35) else ""
        if address and self.chance(0.15):
            return f"{address}{{{self.line_local()}{self.line_local()}}};"
        if self.chance(0.65):
            return address + self.substitution(self.rand.choice([0, 0, 1]))
        return address + self.rand.choice(LINE_LOCAL)

    def skip_ahead(self):
        """A command that only some stretch of the input reaches."""
        if self.chance(0.15):
            return self.single_address() + self.rand.choice(["q;", "{p;q;};", "Q;", "=;"])
        if self.chance(0.25):
            return self.rand.choice(IDIOMS).replace("all", next(self.labels))
        if self.chance(0.15):
            ends = f"{self.context()},{self.context()}{'!' * self.chance(0.2)}"
            return f"{ends}{{{self.line_local()}}};"
        body = self.line_local() if self.chance(0.7) else self.rand.choice(self.commands)
        return f"{self.address()}{{{body}}};"

    def statement(self, depth=2):
        """Any command or block."""
        if self.chance(0.05):
            return self.single_address() + self.rand.choice(QUITS)
        address = self.address() if self.chance(0.55) else ""
        roll = self.rand.random()
        if roll < 0.12 and depth:
            return f"{address}{{{''.join(self.statements(3, depth - 1))}}};"
        if roll < 0.35:
            return address + self.substitution(self.rand.choice([0, 0, 1]))
        if roll < 0.4:
            return address + self.rand.choice(LOOPS).format(next(self.labels))
        return address + self.rand.choice(SHELL if roll < 0.42 else self.commands)

    def statements(self, most, depth=2):
        """Up to `most` statements, and perhaps a branch over some of them."""
        pieces = [self.statement(depth) for _ in range(self.rand.randint(1, most))]
        if self.chance(0.35):
            source, target = sorted(self.rand.choices(range(len(pieces) + 1), k=2))
            label = next(self.labels) if self.chance(0.8) else ""
            address = self.address() if self.chance(0.5) else ""
            pieces.insert(target, f":{label};" if label else "# to the end\n")
            pieces.insert(source, f"{address}{self.rand.choice('bttT')}{label};")
        return pieces
