"""Run one line of bash in a scratch folder that holds the fixtures."""

import os
import signal
import subprocess
import tempfile
from pathlib import Path

from testsuite import seds
from testsuite.outcome import Outcome, changes, snapshot

TIMEOUT_S = 60
UMASK = 0o022
FIXTURES = {
    "abc": b"a\nb\nc\n",
    "five": b"1\n2\n3\n4\n5\n",
    "nonl": b"x\ny",
    "empty": b"",
    "text": b"The quick brown fox\n\njumps over  the lazy dog. \n\tfoo_bar = 42; # note\n",
}
# `usage_error CMD...` prints the status and first line only: the usage text is each sed's own.
# `beside NAME ARG...` runs a program from the folder of the sed, such as its Python.
PRELUDE = """set -o pipefail; usage_error() { "$@" 2>.err; echo $?; head -1 .err; rm .err; }; \
beside() { "$(dirname "$(readlink -f "$(command -v sed)")")/$1" "${@:2}"; }
"""


def populate(folder, files):
    """Write `files` into `folder`, the same under any umask, and return its snapshot."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
        (folder / name).chmod(0o666 & ~UMASK)
    return snapshot(folder)


def run(line, sed, variables=()):
    """The outcome of `line` where `sed` is the link that the name sed finds."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        before = populate(folder, FIXTURES)
        shell = subprocess.Popen(
            ["bash", "-c", (PRELUDE + line).encode()],
            cwd=folder,
            env=seds.environment(sed, variables),
            umask=UMASK,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        stdout, stderr = _finish(shell)
        return Outcome(stdout, stderr, shell.returncode, changes(before, snapshot(folder)))


def _finish(shell):
    try:
        return shell.communicate(timeout=TIMEOUT_S)
    except subprocess.TimeoutExpired:
        os.killpg(shell.pid, signal.SIGKILL)
        stdout, stderr = shell.communicate()
        return stdout + b"(timed out)", stderr
