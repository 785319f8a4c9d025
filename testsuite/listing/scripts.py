"""The forms of commands, the scripts that are made of them, and the texts that those run on."""

import itertools
import random
from typing import NamedTuple

# `@` stands for a label of the form's own. Every script is followed by the label `end`.
FORMS = [
    *"p P d D n N $!N g G h H x z = l".split(),
    *["a A", "i I", "c C", "tend", "Tend", "/b/bend", "/c/q5", "/b/d", "/a/!p"],
    *[r"s/a/x/", r"s/b*/-/2g", r"s/ /\n/", r"s/\n/+/p", r"y/b/\n/", ":@;s/ab/ba/;t@"],
    *["2,4d", "/a/,/c/s/$/r/", "/b/,+1c R", "0~2s/^/e/", "$,3c Z", "/c/{s/c/\\n/;P}"],
]
_USE_HOLD = "g G h H x".split()
_ADD_NEWLINE = [form for form in FORMS if "N" in form or "/\\n/" in form]
# They print the flag of t and the hold space, which would keep most scripts off the block path.
PROBES = ["tset", "s/^/unset:/", ":set", "x", "l", "x"]

SHORT_TEXT = b"a b\nab ab\n\nb a\nc a\nb\na"


class Script(NamedTuple):
    forms: tuple[str, ...]
    quiet: bool
    probed: bool

    @property
    def text(self):
        forms = [form.replace("@", f"own{number}") for number, form in enumerate(self.forms)]
        return "\n".join([*forms, ":end", *(PROBES if self.probed else [])])

    @property
    def may_not_end(self):
        """`D` restarts without reading, so it may spin if the hold space brings newlines back."""
        before = self.forms[: self.forms.index("D")] if "D" in self.forms else ()
        return any(form in ("g", "G", "x") for form in before)

    def count_of(self, forms):
        return sum(form in forms for form in self.forms)

    @property
    def doublings(self):
        """How many times a line may double text that the hold space or `D` hands on."""
        hands_on = self.count_of(_USE_HOLD) > 1 or "D" in self.forms
        return self.count_of(["G", "H", "s/b*/-/2g"]) if hands_on else 0

    def __str__(self):
        return f"{'-n ' * self.quiet}{self.text!r}"


def _variants(forms):
    scripts = [Script(forms, *flags) for flags in itertools.product([False, True], repeat=2)]
    return [script for script in scripts if not script.may_not_end]


def short_scripts(most=3):
    """Every script of up to so many forms, with and without -n, with and without the probes."""
    lengths = range(1, most + 1)
    lists = (forms for length in lengths for forms in itertools.product(FORMS, repeat=length))
    return [script for forms in lists for script in _variants(forms)]


def drawn_scripts(seed, count, lengths):
    """A sample. Half of the scripts keep to the forms that the block path may take."""
    rand, scripts = random.Random(seed), []
    stateless = [form for form in FORMS if form not in "n N $!N g h H x z = l".split()]
    while len(scripts) < count:
        forms = rand.choices(rand.choice([FORMS, stateless]), k=rand.choice(lengths))
        if variants := _variants(tuple(forms)):
            script = rand.choices(variants, weights=[4, 1, 2, 1])[0]
            scripts += [script] * (script.doublings <= 2)
    return scripts


def long_text(seed, size):
    """Lines like those of SHORT_TEXT. `c`, at which a form quits, comes only in the last tenth."""
    rand = random.Random(seed)
    early, late = (
        b"".join(bytes(rand.choices(letters, k=rand.randrange(40))) + b"\n" for _ in range(500))
        for letters in (b"ab defghijklmnop", b"abc defghijklmno")
    )
    return early * (size * 9 // 10 // len(early)) + late * (size // 10 // len(late) + 1) + b"a"


def large_scripts(seed, count):
    """A sample in which neither space can grow with the input. Probes would hide fast paths."""
    return [
        script._replace(probed=False)
        for script in drawn_scripts(seed, 4 * count, range(2, 7))
        if "H" not in script.forms and script.count_of(_USE_HOLD) < 2
        if "D" not in script.forms or script.count_of(_ADD_NEWLINE) < 2
    ][:count]
