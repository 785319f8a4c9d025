import shlex
from pathlib import Path

import pytest

from gsed_py.cli.prompt import Prompt
from gsed_py.invocation import invoke
from gsed_py.invocation.console import Console
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink
from gsed_py.text import UnicodeLocale


class Session(Console):
    """One command line, run in this process. It is its own terminal, which gives `answers`.

    An answer that is a function is called, and stands for what it returns.
    """

    def __init__(self, line, answers=(), environment=()):
        super().__init__("sed", StandardStreams(MemorySink()), dict(environment), UnicodeLocale())
        self._answers = iter(answers)
        self.messages = self.screen = ""
        self.status = invoke(shlex.split(line), self)
        self.output = self.streams.stdout.take()

    def write(self, text):
        self.messages += text

    def reviewer(self, colours):
        session = self

        class Terminal:
            def write(self, text):
                session.screen += text

        class Answered(Prompt):
            def _read_answer(self, question):
                session.screen += question
                answer = next(session._answers, None)
                return answer() if callable(answer) else answer

        return Answered(Terminal(), colour=colours(False))


@pytest.fixture
def sed(tmp_path, monkeypatch):
    """Runs in a folder that holds the files `abc` and `five`."""
    monkeypatch.chdir(tmp_path)
    Path("abc").write_bytes(b"a\nb\nc\n")
    Path("five").write_bytes(b"1\n2\n3\n4\n5\n")
    return Session
