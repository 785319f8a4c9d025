"""On a pipe, sed answers as lines arrive, and a signal ends it without a word."""

import contextlib
import os
import select
import signal
import subprocess

import pytest

from testsuite import seds

# Only a sed that waits for more input than it needs gets near this.
PATIENCE_S = 30


@pytest.fixture(params=seds.STRATEGIES)
def start(request, sed):
    """Start sed on pipes, under each strategy."""
    environment = seds.environment(sed, seds.STRATEGIES[request.param])
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with contextlib.ExitStack() as stack:

        def launch(*arguments, **streams):
            process = subprocess.Popen(
                [sed, *arguments], env=environment, bufsize=0, **pipes | streams
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield launch


def receive(stream, size):
    """`size` bytes, or what has come when the stream ends or patience does."""
    data = b""
    while len(data) < size and select.select([stream], [], [], PATIENCE_S)[0]:
        if not (more := stream.read(size - len(data))):
            break
        data += more
    return data


def converse(process, dialogue, stream=None):
    for question, answer in dialogue:
        process.stdin.write(question)
        assert receive(stream or process.stdout, len(answer)) == answer


def assert_dies_quietly(process, number):
    assert process.wait(PATIENCE_S) == -number
    assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("arguments", "dialogue"),
    [
        (["s/a/b/"], [(b"a1\n", b"b1\n"), (b"a2\n", b"b2\n")]),
        (["-n", "/y/p"], [(b"x\ny\n", b"y\n"), (b"yy\n", b"yy\n")]),
        (["1d;s/^/>/"], [(b"a\nb\n", b">b\n"), (b"c\n", b">c\n")]),
        (["N;s/\\n/+/"], [(b"a\nb\n", b"a+b\n"), (b"c\nd\n", b"c+d\n")]),
        (["a more"], [(b"a\n", b"a\nmore\n"), (b"b\n", b"b\nmore\n")]),
        (["-z", "s/^/>/"], [(b"a\nb\0", b">a\nb\0"), (b"c\0", b">c\0")]),
        (["s/é/e/"], [(b"a\n\xc3", b"a\n"), (b"\xa9\n", b"e\n")]),
    ],
)
def test_unbuffered_answers_line_by_line(start, arguments, dialogue):
    converse(start("-u", *arguments), dialogue)


def test_a_slow_pipe_shows_on_a_terminal_line_by_line(start):
    controller, terminal = os.openpty()
    with open(controller, "rb", buffering=0) as screen, open(terminal, "wb") as output:
        process = start("s/a/b/", stdout=output)
        converse(process, [(b"a1\n", b"b1\r\n"), (b"a2\n", b"b2\r\n")], screen)


def test_a_slow_pipe_is_not_read_to_the_end_of_a_block(start):
    process = start("/stop/q5")
    process.stdin.write(b"go\nstop\n")
    assert process.wait(PATIENCE_S) == 5
    assert process.stdout.read() == b"go\nstop\n"


@pytest.mark.parametrize("script", ["s/a/b/", "x;G"])
def test_a_closed_pipe_ends_it_quietly(start, script, tmp_path):
    (tmp_path / "long").write_bytes(b"a line of text\n" * 100_000)
    process = start(script, tmp_path / "long")
    assert receive(process.stdout, 1)
    process.stdout.close()
    assert_dies_quietly(process, signal.SIGPIPE)


@pytest.mark.parametrize("script", ["", "p;:spin;bspin"], ids=["waiting", "busy"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["INT", "TERM"])
def test_a_signal_ends_it_quietly(start, script, number):
    process = start("-u", script)
    converse(process, [(b"ready\n", b"ready\n")])
    process.send_signal(number)
    assert_dies_quietly(process, number)
