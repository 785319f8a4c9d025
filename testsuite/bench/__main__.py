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

PARTS = ("speed", "jobs", "sizes", "rivals", "start-up", "library", "scaling")
SMALLER_GROUPS, SMALLER_SHARE = ("hard", "edits"), 0.4  # Of the size of the input.
SMALL_MEGABYTES = (1, 5)
WORDS, WORD_LIST_MEGABYTES = 1000, 0.5
# The input, a pattern that means the same to all, and a replacement as sed spells it.
RIVALRIES = [
    ("log", "Mozilla", "Browser"),
    ("prose", "the", "THE"),
    ("log", "[0-9]+", "N"),
    ("prose", r"\bthe\b", "a"),
    ("log", "(GET|POST|PUT) ", "VERB "),
    ("prose", r"^(\w+) (\w+)", r"\2 \1"),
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


tables = []  # The lines of each table that has been printed.


def row(*cells):
    tables[-1].append("| " + " | ".join(map(str, cells)) + " |")
    print(tables[-1][-1], flush=True)


def heading(*cells, left=1):
    """The first `left` columns hold text, and the others numbers."""
    print()
    tables.append([])
    row(*cells)
    row(*["---"] * left, *["--:"] * (len(cells) - left))


def code(text):
    return "`" + text.replace("|", r"\|") + "`"


def update_page(path):
    """Put each table in place of the one that starts with the same two headings."""
    paragraphs = path.read_text().removesuffix("\n").split("\n\n")
    for table in tables:
        start = "|".join(table[0].split("|")[:3])
        paragraphs = ["\n".join(table) if old.startswith(start) else old for old in paragraphs]
    path.write_text("\n\n".join(paragraphs) + "\n")


def workloads(wanted):
    lines = (Path(__file__).parent / "workloads.txt").read_text().splitlines()
    rows = [shlex.split(line) for line in lines if line and not line.startswith("#")]
    return [cells for cells in rows if not wanted or wanted.intersection(cells[:2])]


def race(commands, options, folder, kind, megabytes):
    """The best measurement of each command. It stops unless all give the result of the first."""

    def run(words):
        files = inputs.make(kind, megabytes, folder)
        edited = folder / kind if kind in ("tree", "project") else None
        return measure([*words, *files], options.locale, folder, edited)

    rounds = [list(map(run, commands)) for _ in range(options.runs)]
    for words, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        if any(one.digest != rounds[0][0].digest for one in runs):
            sys.exit(f"wrong result: {shlex.join(map(str, words))}")
    return [min(runs) for runs in zip(*rounds, strict=True)]


def ratios_of(measurements):
    """The time of the first over that of each other."""
    return [measurements[0].seconds / one.seconds for one in measurements[1:]]


def figures(numbers):
    return [f"{number:.2f}" for number in numbers]


def columns_of(rows, summary):
    return figures(map(summary, zip(*rows, strict=True)))


def speed(options, folder, gnu):
    programs = {**options.installs, **{other.name: other for other in options.sed}}
    heading("workload", "arguments", "GNU s", *programs, "peak MB", left=2)
    bars, groups = [], defaultdict(list)
    for name, group, kind, *arguments in workloads(set(options.only)):
        commands = [[program, *arguments] for program in (gnu, *programs.values())]
        megabytes = options.mb * (SMALLER_SHARE if group in SMALLER_GROUPS else 1)
        found = race(commands, options, folder, kind, megabytes)
        ratios, seconds = ratios_of(found), f"{found[0].seconds:.3f}"
        peak = max(one.megabytes for one in found[1 : 1 + len(options.installs)])
        row(name, code(shlex.join(arguments)), seconds, *figures(ratios), f"{peak:.0f}")
        bars.append((name, group, ratios[0]))
        groups[group].append(ratios)
    heading("group", *programs, *[f"worst, {name}" for name in programs])
    for group, rows in groups.items():
        row(group, *columns_of(rows, statistics.geometric_mean), *columns_of(rows, min))
    if options.chart:
        options.chart.write_text(chart(bars, f"GNU sed's time over gsed-py's, {options.locale}"))


def jobs(options, folder, gnu):
    """A rename in a tree, beside grep and GNU sed; and a long list of words."""
    heading("job", "GNU s", *options.installs)
    rename = f"s/{inputs.OLD_NAME}/new_name/g"
    pipeline = f'grep -rl {inputs.OLD_NAME} "$1" | xargs "$0" -i {rename}'
    commands = [["/bin/sh", "-c", pipeline, gnu]]
    commands += [[ours, "--recursive", "-i", rename] for ours in options.installs.values()]
    found = race(commands, options, folder, "project", 0)
    row("rename in a tree", f"{found[0].seconds:.3f}", *figures(ratios_of(found)))
    script = inputs.word_list(WORDS, folder)
    commands = [[program, "-f", script] for program in (gnu, *options.installs.values())]
    found = race(commands, options, folder, "prose", WORD_LIST_MEGABYTES)
    row("word list", f"{found[0].seconds:.3f}", *figures(ratios_of(found)))


def sizes(options, folder, gnu):
    heading("bulk workloads on", *options.installs)
    for megabytes in SMALL_MEGABYTES:
        rows = []
        for _, _, kind, *arguments in workloads({"bulk"}):
            commands = [[program, *arguments] for program in (gnu, *options.installs.values())]
            rows.append(ratios_of(race(commands, options, folder, kind, megabytes)))
        row(f"{megabytes} MB", *columns_of(rows, statistics.geometric_mean))


def rivals(options, folder):
    """Seconds. sd gets its input as standard input, since it edits a named file in place."""
    perl, sd = shutil.which("perl"), shutil.which("sd")
    heading("edit", *options.installs, *["perl"] * bool(perl), *["sd"] * bool(sd))
    rows = []
    for kind, pattern, replacement in RIVALRIES:
        script, with_dollars = f"s/{pattern}/{replacement}/g", replacement.replace("\\", "$")
        commands = [[ours, "-E", script] for ours in options.installs.values()]
        if perl:
            commands.append([perl, "-pe", f"s/{pattern}/{with_dollars}/g"])
        if sd:
            commands.append(["/bin/sh", "-c", '"$0" "$1" "$2" <"$3"', sd, pattern, with_dollars])
        rows.append([one.seconds for one in race(commands, options, folder, kind, options.mb)])
        row(code(script), *figures(rows[-1]))
    row("geometric mean", *columns_of(rows, statistics.geometric_mean))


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
    parser.add_argument("--fast", type=program, help="a gsed-py that has the extra `fast`")
    parser.add_argument("--locale", default="C.UTF-8")
    parser.add_argument("--mb", type=int, default=50)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--chart", type=Path, help="write an SVG chart to this file")
    parser.add_argument("--page", type=Path, help="replace the tables of this Markdown file")
    options = parser.parse_args()
    options.installs = {"plain": seds.OURS, **({"fast": options.fast} if options.fast else {})}
    return options


def program(name):
    return Path(shutil.which(name) or sys.exit(f"there is no program {name}")).absolute()


def main():
    options = parse_options()
    parts = options.part or (PARTS[:1] if options.only else PARTS)
    gnu = seds.find_gnu() or sys.exit(seds.NO_GNU_SED)
    if not os.path.exists(GNU_TIME):
        sys.exit("the benchmark needs GNU time (Debian: time)")
    with tempfile.TemporaryDirectory() as name:
        if "speed" in parts:
            speed(options, Path(name), gnu)
        if "jobs" in parts:
            jobs(options, Path(name), gnu)
        if "sizes" in parts:
            sizes(options, Path(name), gnu)
        if "rivals" in parts:
            rivals(options, Path(name))
        if "start-up" in parts:
            start_up(options, Path(name))
        if "library" in parts:
            library(gnu)
        if "scaling" in parts:
            scaling(options, Path(name))
    if options.page:
        update_page(options.page)


if __name__ == "__main__":
    main()
