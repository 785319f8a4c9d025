"""Run a trial in a forked child, in a scratch folder, with limits on time, output and memory."""

import contextlib
import importlib
import os
import resource
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from testsuite import seds, shell
from testsuite.fuzz.trial import encode
from testsuite.outcome import Outcome, changes, snapshot

LIMITS = {resource.RLIMIT_FSIZE: 4 << 20, resource.RLIMIT_AS: 2 << 30, resource.RLIMIT_CORE: 0}
CRASHED = 70


def run(trial, start, variables, seconds):
    """The outcome of `trial` when the child calls `start(argv, environment)` to become sed."""
    environment = seds.environment(Path("/usr/bin/sed"), dict(trial.variables) | variables)
    with tempfile.TemporaryDirectory() as name:
        streams = [Path(name, stream) for stream in ("stdin", "stdout", "stderr")]
        streams[0].write_bytes(encode(trial.stdin))
        folder = Path(name, "folder")
        folder.mkdir()
        before = shell.populate(folder, {name: encode(text) for name, text in trial.files})
        sys.stdout.flush()
        if (child := os.fork()) == 0:
            try:
                _confine(folder, streams, seconds)
                start([b"sed", *map(encode, trial.arguments)], environment)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(CRASHED)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        stdout, stderr = (path.read_bytes() for path in streams[1:])
        return Outcome(stdout, stderr, status, changes(before, snapshot(folder)))


def _confine(folder, streams, seconds):
    os.chdir(folder)
    os.umask(shell.UMASK)
    # Appending keeps the order of writes when sed opens /dev/stdout anew, as a pipe would.
    writing = os.O_WRONLY | os.O_CREAT | os.O_APPEND
    for number, path in enumerate(streams):
        os.dup2(os.open(path, writing if number else os.O_RDONLY), number)
    for limit, value in LIMITS.items():
        resource.setrlimit(limit, (value, value))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    signal.alarm(seconds)


def executed(program):
    """A `start` that executes `program`."""
    return lambda argv, environment: os.execve(program, argv, environment)


def preloaded():
    """A `start` that calls our `main`, imported once here: several times quicker than executing."""
    package = Path(importlib.import_module("gsed_py").__file__).parent
    for path in package.rglob("*.py"):
        parts = path.relative_to(package.parent).with_suffix("").parts
        if {"__main__", "windows", "check"}.isdisjoint(parts):
            with contextlib.suppress(ModuleNotFoundError):  # An extra may be missing.
                importlib.import_module(".".join(parts).removesuffix(".__init__"))
    return _call_main


def _call_main(argv, environment):
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = list(map(os.fsdecode, argv))
    try:
        status = sys.modules["gsed_py.cli"].main()
    except SystemExit as stop:
        status = stop.code
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status or 0)
