"""The comparisons. Each returns the differences, and counts the runs that took each path."""

from collections import Counter

from gsed_py.runtime.config import Config
from testsuite import seds
from testsuite.listing import runs
from testsuite.listing.layers import TRIALS
from testsuite.listing.scripts import SHORT_TEXT, long_text

PLAIN = Config(fast=False)
# Each with the texts that it gets: both, the short one, or the longest.
STRATEGIES = {
    "default": (Config(), slice(None)),
    "tiny-blocks": (Config(block_size=7, eager=True), slice(1)),
    "blocks": (Config(block_size=512, eager=True), slice(-1, None)),
}
# Enough lines for windows and ranges to repeat, and a final newline.
LONGER_TEXT = (SHORT_TEXT + b"\n").replace(b"c", b"d") * 3 + SHORT_TEXT + b"\n"
# The first has no `c`, at which a form quits.
TWO_TEXTS = [b"a b\nab ab\n\nb a\n", SHORT_TEXT]
MIXED_TEXT = b"\r\na b\nab ab\n\r\nb a\r\nd\r\n\nc a\nb\r\na"
LAYERED_CONFIGS = [PLAIN, Config(eager=True), Config(block_size=7, eager=True)]
# Options, and the number and size of the files: enough for the true thresholds.
LARGE_RUNS = [
    ([], 1, 2_500_000),
    (["-z"], 1, 400_000),
    (["-s"], 3, 200_000),
    (["-i"], 2, 300_000),
    (["-i"], 120, 2_000),
]


def _taken(entries):
    return [entry for entry in entries if "declined" not in entry]


def compare_short(scripts, gnu):
    """In this process, on a few lines. Without `gnu`, only the strategies are compared."""
    differences, paths = [], Counter()
    probed = [script for script in scripts if script.probed]  # They show all that the others do.
    answers = dict(zip(probed, runs.run_gnu(gnu, probed, SHORT_TEXT), strict=True)) if gnu else {}
    for script in scripts:
        texts = [SHORT_TEXT] if script.doublings else [SHORT_TEXT, LONGER_TEXT]
        plain = runs.run(script, texts, PLAIN)
        if script in answers and plain[0] != answers[script]:
            differences.append(f"plain path against GNU sed: {script}")
        with runs.paths_taken() as entries:
            for name, (strategy, chosen) in STRATEGIES.items():
                if runs.run(script, texts[chosen], strategy) != plain[chosen]:
                    differences.append(f"{name} against the plain path: {script}")
        paths.update(_taken(entries))
    return differences, paths


def compare_layers(scripts, gnu):
    """Over two files that each layer translates, and under --crlf over one with both endings."""
    differences, paths = [], Counter()
    answers = runs.edit_by_gnu(gnu, scripts, TWO_TEXTS)
    for script, (wanted, status) in zip(scripts, answers, strict=True):
        with runs.paths_taken() as entries:
            for layer, trials in TRIALS.items():
                if not all(_agrees(script, trial, wanted, status) for trial in trials):
                    differences.append(f"{layer} against GNU sed: {script}")
            if not _agrees_on_mixed_endings(script):
                differences.append(f"mixed endings: {script}")
        paths.update(_taken(entries))
    return differences, paths


def _agrees(script, trial, wanted, status):
    def saved(texts):
        return [save(text) for save, text in zip(trial.saves, texts, strict=True)]

    return all(
        runs.edit(script, saved(TWO_TEXTS), config.but(**trial.config)) == (saved(wanted), status)
        for config in LAYERED_CONFIGS
    )


def _agrees_on_mixed_endings(script):
    """Every path gives the same endings, and but for them the result is that on the bare text."""
    plain, *others = [
        runs.run(script, [MIXED_TEXT], config.but(crlf=True))[0] for config in LAYERED_CONFIGS
    ]
    (bare,) = runs.run(script, [MIXED_TEXT.replace(b"\r", b"")], PLAIN)
    return set(others) == {plain} and (plain[0].replace(b"\r\n", b"\n"), plain[1]) == bare


def compare_large(numbered_scripts, gnu):
    """The command as a user runs it, against GNU sed."""
    differences, paths = [], Counter()
    for number, script in numbered_scripts:
        options, count, size = LARGE_RUNS[number % len(LARGE_RUNS)]
        text = long_text(number, max(size, 20_000))[-size:]
        if "-z" in options:  # Some newlines stay, within the lines.
            text = text.replace(b"\n", b"\0").replace(b"p", b"\n")
        arguments = [*options, *["-n"] * script.quiet, script.text]
        ours, log = runs.run_command(seds.OURS, arguments, [text] * count, {"GSED_PY_STAGES": "1"})
        if ours != runs.run_command(gnu, arguments, [text] * count, {})[0]:
            differences.append(f"{count} files of {size} bytes, {options}: {script}")
        entries = [line[7:] for line in log.decode().splitlines() if line.startswith("[path] ")]
        paths.update(_taken(entries))
    return differences, paths
