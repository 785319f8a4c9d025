"""Random input, from so few characters that random patterns match it often."""

from dataclasses import dataclass

# With no e, r or w among them, input that a command line takes for a script can do no harm.
ASCII = "aaaabbbccA B_1.,-"
WIDE = "ééÉжßΣ€𝄞"
STRAY = "\udcff\udce9\udc80"


@dataclass(frozen=True)
class Alphabet:
    locale: str
    beyond_ascii: str = ""

    @property
    def variables(self):
        return (("LC_ALL", self.locale),) if self.locale == "C" else ()

    @property
    def letters(self):
        """The characters for scripts."""
        return "aaabbcAB _1" + "".join(c for c in self.beyond_ascii[:4] if c not in STRAY)

    @property
    def allows_empty_steps(self):
        """After an empty match GNU sed steps by one byte, which cuts a character in half."""
        return self.locale == "C" or not self.beyond_ascii

    @property
    def allows_case_conversion(self):
        """GNU sed turns high bytes into \\377 when it converts them in the C locale."""
        return self.locale != "C" or not self.beyond_ascii

    def line(self, rand, longest=9):
        return "".join(rand.choices(ASCII + self.beyond_ascii, k=rand.randint(0, longest)))

    def text(self, rand, lines, separator="\n"):
        """Lines, now and then a long one, and now and then no final separator."""
        parts = [self.line(rand, 90 if rand.random() < 0.02 else 9) for _ in range(lines)]
        if separator != "\n":
            parts = [part.replace(",", "\n") for part in parts]
        return separator.join(parts) + (separator if lines and rand.random() < 0.75 else "")


ASCII_ALPHABETS = [Alphabet("C.UTF-8"), Alphabet("C.UTF-8"), Alphabet("C")]
ALPHABETS = [
    *ASCII_ALPHABETS,
    Alphabet("C.UTF-8", WIDE),
    Alphabet("C.UTF-8", "é" + STRAY),
    Alphabet("C", "é" + STRAY),
]
