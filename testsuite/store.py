"""GNU sed's results in expected/: for each case, `$ COMMAND`, its transcript and an empty line."""

import functools

from testsuite import SUITE
from testsuite.outcome import Outcome

FOLDER = SUITE / "expected"
NOT_RECORDED = "(no stored result: run `make record`)\n"


def expected(case):
    """The transcript that `case` must give."""
    if case.stated is not None:
        return Outcome(case.stated, b"", case.status).transcript()
    return load(case.topic).get(case.command, NOT_RECORDED)


@functools.cache
def load(topic):
    """Transcripts by command."""
    path = FOLDER / f"{topic}.txt"
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    entries = (f"{entry}\n".partition("\n") for entry in text.split("\n\n") if entry)
    return {heading.removeprefix("$ "): transcript for heading, _, transcript in entries}


def save(topic, transcripts):
    path = FOLDER / f"{topic}.txt"
    text = "".join(f"$ {command}\n{transcript}\n" for command, transcript in transcripts.items())
    if text:
        path.write_text(text, encoding="utf-8")
    else:
        path.unlink(missing_ok=True)
    load.cache_clear()
