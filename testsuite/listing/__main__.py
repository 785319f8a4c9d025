"""Run the whole listing, and a sample of longer scripts on large files. Status 1 if any differ."""

import argparse
import functools
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from testsuite import seds
from testsuite.listing import compare, scripts


def report(title, comparison, items, batch_size, jobs):
    """Print the differences and the counts, and return how many differences there are."""
    batches = [items[at : at + batch_size] for at in range(0, len(items), batch_size)]
    wrong, paths = 0, Counter()
    with ProcessPoolExecutor(jobs) as pool:
        for differences, taken in pool.map(comparison, batches):
            print(*[f"{line}\n" for line in differences], sep="", end="", flush=True)
            wrong += len(differences)
            paths += taken
    print(f"{title}: {len(items)} scripts, {wrong} differences")
    for path, count in paths.most_common():
        print(f"  {count:7} took: {path}", flush=True)
    return wrong


def main():
    parser = argparse.ArgumentParser(prog="python -m testsuite.listing", description=__doc__)
    parser.add_argument("--forms", type=int, default=3, help="list scripts of up to so many forms")
    parser.add_argument("--longer", type=int, default=5000, help="longer scripts, on a few lines")
    parser.add_argument("--large", type=int, default=200, help="longer scripts, on large files")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    options = parser.parse_args()
    gnu = seds.find_gnu() or sys.exit(seds.NO_GNU_SED)
    on_lines = functools.partial(compare.compare_short, gnu=gnu)
    on_files = functools.partial(compare.compare_large, gnu=gnu)
    longer = scripts.drawn_scripts(options.seed, options.longer, range(4, 8))
    large = list(enumerate(scripts.large_scripts(options.seed, options.large)))
    wrong = report("listed", on_lines, scripts.short_scripts(options.forms), 500, options.jobs)
    wrong += report("longer", on_lines, longer, 500, options.jobs)
    on_layers = functools.partial(compare.compare_layers, gnu=gnu)
    layered = scripts.short_scripts(min(options.forms, 2)) + longer
    wrong += report("through the layers", on_layers, layered, 500, options.jobs)
    wrong += report("on large files", on_files, large, 5, options.jobs)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
