"""Read the case tables in cases/.

A case is one line of bash that calls `sed`, with up to two trailing comments:

    COMMAND #: MARK... #=> TEXT

TEXT, in which backslash escapes count, is the standard output that is right whatever GNU sed
prints. Such a case must also show no traceback, and end with status 0, or with N if it has the
mark `status=N`. The other marks are `heavy` (too large for tiny blocks or tracing), `windows`
(for that system alone), and the needs of needs.py.
Lines that start with `#` are comments.
"""

import re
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
    status: int = 0  # It goes with `stated`.

    def __str__(self):
        return f"{self.topic}:{self.number}"

    @property
    def heavy(self):
        return "heavy" in self.marks

    @property
    def needs(self):
        named_locales = [name for name in locales.NAMES if name in self.command]
        return [mark for mark in self.marks if mark not in ("heavy", "windows")] + named_locales

    def transcript(self, sed, variables=()):
        """Run the case. Where its result is stated, files and ordinary messages do not count."""
        outcome = shell.run(self.command, sed, {"LOCPATH": str(locales.FOLDER), **dict(variables)})
        if self.stated is not None:
            crash = outcome.stderr if b"Traceback" in outcome.stderr else b""
            outcome = Outcome(outcome.stdout, crash, outcome.status)
        return outcome.transcript()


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
    status = re.search(r"\bstatus=(\d+)", marks)
    others = tuple(mark for mark in marks.split() if not mark.startswith("status="))
    return Case(topic, number, command, others, stated, int(status[1]) if status else 0)
