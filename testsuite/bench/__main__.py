"""Time gsed-py beside GNU sed 4.9 and any other sed. The tables come out as Markdown."""

import argparse
import os
import shlex
import shutil
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from testsuite import seds
from testsuite.bench import inputs
from testsuite.bench.chart import chart
from testsuite.bench.timing import GNU_TIME, measure, seconds_of

PARTS = ("speed", "start-up", "scaling")
SHORT_EDITS = [["s/l/x/"], ["-E", "s/[a-l]+/x/"], ["-i", "s/q.*/x/"]]
SHORT_RUNS = 100
SCALING = [
    ("prose", "H;$!d;x"),
    ("prose", ":a;N;$!ba"),
    ("prose", "/./H;$!d;x"),
    ("prose", ":a;N;/^zzz/!ba"),
    ("one-line", "s/[aeiou]/_/g"),
    ("one-line", "/.*y.*z/d"),
    ("prose", "s/the/THE/g"),
    ("prose", "$!N;P;D"),
]


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row("---", *["--:"] * (len(cells) - 1))


def workloads(wanted):
    lines = (Path(__file__).parent / "workloads.txt").read_text().splitlines()
    rows = [shlex.split(line) for line in lines if line and not line.startswith("#")]
    return [cells for cells in rows if not wanted or wanted.intersection(cells[:2])]


def speed(options, folder, gnu):
    """Returns whether every result of ours was right."""
    programs = [gnu, seds.OURS, *options.sed]
    heading("workload", "GNU s", "ours s", "ratio", "peak MB", *(p.name for p in options.sed))
    bars, ratios, all_right = [], defaultdict(list), True
    for name, group, kind, *arguments in workloads(set(options.only)):

        def run(program, kind=kind, arguments=arguments):
            files = inputs.make(kind, options.mb, folder)
            edited = files[0].parent if kind == "tree" else None
            return measure([program, *arguments, *files], options.locale, folder, edited)

        rounds = [list(map(run, programs)) for _ in range(options.runs)]
        theirs, ours, *_ = best = list(map(min, zip(*rounds, strict=True)))
        shown = [
            f"{theirs.seconds / one.seconds:.2f}"
            if all(found[place].digest == theirs.digest for found in rounds)
            else "WRONG"
            for place, one in enumerate(best)
        ]
        row(
            name,
            f"{theirs.seconds:.3f}",
            f"{ours.seconds:.3f}",
            shown[1],
            f"{ours.megabytes:.0f}",
            *shown[2:],
        )
        all_right &= shown[1] != "WRONG"
        bars.append((name, group, theirs.seconds / ours.seconds))
        ratios[group].append(bars[-1][2])
    heading("group", "geometric mean", "worst")
    for group, found in ratios.items():
        row(group, f"{statistics.geometric_mean(found):.2f}", f"{min(found):.2f}")
    if options.chart:
        options.chart.write_text(chart(bars, f"GNU sed's time over gsed-py's, {options.locale}"))
    return all_right


def start_up(options, folder):
    """Each run is set against the run of Python just before it, since a machine's pace drifts."""
    (path := folder / "one-line").write_text("hello\n")
    heading("one-line edit", "ms", "times `python -c 'import re'`")
    commands = [
        [sys.executable, "-c", "import re"],
        *([seds.OURS, *words, path] for words in SHORT_EDITS),
    ]
    rounds = [
        [seconds_of(command, options.locale) for command in commands] for _ in range(SHORT_RUNS)
    ]
    for place, words in enumerate(SHORT_EDITS, start=1):
        milliseconds = statistics.median(found[place] for found in rounds) * 1000
        ratio = statistics.median(found[place] / found[0] for found in rounds)
        row(f"`{shlex.join(words)}`", f"{milliseconds:.0f}", f"{ratio:.2f}")


def scaling(options, folder):
    heading("script", "input", "10 MB, s", "100 MB, s", "growth", "peak MB")
    for kind, script in SCALING:
        commands = ([seds.OURS, script, *inputs.make(kind, size, folder)] for size in (10, 100))
        small, large = (
            min(measure(command, options.locale, folder) for _ in range(options.runs))
            for command in commands
        )
        times = (
            f"{small.seconds:.2f}",
            f"{large.seconds:.2f}",
            f"{large.seconds / small.seconds:.1f}",
        )
        row(f"`{script}`", kind, *times, f"{large.megabytes:.0f}")


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m testsuite.bench", description=__doc__)
    parser.add_argument("only", nargs="*", metavar="NAME", help="workloads or groups; default: all")
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all")
    parser.add_argument("--sed", action="append", default=[], type=program, help="another sed")
    parser.add_argument("--locale", default="C.UTF-8")
    parser.add_argument("--mb", type=int, default=50)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--chart", type=Path, help="write an SVG chart to this file")
    return parser.parse_args()


def program(name):
    return Path(shutil.which(name) or sys.exit(f"there is no program {name}")).absolute()


def main():
    options = parse_options()
    parts = options.part or (PARTS[:1] if options.only else PARTS)
    gnu = seds.find_gnu() or sys.exit(seds.NO_GNU_SED)
    if not os.path.exists(GNU_TIME):
        sys.exit("the benchmark needs GNU time (Debian: time)")
    with tempfile.TemporaryDirectory() as name:
        all_right = "speed" not in parts or speed(options, Path(name), gnu)
        if "start-up" in parts:
            start_up(options, Path(name))
        if "scaling" in parts:
            scaling(options, Path(name))
    return not all_right


if __name__ == "__main__":
    sys.exit(main())
