"""Fail each system call in turn, and raise or signal at each point where Python can be stopped."""

import errno
import itertools
import os
import re
import signal
import sys
from pathlib import Path

import pytest

from gsed_py import atomic
from gsed_py.atomic import Transaction
from gsed_py.atomic.temporary import is_temporary
from gsed_py.errors import FileError

BEFORE = {"f": b"a", "g": b"b", "g.b": b"older"}
POLICIES = {
    "plain": {},
    "backup": {"backup": b".b"},
    "exchange": {"backup": b".b"},
    "sync": {"backup": b".b", "sync": True},
    "all": {"all_or_nothing": True},
    "all-backup": {"all_or_nothing": True, "backup": b".b", "sync": True},
    "copy": {"copy": True},
    "copy-backup": {"copy": True, "backup": b".b", "sync": True},
    "copy-all": {"copy": True, "all_or_nothing": True, "backup": b".b"},
}


@pytest.fixture(params=POLICIES)
def policy(request, monkeypatch):
    monkeypatch.setattr(os, "fsync", os.fstat)  # Thousands of real ones would take long.
    if request.param == "exchange":
        monkeypatch.setattr(atomic, "_WORTH_EXCHANGING", 0)
    return POLICIES[request.param]


def states(policy):
    """The states that the directory may be left in, in the order that a run goes through them."""
    steps = [{"f": b"+a"}, {"g": b"+b"}]
    if "backup" in policy:
        steps = [{"f.b": b"a"}, steps[0], {"g.b": b"b"}, steps[1]]
    reached = list(itertools.accumulate(steps, dict.__or__, initial=BEFORE))
    if "all_or_nothing" in policy:
        return [reached[0], reached[-1]]
    return reached


def open_descriptors():
    return set(os.listdir("/dev/fd"))


class Fault:
    """Fails the system call with a given number, as the kernel would."""

    def __init__(self, number):
        self.countdown = number
        self.call = None

    def __call__(self, name, *arguments):
        self.countdown -= 1
        if self.countdown == 0:
            self.call = name
            if name == "close":
                os.close(*arguments)
            raise OSError(errno.EIO, os.strerror(errno.EIO))


def test_each_system_call_may_fail(scratch, edit, watch, system, policy):
    descriptors = open_descriptors()
    reported = set()
    for number in itertools.count(1):
        scratch.reset(BEFORE)
        fault = Fault(number)
        message = ""
        try:
            watch(fault, lambda: edit("f", "g", **policy))
        except FileError as error:
            message = str(error)
            reported.add(fault.call)
            assert os.strerror(errno.EIO) in message
        files = scratch.files()
        if kept := re.search(r"the complete result is in \./(\S+)", message):
            assert "all_or_nothing" not in policy
            assert files.pop(kept[1]) in (b"+a", b"+b")
        if fault.call == "unlink":  # Nothing can be done about that.
            files = {
                name: files[name]
                for name in files
                if not is_temporary(os.path.basename(name).encode())
            }
        assert files in (states(policy) if message else states(policy)[-1:]), (fault.call, message)
        assert open_descriptors() == descriptors
        if not fault.call:
            break
    assert reported >= {"close", "pwrite" if "copy" in policy else "rename"}


def test_files_are_whole_before_each_system_call(scratch, edit, watch, system, policy):
    """This is what a reader can see, and what a KILL can leave."""
    scratch.reset(BEFORE)
    seen = []
    watch(
        lambda *_: seen.append({name: Path(name).read_bytes() for name in BEFORE}),
        lambda: edit("f", "g", **policy),
    )
    assert {files["f"] for files in seen} == {b"a", b"+a"}
    assert {files["g"] for files in seen} <= {b"b", b"+b"}
    assert {files["g.b"] for files in seen} <= {b"older", b"b"}


class Stopped(BaseException):
    pass


@pytest.fixture
def handler():
    def stop(*_):
        raise Stopped

    previous = signal.signal(signal.SIGTERM, stop)
    yield
    signal.signal(signal.SIGTERM, previous)


class Interruption:
    """A profiler that calls `act` at the package's Nth start of a function or return from C."""

    def __init__(self, number, act=lambda: signal.raise_signal(signal.SIGTERM)):
        self.countdown = number
        self.act = act

    def __call__(self, frame, event, _):
        code = frame.f_code
        if event not in ("call", "c_return") or not code.co_filename.startswith(atomic.__path__[0]):
            return
        if code is Transaction.__exit__.__code__:  # No `with` statement can guard this point.
            return
        self.countdown -= 1
        if self.countdown == 0:
            self.act()


@pytest.mark.parametrize("system", ["native", "bsd"], indirect=True)
def test_signal_may_come_at_any_point(scratch, edit, handler, system, policy):
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    descriptors = open_descriptors()
    seen = []
    for number in itertools.count(1):
        scratch.reset(BEFORE)
        interruption = Interruption(number)
        sys.setprofile(interruption)
        try:
            edit("f", "g", **policy)
        except Stopped:
            seen.append(scratch.files())
        else:
            assert interruption.countdown > 0, "the signal was lost"
            break
        finally:
            sys.setprofile(None)
        assert seen[-1] in states(policy)
        assert signal.pthread_sigmask(signal.SIG_BLOCK, ()) == mask
        for leaked in open_descriptors() - descriptors:  # Between `os.open` and its assignment.
            os.closerange(int(leaked), int(leaked) + 1)
    assert (seen[0], seen[-1]) == (BEFORE, states(policy)[-1])


def said_by(error):
    return "; ".join([str(error), *getattr(error, "__notes__", ())])


@pytest.mark.parametrize("kind", [MemoryError, KeyboardInterrupt])
def test_exception_may_come_at_any_point(scratch, edit, policy, kind):
    """Blocking signals does not hold these back: another thread may take the Ctrl-C."""

    def fail():
        raise kind

    descriptors = open_descriptors()
    for number in itertools.count(1):
        scratch.reset(BEFORE)
        interruption = Interruption(number, fail)
        sys.setprofile(interruption)
        try:
            edit("f", "g", **policy)
        except kind:
            pass
        else:
            assert interruption.countdown > 0, "the exception was lost"
            break
        finally:
            sys.setprofile(None)
        assert scratch.files() in states(policy), number
        for leaked in open_descriptors() - descriptors:
            os.closerange(int(leaked), int(leaked) + 1)
    assert number > 50


@pytest.mark.parametrize("kind", [MemoryError, KeyboardInterrupt])
def test_if_no_call_works_any_more_the_error_names_a_whole_copy(scratch, edit, watch, policy, kind):
    def fail_from_now_on(name, *_):
        if name in ("open", "pread", "pwrite", "ftruncate", "rename") and next(calls) >= number:
            raise kind

    before = {"f": b"aa", "g": b"bb"}
    named_one = False
    for number in itertools.count(1):
        scratch.reset(before)
        calls = itertools.count(1)
        try:
            watch(fail_from_now_on, lambda: edit("f", "g", **policy))
            break
        except (kind, FileError) as error:
            named = re.findall(r"is in ([^;]+)", said_by(error))
        copies = [Path(name).read_bytes() for name in named]
        named_one |= bool(copies)
        files = scratch.files()
        for name, old in before.items():
            must_be_old = "all_or_nothing" in policy and files["g"] != b"+bb"
            whole = [old] if must_be_old else [old, b"+" + old]
            assert {files[name], *copies} & set(whole), number
    assert named_one == ("copy" in policy or "all_or_nothing" in policy)
