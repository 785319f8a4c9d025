"""Hold every engine to the plain path on random patterns. Status 1 if any result differs."""

import argparse
import functools
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from testsuite.patterns.compare import compare

BATCH = 1000


def main():
    parser = argparse.ArgumentParser(prog="python -m testsuite.patterns", description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first pattern")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.count)
    batches = [numbers[at : at + BATCH] for at in range(0, len(numbers), BATCH)]
    wrong, total = 0, Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for differences, ran in pool.map(functools.partial(compare, options.seed), batches):
            print(*[f"{line}\n" for line in differences], sep="", end="", flush=True)
            wrong += len(differences)
            total += ran
    print(f"seed {options.seed}: {options.count} patterns, {wrong} differences")
    for name, count in total.most_common():
        print(f"  {count:8} {name}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
