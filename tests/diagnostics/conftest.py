import random

import pytest

from gsed_py.arguments.scanner import CommandLine
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.diagnostics.lint import Call
from gsed_py.diagnostics.source import Source
from gsed_py.editor.compiled import Compiled
from gsed_py.errors import SedError
from gsed_py.invocation import read_arguments
from gsed_py.runtime.config import Config
from gsed_py.text import UnicodeLocale
from testsuite.fuzz import generators


class Parsed:
    """A command line whose script has been read."""

    def __init__(self, *words, locale=UnicodeLocale()):  # noqa: B008
        line = CommandLine(list(words), permute=True)
        self.words, self.locale, self.line = words, locale, line
        self.arguments = read_arguments(line, may_skip_click=True)
        reader = ScriptReader(self.arguments, {}, None, locale)
        reader.read_options()
        self.source = Source(reader.finish()[0], locale)
        self.call = Call(line, self.source)

    def compiled(self):
        return Compiled(self.source.program, self.arguments.config(Config(), {}), self.locale)


@pytest.fixture(scope="session")
def parse():
    return Parsed


@pytest.fixture(scope="session")
def random_scripts():
    """Scripts with every command and kind of pattern, some with a few characters changed."""
    scripts = []
    for seed in range(600):
        trial = (generators.script, generators.regex, generators.broken)[seed % 3](
            random.Random(seed)
        )
        options = [option for option in trial.options if option in ("-n", "-E", "-z", "-i")]
        try:
            scripts.append(Parsed(*options, "--", trial.script))
        except SedError:
            continue
    assert len(scripts) > 300
    return scripts
