"""The one table of commands: how each is written, and what it may do.

A fast path or a guard names the effects that it can handle and declines all others, so a new effect
is refused until someone allows it. Only code that carries a command out goes by its letter.
"""

from __future__ import annotations

from gsed_py.script.program import Command, Substitute, Transliterate, WithFile, WithText
from gsed_py.value import Value

# The effects. Each is worded to follow "it", for the reasons that refusals give.
EDITS = "changes the pattern space"
ADDS_SEPARATOR = "may put a newline into the pattern space"
SEEKS_SEPARATOR = "looks for a newline in the pattern space"
READS_INPUT = "reads input"
READS_HOLD = "reads the hold space"
WRITES_HOLD = "changes the hold space"
# `printf 'a\nb' | sed x` ends in a newline, since the line that it prints last had one.
TAKES_ENDING = "takes over whether another line ended in a newline"
PRINTS = "prints"
QUEUES = "queues text for the end of the cycle"
ENDS_CYCLE = "ends the cycle"
RESTARTS = "restarts the script without reading a line"
JUMPS = "jumps"
SETS_FLAG = "sets the flag of t"
TESTS_FLAG = "tests the flag of t"
QUITS = "quits"
USES_LINE_NUMBER = "uses the line number"
USES_FILE_NAME = "uses the name of the input"
READS_FILE = "reads a file"
KEEPS_PLACE = "keeps its place in a file"
WRITES_FILE = "writes a file"
RUNS_SHELL = "runs a shell command"

ONLY_EDITS = frozenset({EDITS, ADDS_SEPARATOR, SETS_FLAG})  # An `s` or `y` that does nothing else.
# What a sandbox keeps from a script.
OUTSIDE = frozenset({READS_FILE, WRITES_FILE, RUNS_SHELL})


class Kind(Value):
    """One row of the table."""

    syntax: str  # What follows the letter; `parser.py` has a method for each.
    effects: tuple[str, ...] = ()  # `effects_of` adds those that depend on the arguments.
    extension: bool = False  # --posix does not know the command.
    takes_range: bool = True
    posix_takes_range: bool = True


_FROM_HOLD = (READS_HOLD, EDITS, ADDS_SEPARATOR, TAKES_ENDING)

COMMANDS = {
    "#": Kind("comment"),
    ":": Kind("label"),
    "{": Kind("open"),
    "}": Kind("close"),
    "=": Kind("nothing", (PRINTS, USES_LINE_NUMBER), posix_takes_range=False),
    "a": Kind("text", (QUEUES,), posix_takes_range=False),
    "b": Kind("jump", (JUMPS,)),
    "c": Kind("text", (PRINTS, ENDS_CYCLE)),
    "d": Kind("nothing", (ENDS_CYCLE,)),
    "D": Kind("nothing", (SEEKS_SEPARATOR, EDITS, ENDS_CYCLE, RESTARTS)),
    "e": Kind("shell", (RUNS_SHELL,), extension=True),
    "F": Kind("nothing", (PRINTS, USES_FILE_NAME), extension=True),
    "g": Kind("nothing", _FROM_HOLD),
    "G": Kind("nothing", _FROM_HOLD),
    "h": Kind("nothing", (WRITES_HOLD,)),
    "H": Kind("nothing", (READS_HOLD, WRITES_HOLD)),
    "i": Kind("text", (PRINTS,), posix_takes_range=False),
    "l": Kind("number", (PRINTS,)),
    "L": Kind("number", (QUITS,), extension=True),  # GNU sed still parses it, and then fails.
    "n": Kind("nothing", (PRINTS, READS_INPUT, EDITS)),
    "N": Kind("nothing", (READS_INPUT, EDITS, ADDS_SEPARATOR)),
    "p": Kind("nothing", (PRINTS,)),
    "P": Kind("nothing", (PRINTS, SEEKS_SEPARATOR)),
    "q": Kind("number", (PRINTS, QUITS), takes_range=False),
    "Q": Kind("number", (QUITS,), extension=True, takes_range=False),
    "r": Kind("file", (READS_FILE, QUEUES), posix_takes_range=False),
    "R": Kind("file", (READS_FILE, KEEPS_PLACE, QUEUES), extension=True),
    "s": Kind("substitute", (EDITS, SETS_FLAG)),
    "t": Kind("jump", (JUMPS, TESTS_FLAG)),
    "T": Kind("jump", (JUMPS, TESTS_FLAG), extension=True),
    "v": Kind("version", extension=True),
    "w": Kind("file", (WRITES_FILE,)),
    "W": Kind("file", (WRITES_FILE, SEEKS_SEPARATOR), extension=True),
    "x": Kind("nothing", (*_FROM_HOLD, WRITES_HOLD)),
    "y": Kind("transliterate", (EDITS,)),
    "z": Kind("nothing", (EDITS,), extension=True),
}


def effects_of(command: Command, separator: str = "\n") -> frozenset[str]:
    """All that the command may do to a line that it selects."""
    effects = set(COMMANDS[command.name].effects)
    match command:
        case Substitute():
            flags = {
                ADDS_SEPARATOR: separator in command.text or command.evaluates,
                PRINTS: command.prints or command.prints_command,
                RUNS_SHELL: command.evaluates,
                WRITES_FILE: command.path,
            }
            effects.update([effect for effect, given in flags.items() if given])
        case Transliterate() if separator in command.target:
            effects.add(ADDS_SEPARATOR)
        case WithText() if RUNS_SHELL in effects:  # With no text, it runs the pattern space.
            effects.update((PRINTS,) if command.text else (EDITS, ADDS_SEPARATOR, TAKES_ENDING))
        case WithFile(prepend=True):
            effects = {READS_FILE, PRINTS}
    return frozenset(effects)


def written_path(command: Command) -> bytes | None:
    """The file that a command writes, if any."""
    has_path = isinstance(command, Substitute | WithFile)
    return command.path if has_path and WRITES_FILE in effects_of(command) else None  # type: ignore[attr-defined]
