"""Results come in order, whatever happens to the worker."""

import os

import pytest

from gsed_py.parallel import second_core
from gsed_py.parallel.second_core import SecondCore

# Python warns of a fork beside threads, and the test runner has some. The command has none.
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(second_core, "has_second_core", lambda: True)


def run(work, count):
    with SecondCore(work) as core:
        return list(core.map(count))


def test_the_worker_takes_a_share_and_is_gone_afterwards():
    numbers, pids = zip(*run(lambda number: (number, os.getpid()), 50), strict=True)
    (worker,) = set(pids) - {os.getpid()}
    assert numbers == tuple(range(50))
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_the_tasks_of_a_dead_worker_are_redone():
    main = os.getpid()
    assert run(lambda n: n if os.getpid() == main or n < 1 else os._exit(1), 20) == list(range(20))


def test_one_process_will_do(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert run(str, 3) == ["0", "1", "2"]
    monkeypatch.setattr(second_core, "has_second_core", lambda: False)
    assert run(str, 3) == ["0", "1", "2"]
