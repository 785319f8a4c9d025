"""The kinds of trial. Each generator makes one from a seeded `random.Random`."""

from testsuite.fuzz.scripts import ScriptWriter
from testsuite.fuzz.texts import ALPHABETS, ASCII_ALPHABETS
from testsuite.fuzz.trial import Trial

NOISE = [*"\\\\//{}[]()^$*+?.,;:!~&#=|-\n 0129acinpqsyIMgk", "\\(", "\\)", "\\{", "\\}", "[:", ":]"]
WORDS = [
    *"""-n -s -z -u -b -E -r -ns -nE -sn -i -i.bak -ni -ibak_* -l3 -l0 -k -nk -- --quiet --sil
    --separate --sep --null-data --zero --unbuffered --binary --debug --regexp-extended --r --posix
    --p --in-place --in=.old --follow-symlinks --fo --line-length=4 --l=2 --s --f --nul --n
    --quiet=1 --bogus -fscript --file=script""".split(),
    *["-l 5", "-l x", "--line-length 6", "-f script", "-f none"],
]
SHORT_SCRIPTS = r"p 2d $= l F s/a+/X/ s/a\|b/Y/g N 2q3 1~2!d $!{ }".split()


def some(rand, chances):
    return tuple(item for item, chance in chances.items() if rand.random() < chance)


def regex(rand):
    """One substitution that shows every group, over many subjects."""
    alphabet = rand.choice(ALPHABETS)
    options = some(rand, {"-E": 0.5, "-z": 0.15})
    writer = ScriptWriter(rand, alphabet, "-E" in options, lines=40)
    piece = writer.substitution(rand.choice([0, 1, 1, 2]), show_groups=True)
    stdin = alphabet.text(rand, writer.lines, _separator(options))
    return Trial(options, (piece,), stdin=stdin, variables=alphabet.variables)


def script(rand):
    """Every command and address form, over a few short files."""
    options = some(rand, {"-n": 0.3, "-s": 0.15, "-z": 0.1, "-i": 0.1, "-E": 0.3})
    options += some(rand, {"--posix": 0.05, "--debug": 0.1, "-u": 0.05})
    # Our trace spells high bytes differently, and --posix changes which regexes can match empty.
    alphabet = rand.choice(ASCII_ALPHABETS if {"--debug", "--posix"} & {*options} else ALPHABETS)
    writer = ScriptWriter(rand, alphabet, "-E" in options, lines=7)
    names = ("f1", "f2", "f3")[: rand.choice([1, 1, 2, 3])]
    files = [
        (name, alphabet.text(rand, rand.randint(0, 8), _separator(options)))
        for name in (*names, "side")
    ]
    variables = alphabet.variables + some(rand, {("POSIXLY_CORRECT", "1"): 0.04})
    return Trial(options, tuple(writer.statements(5)), names, "", tuple(files), variables)


def line_local(rand):
    """Scripts for the block path, over longer input."""
    return _long_trial(rand, stateful=0)


def skip_ahead(rand):
    """Scripts that can pass over lines, and may then leave the rest to the block path."""
    return _long_trial(rand, stateful=rand.choice([1, 1, 2]))


def _long_trial(rand, stateful):
    alphabet = rand.choice(ALPHABETS)
    options = some(rand, {"-n": 0.25, "-s": 0.1, "-z": 0.1, "-i": 0.1, "-E": 0.4})
    writer = ScriptWriter(rand, alphabet, "-E" in options, lines=rand.choice([20, 20, 60, 900]))
    pieces = [writer.skip_ahead() for _ in range(stateful)]
    pieces += [writer.line_local() for _ in range(rand.choice([0, 1, 1, 2]) + (not stateful))]
    if any("D" in piece for piece in pieces):  # With anything else, it could restart for ever.
        pieces = [piece for piece in pieces if "D" in piece][:1]
    names = ("f1", "f2")[: rand.choice([1, 1, 1, 2])]
    files = tuple((name, alphabet.text(rand, writer.lines, _separator(options))) for name in names)
    return Trial(options, tuple(pieces), names, "", files, alphabet.variables)


def command_line(rand):
    """Options in every spelling and order, right and wrong, around simple scripts."""
    groups = [word.split() for word in rand.choices(WORDS, k=rand.randint(0, 3))]
    for piece in rand.choices(SHORT_SCRIPTS, k=rand.choice([1, 1, 2])):
        spellings = [[piece], ["-e", piece], [f"-e{piece}"], ["-ne", piece], [f"--expr={piece}"]]
        groups.append(rand.choice(spellings))
    operands = [
        [name] for name in rand.choices(["f1", "f1", "f2", "-", "none"], k=rand.randint(0, 3))
    ]
    groups += operands
    if rand.random() < 0.4:
        rand.shuffle(groups)
    ending = some(rand, {rand.choice(["-e", "-f", "-l", "--file"]): 0.03})
    f1, f2, stdin = (ASCII_ALPHABETS[0].text(rand, 3) for _ in range(3))
    files = (("f1", f1), ("f2", f2), ("script", rand.choice(["2p\n", "#n\n1p", "s/b/Z/\n\nk\n"])))
    arguments = (*(word for group in groups for word in group), *ending)
    variables = some(rand, {("POSIXLY_CORRECT", "1"): 0.1})
    return Trial(arguments, stdin=stdin, files=files, variables=variables)


def broken(rand):
    """A script with a few characters added, lost or changed. It runs in the sandbox."""
    alphabet = rand.choice(ASCII_ALPHABETS)
    options = ("--sandbox", *some(rand, {"-n": 0.2, "-E": 0.4, "--posix": 0.1}))
    writer = ScriptWriter(rand, alphabet, "-E" in options, lines=4)
    text = "".join(writer.statements(2))
    for _ in range(rand.choice([1, 1, 2, 3])):
        place = rand.randint(0, len(text))
        lost = rand.choice([0, 0, 1, 1, 2, len(text)])
        text = text[:place] + rand.choice(NOISE) * (rand.random() < 0.7) + text[place + lost :]
    stdin = alphabet.text(rand, writer.lines)
    if rand.random() < 0.2:
        return Trial((*options, "-fscript"), stdin=stdin, files=(("script", text),))
    return Trial((*options, "--"), (text,), stdin=stdin, variables=alphabet.variables)


def _separator(options):
    return "\0" if "-z" in options else "\n"


GENERATORS = {
    generator.__name__.replace("_", "-"): generator
    for generator in (regex, script, line_local, skip_ahead, command_line, broken)
}
