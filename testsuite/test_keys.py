"""--interactive and --step, with a person's keys, in a real pseudo-terminal."""

import os
import select
import signal
import subprocess
import sys

import pytest

from testsuite import seds

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
ASKING = ["-i", "--interactive", "s/./X/", "f", "g"]
STEPPING = ["--step", ":top;p", "f"]


class Person:
    """Sits at the terminal of one run."""

    def __init__(self, sed, arguments, folder):
        self.controller, self.terminal = os.openpty()
        self.usual = termios.tcgetattr(self.terminal)
        self.process = subprocess.Popen(
            ["sed", *arguments],
            cwd=folder,
            env={**seds.environment(sed, seds.tracing()), "TERM": "xterm", "NO_COLOR": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(self.terminal, termios.TIOCSCTTY, 0),
        )

    def sees(self, *texts):
        """Wait until the screen has shown these, one after the other."""
        shown = b""
        for text in texts:
            while text.encode() not in shown:
                assert select.select([self.controller], [], [], 60)[0], shown
                shown += os.read(self.controller, 4096)
            shown = shown.partition(text.encode())[2]

    def presses(self, keys):
        os.write(self.controller, keys.encode())

    def ends(self):
        status = self.process.wait(60)
        if sys.platform == "linux":  # Elsewhere, the terminal ends with its session.
            assert termios.tcgetattr(self.terminal) == self.usual
        return status


@pytest.fixture
def start(sed, tmp_path):
    people = []

    def start(arguments):
        for name in "fg":
            (tmp_path / name).write_text("a\nb\n")
        people.append(Person(sed, arguments, tmp_path))
        return people[0]

    yield start
    people[0].process.kill()
    people[0].process.wait()
    os.close(people[0].controller)
    os.close(people[0].terminal)


@pytest.mark.parametrize(
    ("answers", "result"),
    [
        (["y", "n", "d"], "Xbab"),
        (["n", "!"], "aXXX"),
        (["\x1b[An", "y\x04"], "aXab"),  # The A of an arrow key is no answer.
        (["nyq"], "aXab"),  # Typed ahead.
        (["yes\nno\nwhat\nall\n"], "XbXX"),  # The a in "what" is none either.
    ],
)
def test_a_key_answers_a_question(start, tmp_path, answers, result):
    person = start(ASKING)
    for keys in answers:
        person.sees("]? ")
        person.presses(keys)
    assert person.ends() == 0
    assert "".join((tmp_path / name).read_text().replace("\n", "") for name in "fg") == result


@pytest.mark.parametrize(("arguments", "prompt"), [(ASKING, "]? "), (STEPPING, "(step) ")])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_the_terminal_as_it_was(start, arguments, prompt, number):
    person = start(arguments)
    person.sees(prompt)
    assert termios.tcgetattr(person.terminal) != person.usual
    person.process.send_signal(number)
    assert person.ends() == -number


def test_an_answer_to_the_debugger_can_be_edited(start):
    person = start(STEPPING)
    person.sees("(step) ")
    for keys, reply in [
        ("x tp\x1b[Do\x01\x1b[3~b\n", "Will stop after the label top."),
        ("\x1b[A\x17/éx\x7f/\n", "matches /é/."),
        ("junk\x15d\n", "There are no breakpoints."),
    ]:
        person.presses(keys)
        person.sees(reply, "(step) ")  # Until then, the terminal would edit the keys itself.
    person.presses("\x04")
    assert person.ends() == 0
