"""Kill real runs of the command, and let them run out of room.

GSED_PY_KILLS sets how many runs are killed in all, and GSED_PY_SEED chooses other moments.
"""

import os
import random
import resource
import signal
import subprocess
import sys
import time

import pytest

from gsed_py.atomic.temporary import is_temporary
from testsuite import seds

COMMAND = [sys.executable, "-m", "gsed_py"]
SIGNALS = [signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP]
KILLS = int(os.environ.get("GSED_PY_KILLS", "12"))
SEED = os.environ.get("GSED_PY_SEED", "0")

OLD, NEW = b"old line\n" * 500, b"new line\n" * 500
NAMES = [f"f{number:03}" for number in range(300)]


def default_signals():
    """The test runner may have been started with some of them ignored."""
    for number in SIGNALS[1:]:
        signal.signal(number, signal.SIG_DFL)


def start(*arguments, prepare=default_signals):
    """Start the command without coverage, which would leave files of its own in the folder.

    The environment is given whole, since coverage puts its variables back after a fork.
    """
    variables = {name: os.environ[name] for name in os.environ.keys() - seds.tracing()}
    return subprocess.Popen(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, env=variables, preexec_fn=prepare
    )


def kill_during_run(number, chance):
    """Send the signal soon after a random file's backup appears. Returns status and messages."""
    cue = f"{chance.choice(NAMES[: len(NAMES) // 3])}.bak"
    with start("-i.bak", "s/old/new/", *NAMES) as process:
        while not os.path.exists(cue) and process.poll() is None:
            time.sleep(0.0002)
        time.sleep(chance.uniform(0, 0.002))
        process.send_signal(number)
        messages = process.communicate(timeout=60)[1]  # It ends when the workers have ended too.
    return process.returncode, messages


@pytest.mark.parametrize("number", SIGNALS, ids=lambda number: number.name)
def test_killed_run_loses_nothing(scratch, number):
    chance = random.Random(f"{SEED} {number.name}")
    wanted = max(1, KILLS // len(SIGNALS))
    killed = 0
    for _ in range(10 * wanted):  # On a busy machine, a run may end before its signal is sent.
        scratch.reset(dict.fromkeys(NAMES, OLD))
        status, messages = kill_during_run(number, chance)
        assert (status, messages) in [(-number, b""), (0, b"")]
        files = scratch.files()
        for name in NAMES:
            pair = files.pop(name), files.pop(f"{name}.bak", None)
            assert pair in [(OLD, None), (OLD, OLD), (NEW, OLD)], name
        if number == signal.SIGKILL:
            assert all(is_temporary(name.encode()) for name in files)
        else:
            assert not files
        killed += status == -number
        if killed == wanted:
            break
    assert killed == wanted


@pytest.mark.parametrize("number", SIGNALS, ids=lambda number: number.name)
@pytest.mark.parametrize("options", [[], ["--copy"], ["--all-or-nothing"]], ids=str)
def test_signal_while_writing_leaves_nothing(scratch, nameless, number, options):
    scratch.reset({"f": OLD})
    with start("-i.bak", *options, f"300e kill -{number.value} $PPID", "f") as process:
        messages = process.communicate(timeout=60)[1]
    assert (process.returncode, messages, scratch.files()) == (-number, b"", {"f": OLD})


@pytest.mark.parametrize("options", [[], ["--copy"], ["--all-or-nothing"]], ids=str)
def test_size_limit_loses_nothing(scratch, options):
    def limit_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(OLD) * 150, len(OLD) * 150))

    scratch.reset({"f": OLD * 100})
    with start("-i.bak", *options, "p", "f", prepare=limit_size) as process:
        messages = process.communicate(timeout=60)[1]
    assert (process.returncode, scratch.files()) == (4, {"f": OLD * 100})
    assert messages.endswith(b": File too large\n")
