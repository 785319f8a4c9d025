"""Decide whether a sed agrees with GNU sed on a trial, allowing for the documented differences."""

import re
import signal
from collections.abc import Callable
from dataclasses import dataclass, replace

from testsuite import seds
from testsuite.fuzz import runner
from testsuite.outcome import difference

GNU_SECONDS = 1
TESTED_SECONDS = 10

# Differences that the generators cannot steer clear of, from docs/compatibility.md: a pattern
# for GNU sed's message, and one for the trial's case.
DOCUMENTED = [
    (rb"unknown option to `s'", r"--posix.*[^\\][/|,][gpIMm\d]*i"),
    (rb"multiple `!'s", r"--posix"),
    (rb"only uses one address", r"--posix.*,.*l"),
    (rb"incomplete command", r"--posix.* -e "),
    (rb"unterminated", r"\[([:.=])[^]]*\1\1\]"),
    (rb"Invalid collation character", r"[^ -~]-|-[^ -~]|\\[dox\d]"),
]
# GNU sed misjudges a \B after something that may be repeated no times, such as `a*`.
NON_EDGE_AFTER_REPEAT = re.compile(r"([*?}](?:\\?[)+])*)\\B")


@dataclass(frozen=True)
class Verdict:
    kind: str
    strategy: str = ""
    diff: str = ""
    status: int = 0  # GNU sed's. Shrinking keeps it, lest a wrong result turn into a syntax error.
    timed_out: bool = False


AGREED = Verdict("agreed")
EXCUSED = Verdict("documented")
UNANSWERED = Verdict("unanswered")  # GNU sed crashed, or met a limit.
DISAGREED = "disagreed"


@dataclass(frozen=True)
class Judge:
    """Each field is a `start`, as runner.run takes it."""

    gnu: Callable
    tested: Callable

    def verdict(self, trial, strategies=tuple(seds.STRATEGIES)):
        wanted = runner.run(trial, self.gnu, {}, GNU_SECONDS)
        if wanted.status < 0 or b"memory exhausted" in wanted.stderr.lower():
            return UNANSWERED
        for strategy in strategies:
            got = runner.run(trial, self.tested, seds.STRATEGIES[strategy], TESTED_SECONDS)
            if diff := difference(_essence(wanted), _essence(got)):
                timed_out = got.status == -signal.SIGALRM
                found = Verdict(DISAGREED, strategy, diff, wanted.status, timed_out)
                is_known = _documented(trial, wanted) or self._is_due_to_non_edge(trial, wanted)
                return EXCUSED if is_known else found
        return AGREED

    def _is_due_to_non_edge(self, trial, wanted):
        """Only if all strategies agree with each other, and with GNU sed once the \\B is a \\b."""
        pieces = tuple(NON_EDGE_AFTER_REPEAT.sub(r"\1\\b", piece) for piece in trial.pieces)
        if pieces == trial.pieces:
            return False
        outcomes = [
            runner.run(trial, self.tested, variables, TESTED_SECONDS)
            for variables in seds.STRATEGIES.values()
        ]
        return (
            len({_essence(outcome) for outcome in outcomes}) == 1
            and outcomes[0].stderr == wanted.stderr
            and self.verdict(replace(trial, pieces=pieces)) == AGREED
        )


def _essence(outcome):
    """The transcript, less the usage text and the `w` files that GNU opens for a bad script."""
    if b"Usage: " in outcome.stderr:
        outcome = replace(outcome, stderr=outcome.stderr.partition(b"Usage: ")[0])
    if re.match(rb"sed: (-e expression|file \S+ line|can't find label)", outcome.stderr):
        outcome = replace(outcome, changes=())
    return outcome.transcript()


def _documented(trial, wanted):
    case = trial.as_case()
    return any(re.search(said, wanted.stderr) and re.search(run, case) for said, run in DOCUMENTED)
