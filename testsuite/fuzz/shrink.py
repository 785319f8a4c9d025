"""Cut a trial down while it still fails."""

import itertools
import re
from dataclasses import replace

MOST_ATTEMPTS = 600
SANDBOX = "--sandbox"


def shrink(trial, still_fails):
    attempts = itertools.count()

    def fails(candidate):
        return next(attempts) < MOST_ATTEMPTS and still_fails(candidate)

    previous = None
    while trial != previous:
        previous = trial
        for step in (_drop_lines, _drop_parts, _drop_script_characters, _drop_characters):
            trial = step(trial, fails)
    return trial


def _fewest(items, fails):
    """The items that are left after dropping ever smaller runs of them."""
    items, size = tuple(items), len(items)
    while size:
        start = 0
        while start < len(items):
            rest = items[:start] + items[start + size :]
            if fails(rest):
                items = rest
            else:
                start += size
        size //= 2
    return items


def _drop_parts(trial, fails):
    # The script operand stays, lest a file name take its place; so does the sandbox, which may
    # be all that makes the script harmless.
    def keeps_guards(other):
        same_sandbox = (SANDBOX in other.options) == (SANDBOX in trial.options)
        return same_sandbox and bool(other.pieces) == bool(trial.pieces)

    def without_spare(field):
        def holding(items):
            return replace(trial, **{field: items})

        needed = _fewest(
            getattr(trial, field), lambda x: keeps_guards(holding(x)) and fails(holding(x))
        )
        return holding(needed)

    for field in ("pieces", "operands", "options", "files", "variables"):
        trial = without_spare(field)
    return trial


def _drop_script_characters(trial, fails):
    """A script with characters missing can mean anything, so it only runs in the sandbox."""
    boxed = trial if SANDBOX in trial.options else replace(trial, options=(SANDBOX, *trial.options))
    if not trial.pieces or not fails(boxed):
        return trial
    script = "".join(_fewest(trial.script, lambda x: fails(replace(boxed, pieces=("".join(x),)))))
    return trial if script == trial.script else replace(boxed, pieces=(script,))


def _drop_lines(trial, fails):
    return _drop_input(trial, fails, lambda text: re.split("(?<=[\n\0])", text))


def _drop_characters(trial, fails):
    return _drop_input(trial, fails, list)


def _drop_input(trial, fails, split):
    def without_spare(name, text):
        def holding(parts):
            if name is None:
                return replace(trial, stdin="".join(parts))
            return replace(trial, files=tuple((dict(trial.files) | {name: "".join(parts)}).items()))

        return holding(_fewest(split(text), lambda parts: fails(holding(parts))))

    for name, text in [(None, trial.stdin), *trial.files]:
        trial = without_spare(name, text)
    return trial
