"""Run one trial on the plain path and on the other ways to run it, all in this process."""

import functools
import math
from collections import Counter
from unittest import mock

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.commands import BlockCommands
from gsed_py.deadline import Deadline
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.run import Run
from gsed_py.errors import LimitError, ScriptError
from gsed_py.library.script import LOCALE
from gsed_py.mode import GNU
from gsed_py.pattern.engines.matcher import matcher_for
from gsed_py.pattern.engines.selection import NEVER, Engines
from gsed_py.runtime.config import Config
from gsed_py.runtime.substitution import Replacer
from gsed_py.script.facts import Facts
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece, Substitute, patterns_of
from gsed_py.script.rewrite import rewrite
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource
from testsuite.patterns import writing

_LONGEST_PERL_TRIAL = 3  # Seconds.


def block_of(lines, terminator="\n"):
    return "".join([line + terminator for line in lines]).encode()


def with_matcher(command, matcher, lines):
    """What the plain path does: it asks the matcher about each line."""
    if not isinstance(command, Substitute):
        return block_of([line for line in lines if not matcher.test(line)])
    replacer = Replacer(command, LOCALE, None)
    results = [replacer.substitute(matcher, line) for line in lines]
    return block_of([old if new is None else new for old, new in zip(lines, results, strict=True)])


def on_blocks(program, lines, terminator, *, jit):
    commands = rewrite(program, Facts(program.commands))[0].commands
    forms = BlockCommands(commands, LOCALE, terminator)
    if jit and not forms.has_jit():
        raise DeclinedError("there is no JIT")
    forms.has_jit = lambda: jit
    block = block_of(lines, terminator)
    if isinstance(commands[0], Substitute):
        result = forms.edit(0)(block)
    else:
        selection = forms.finder(patterns_of(commands[0])[0])(block)
        result = selection.lines(block, matching=False)
        parts, chosen = selection.take_out(block)
        assert (b"".join(parts), chosen) == (result, selection.lines(block, matching=True))
    return result.replace(terminator.encode(), b"\n")


def on_line_path(program, lines):
    sink = MemorySink()
    with Run(Compiled(program, Config(), LOCALE), StandardStreams(sink)) as run:
        run.process([ChunkSource([block_of(lines)], b"\n")], run.stdout)
    return sink.take()


def without_re(program, lines, *, interruptible):
    """The engine that takes over where a line is too long for `re`."""
    command = program.commands[0]
    matcher = matcher_for(patterns_of(command)[0], LOCALE, interruptible=interruptible)
    with mock.patch.object(Engines, "_limit", lambda *_, **__: NEVER):
        return with_matcher(command, matcher, lines)


def ways(number):
    """Each trial takes both back ends for blocks, and every second one another way in turn."""
    terminator = "\0" if number % 7 == 0 else "\n"
    chosen = {
        "blocks, with the JIT": lambda *given: on_blocks(*given, terminator, jit=True),
        "blocks, with re": lambda *given: on_blocks(*given, terminator, jit=False),
    }
    others = {
        "the line path": on_line_path,
        "the engine for long lines": lambda *given: without_re(*given, interruptible=False),
        "the engine under a time limit": lambda *given: without_re(*given, interruptible=True),
    }
    turn = number % (2 * len(others))
    return {**chosen, **dict(list(others.items())[turn : turn + 1])}


def compare(seed, numbers):
    """The differences, and how many trials each way ran."""
    # Both back ends get the same study of a pattern, which takes longer than all else.
    with mock.patch("gsed_py.blocks.patterns.Engines", functools.lru_cache(maxsize=1)(Engines)):
        return _compare(seed, numbers)


def _compare(seed, numbers):
    differences, ran = [], Counter()
    for number in numbers:
        trial = writing.trial(seed, number)
        parser = Parser(LOCALE, sandbox=True)
        try:
            parser.add(Piece(trial.script, syntax=trial.syntax))
            program = parser.finish(GNU)
        except ScriptError:  # As for a reference to a group of another alternative.
            ran["refused by the parser"] += 1
            continue
        command = program.commands[0]
        try:
            with Deadline(_LONGEST_PERL_TRIAL if trial.syntax == "perl" else math.inf):
                matcher = matcher_for(patterns_of(command)[0], LOCALE)
                expected = with_matcher(command, matcher, trial.lines)
        except LimitError:
            ran["given up: a -P pattern took exponential time"] += 1
            continue
        ran["the plain path, with a match"] += expected != block_of(trial.lines)
        for name, run in ways(number).items():
            try:
                result = run(program, trial.lines)
            except DeclinedError:
                continue
            except Exception as error:
                result = error
            ran[name] += 1
            if result != expected:
                differences.append(f"{number}, {name}: {trial}\n  {result!r}\n  {expected!r}")
    return differences, ran
