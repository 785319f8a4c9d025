"""Compare random cases with GNU sed 4.9. The output is a case table of the disagreements."""

import argparse
import functools
import multiprocessing
import os
import random
import sys
import textwrap
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from testsuite import seds
from testsuite.fuzz import runner
from testsuite.fuzz.generators import GENERATORS
from testsuite.fuzz.judge import AGREED, DISAGREED, EXCUSED, UNANSWERED, Judge
from testsuite.fuzz.shrink import shrink

KINDS = [AGREED.kind, EXCUSED.kind, UNANSWERED.kind, DISAGREED]
DIFF_LINES = 14


@functools.cache
def judge_for(program):
    tested = runner.preloaded() if program == seds.OURS else runner.executed(program)
    return Judge(runner.executed(seds.find_gnu()), tested)


def examine(options, generator, number):
    """The kind of verdict on one trial and, for a disagreement, its report."""
    judge = judge_for(options.sed)
    trial = GENERATORS[generator](random.Random(f"{options.seed} {generator} {number}"))
    verdict = judge.verdict(trial)
    if verdict.kind != DISAGREED:
        return verdict.kind, "", ""
    if verdict.timed_out:  # Each step of shrinking would wait for the time limit again.
        heading = f"# {generator} {number}, strategy {verdict.strategy}: no answer in time\n"
        return DISAGREED, trial.as_case(), heading
    strategies = [verdict.strategy]

    def still_fails(smaller):
        found = judge.verdict(smaller, strategies)
        return (found.kind, found.status) == (DISAGREED, verdict.status)

    if options.shrink:
        trial = shrink(trial, still_fails)
    diff = judge.verdict(trial, strategies).diff or verdict.diff
    shown = "".join(diff.splitlines(keepends=True)[2 : 2 + DIFF_LINES])
    heading = f"# {generator} {number}, strategy {verdict.strategy} (- GNU sed, + tested)\n"
    return DISAGREED, trial.as_case(), heading + textwrap.indent(shown, "#   ")


def campaign(options, generator, pool):
    """Print each new disagreement of one generator, then its counts. Return how many it found."""
    counts, seen = Counter(), set()
    numbers = range(max(1, options.cases // len(options.generators)))
    examined = pool.map(functools.partial(examine, options, generator), numbers, chunksize=5)
    for kind, case, comment in examined:
        counts[kind] += 1
        if case and case not in seen:
            seen.add(case)
            print(comment + case, flush=True)
    tally = ", ".join(f"{counts[kind]} {kind}" for kind in KINDS)
    print(f"# {generator}, seed {options.seed}: {len(numbers)} cases, {tally}", flush=True)
    return counts[DISAGREED]


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m testsuite.fuzz", description=__doc__)
    parser.add_argument("generators", nargs="*", metavar="GENERATOR", help=", ".join(GENERATORS))
    parser.add_argument("--cases", type=int, default=600, help="in all, shared by the generators")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--sed", type=Path, default=seds.OURS, help="the path of another sed to test"
    )
    parser.add_argument("--no-shrink", dest="shrink", action="store_false")
    options = parser.parse_args()
    options.generators = options.generators or list(GENERATORS)
    options.sed = options.sed.absolute()
    if unknown := set(options.generators) - set(GENERATORS):
        parser.error(f"no generator is called {unknown.pop()}")
    return options


def main():
    options = parse_options()
    if not seds.find_gnu():
        sys.exit(seds.NO_GNU_SED)
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("fork")) as pool:
        found = [campaign(options, generator, pool) for generator in options.generators]
    return any(found)


if __name__ == "__main__":
    sys.exit(main())
