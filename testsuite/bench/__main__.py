"""Time gsed-py beside GNU sed 4.9 and any other sed. The tables come out as Markdown."""

import argparse
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections import defaultdict
from pathlib import Path

import gsed_py
from testsuite import seds
from testsuite.bench import inputs
from testsuite.bench.chart import chart
from testsuite.bench.timing import GNU_TIME, measure, seconds_of

PARTS = ("speed", "sizes", "rivals", "start-up", "library", "scaling")
HARD_SHARE = 0.4  # Of the size of the input.
SMALL_MEGABYTES = (1, 5)
# The input, an edit that means the same under -E and -P, and that edit for perl and for sd.
RIVALRIES = [
    ("log", "s/Mozilla/Browser/g", "s/Mozilla/Browser/g", ["Mozilla", "Browser"]),
    ("log", "s/[0-9]+/N/g", "s/[0-9]+/N/g", ["[0-9]+", "N"]),
    ("prose", r"s/\bthe\b/a/g", r"s/\bthe\b/a/g", [r"\bthe\b", "a"]),
    ("prose", r"s/^(\w+) (\w+)/\2 \1/", r"s/^(\w+) (\w+)/$2 $1/", [r"^(\w+) (\w+)", "$2 $1"]),
]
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
    ("prose", ":a;$!{N;ba};P;D"),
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


def race(commands, options, folder, kind, megabytes):
    """The best measurement of each command, or None if its result is not that of the first.

    A command is its words, and whether it gets just one core.
    """

    def run(words, one_core):
        files = inputs.make(kind, megabytes, folder)
        edited = files[0].parent if kind == "tree" else None
        return measure([*words, *files], options.locale, folder, edited, one_core=one_core)

    rounds = [[run(*command) for command in commands] for _ in range(options.runs)]
    wanted = rounds[0][0].digest
    return [
        min(runs) if all(one.digest == wanted for one in runs) else None
        for runs in zip(*rounds, strict=True)
    ]


def ratio(theirs, ours):
    return f"{theirs.seconds / ours.seconds:.2f}" if ours else "WRONG"


def speed(options, folder, gnu):
    """Returns whether every result of ours was right."""
    programs = [(gnu, False), (seds.OURS, False), (seds.OURS, True)]
    programs += [(other, False) for other in options.sed]
    others = [other.name for other in options.sed]
    heading("workload", "GNU s", "ours s", "ratio", "one core", "peak MB", *others)
    bars, ratios, all_right = [], defaultdict(list), True
    for name, group, kind, *arguments in workloads(set(options.only)):
        commands = [([program, *arguments], one_core) for program, one_core in programs]
        megabytes = options.mb * (HARD_SHARE if group == "hard" else 1)
        theirs, ours, alone, *rest = race(commands, options, folder, kind, megabytes)
        if not (ours and alone):
            all_right = False
            row(name, "WRONG")
            continue
        times = (f"{one.seconds:.3f}" for one in (theirs, ours))
        own = ratio(theirs, ours), ratio(theirs, alone), f"{ours.megabytes:.0f}"
        row(name, *times, *own, *(ratio(theirs, other) for other in rest))
        bars.append((name, group, theirs.seconds / ours.seconds))
        ratios[group].append((bars[-1][2], theirs.seconds / alone.seconds))
    heading("group", "geometric mean", "worst", "mean on one core")
    for group, found in ratios.items():
        both, alone = zip(*found, strict=True)
        figures = statistics.geometric_mean(both), min(both), statistics.geometric_mean(alone)
        row(group, *(f"{figure:.2f}" for figure in figures))
    if options.chart:
        options.chart.write_text(chart(bars, f"GNU sed's time over gsed-py's, {options.locale}"))
    return all_right


def sizes(options, folder, gnu):
    heading("bulk workloads on", "geometric mean", "worst")
    for megabytes in SMALL_MEGABYTES:
        ratios = []
        for _, _, kind, *arguments in workloads({"bulk"}):
            commands = [([program, *arguments], False) for program in (gnu, seds.OURS)]
            theirs, ours = race(commands, options, folder, kind, megabytes)
            ratios.append(theirs.seconds / ours.seconds)
        row(f"{megabytes} MB", f"{statistics.geometric_mean(ratios):.2f}", f"{min(ratios):.2f}")


def rivals(options, folder, gnu):
    """Seconds. sd gets its input as standard input, since it edits a named file in place."""
    perl, sd = shutil.which("perl"), shutil.which("sd")
    heading("edit", "GNU s", "`-E`", "`-P`", *["perl"] * bool(perl), *["sd"] * bool(sd))
    for kind, script, for_perl, for_sd in RIVALRIES:
        commands = [[gnu, "-E", script], [seds.OURS, "-E", script], [seds.OURS, "-P", script]]
        commands += [[perl, "-pe", for_perl]] * bool(perl)
        commands += [["/bin/sh", "-c", '"$0" "$1" "$2" <"$3"', sd, *for_sd]] * bool(sd)
        found = race([(words, False) for words in commands], options, folder, kind, options.mb)
        row(f"`{script}`", *(f"{one.seconds:.2f}" if one else "WRONG" for one in found))


def library(gnu):
    script, words, text = gsed_py.compile(r"s/\(a\+\)/<\1>/"), ["-E", r"s/(a+)/<\1>/"], "baa\n"
    calls = {
        "re.sub": lambda: re.sub("(a+)", r"<\1>", text),
        "Script.apply": lambda: script.apply(text),
        "gsed_py.apply": lambda: gsed_py.apply(words[1], text, extended=True),
        "gsed_py.run": lambda: gsed_py.run(words, input=text),
        "subprocess.run": lambda: subprocess.run(
            [gnu, *words], input=text, text=True, capture_output=True
        ),
    }
    heading("one short line through", "µs")
    for name, call in calls.items():
        row(f"`{name}`", f"{min(timeit.repeat(call, number=200, repeat=5)) / 200 * 1e6:.1f}")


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
        if "sizes" in parts:
            sizes(options, Path(name), gnu)
        if "rivals" in parts:
            rivals(options, Path(name), gnu)
        if "start-up" in parts:
            start_up(options, Path(name))
        if "library" in parts:
            library(gnu)
        if "scaling" in parts:
            scaling(options, Path(name))
    return not all_right


if __name__ == "__main__":
    sys.exit(main())
