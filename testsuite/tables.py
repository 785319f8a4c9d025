"""Read the case tables in cases/.

A case is one line of bash that calls `sed`, with up to two trailing comments:

    COMMAND #: MARK... #=> TEXT

A mark is `heavy` (too large for tiny blocks or tracing) or a need, as in needs.py. TEXT, in which
backslash escapes count, is the standard output that is right whatever GNU sed prints.
Lines that start with `#` are comments.
"""

from dataclasses import dataclass

from testsuite import SUITE, locales, shell
from testsuite.outcome import Outcome

FOLDER = SUITE / "cases"


@dataclass(frozen=True)
class Case:
    topic: str
    number: int
    command: str
    marks: tuple[str, ...]
    stated: bytes | None

    def __str__(self):
        return f"{self.topic}:{self.number}"

    @property
    def heavy(self):
        return "heavy" in self.marks

    @property
    def needs(self):
        named_locales = [name for name in locales.NAMES if name in self.command]
        return [mark for mark in self.marks if mark != "heavy"] + named_locales

    def transcript(self, sed, variables=()):
        """Run the case. Where its result is stated, only standard output counts."""
        outcome = shell.run(self.command, sed, {"LOCPATH": str(locales.FOLDER), **dict(variables)})
        return (outcome if self.stated is None else Outcome(outcome.stdout, b"", 0)).transcript()


def topics():
    return sorted(path.stem for path in FOLDER.glob("*.txt"))


def load(topic):
    lines = (FOLDER / f"{topic}.txt").read_text(encoding="utf-8").split("\n")
    rows = enumerate(lines, start=1)
    return [parse(topic, number, line) for number, line in rows if line and line[0] != "#"]


def parse(topic, number, line):
    line, arrow, text = line.partition(" #=> ")
    command, _, marks = line.partition(" #: ")
    stated = text.encode().decode("unicode_escape").encode("latin-1") if arrow else None
    return Case(topic, number, command, tuple(marks.split()), stated)
