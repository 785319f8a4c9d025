"""Random well-formed regular expressions."""

import re
from dataclasses import dataclass, replace

CLASSES = ["alpha", "digit", "alnum", "upper", "lower", "space", "blank", "punct", "print"]
MEMBERS = ["a-c", "A-Z", "0-9", ".", "*", "\\n", "[.a.]", "[=b=]", *(f"[:{c}:]" for c in CLASSES)]
SINGLES = [".", ".", ".", "\\w", "\\W", "\\s", "\\S", "\\.", "\\n", "\\x61", "-"]
BOUNDARIES = ["\\b", "\\B", "\\<", "\\>", "\\`", "\\'", "^", "$"]
REPEATS = ["*", "*", "*", "+", "+", "?", "?", "{2}", "{1,2}", "{0,2}", "{2,}", "{,1}"]


@dataclass(frozen=True)
class Regex:
    text: str
    can_be_empty: bool
    groups: int = 0  # How many a replacement may refer to.
    has_anchor: bool = False


class RegexWriter:
    """Writes one regex, and steers clear of the differences in docs/regular-expressions.md.

    Groups are not referred to once a repeated group can match empty, or a group has a count with
    a wide range. No group with an anchor gets a count or a `+`.
    """

    def __init__(self, rand, alphabet, extended):
        self.rand, self.alphabet, self.extended = rand, alphabet, extended
        self.opened = 0
        self.closed = {}  # Whether each finished group can be empty, by number.
        self.groups_are_exact = True

    def regex(self, depth):
        body = self._choice(depth)
        return Regex(body.text, body.can_be_empty, min(self.opened, 9) * self.groups_are_exact)

    def _operator(self, text):
        return text if self.extended else re.sub(r"[(){}|+?]", r"\\\g<0>", text)

    def _choice(self, depth):
        earlier, finished, branches = dict(self.closed), {}, []
        for _ in range(self.rand.choice([1, 1, 1, 2, 2, 3]) if depth else 1):
            self.closed = dict(earlier)  # A branch cannot refer to the groups of another.
            branches.append(self._sequence(depth))
            finished |= self.closed
        self.closed = finished
        text = self._operator("|").join(branch.text for branch in branches)
        has_anchor = any(branch.has_anchor for branch in branches)
        return Regex(text, any(branch.can_be_empty for branch in branches), has_anchor=has_anchor)

    def _sequence(self, depth):
        parts = [self._piece(depth) for _ in range(self.rand.choice([1, 1, 2, 2, 3, 4]))]
        start, end = (anchor * (self.rand.random() < 0.1) for anchor in "^$")
        text = start + "".join(part.text for part in parts) + end
        has_anchor = bool(start or end) or any(part.has_anchor for part in parts)
        return Regex(text, all(part.can_be_empty for part in parts), has_anchor=has_anchor)

    def _piece(self, depth):
        if self.rand.random() < 0.06:
            return Regex(self.rand.choice(BOUNDARIES), True, has_anchor=True)
        atom = self._atom(depth)
        if self.rand.random() < 0.6:
            return atom
        repeat = self.rand.choice("*?" if atom.has_anchor else REPEATS)
        is_counted_group = repeat == "{0,2}" and atom.text.endswith(")")
        self.groups_are_exact &= not (atom.can_be_empty or is_counted_group)
        optional = repeat.startswith(("*", "?", "{0", "{,"))
        text = atom.text + self._operator(repeat)
        return replace(atom, text=text, can_be_empty=atom.can_be_empty or optional)

    def _atom(self, depth):
        roll = self.rand.random()
        if roll < 0.22 and depth:
            return self._group(depth - 1)
        if roll < 0.3 and self.closed and self.groups_are_exact:
            number = self.rand.choice(list(self.closed))
            return Regex(f"\\{number}", self.closed[number])
        if roll < 0.72:
            return Regex(self.rand.choice(self.alphabet.letters), False)
        return Regex(self.rand.choice(SINGLES) if roll < 0.87 else self._bracket(), False)

    def _group(self, depth):
        self.opened += 1
        number, body = self.opened, self._choice(depth)
        if number <= 9:
            self.closed[number] = body.can_be_empty
        return replace(body, text=self._operator("(") + body.text + self._operator(")"))

    def _bracket(self):
        members = self.rand.choices([*self.alphabet.letters, *MEMBERS], k=self.rand.randint(1, 3))
        opening = self.rand.choice(["[", "[", "[", "[^", "[^", "[]", "[^]"])
        return opening + "".join(members) + self.rand.choice(["]", "]", "]", "-]"])
