"""The caller gets every result, whatever happens to the worker."""

import os
import signal
import time

import pytest

from gsed_py.parallel import Worker
from gsed_py.system import workers

pytestmark = [
    pytest.mark.posix,
    # Python warns of a fork beside threads, and the test runner has some. The command has none.
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]
COUNT = 12


@pytest.fixture(autouse=True)
def room_for_the_test_runner(monkeypatch):
    monkeypatch.setattr(workers, "MOST_MEMORY", 1 << 31)


def results(work):
    """The caller takes long over its first task, and so is willing to wait for the second."""
    worker, found = Worker(work, COUNT), []
    try:
        for task in range(COUNT):
            found.append(worker.result(task))
            if found[-1] is None:
                time.sleep(0.01 if task else 0.5)
    finally:
        worker.close()
    return found


def test_the_worker_takes_a_share_and_is_gone_afterwards():
    found = results(lambda task: b"%d %d" % (task, os.getpid()))
    pid = int(found[1].split()[1])
    assert all(result in (None, b"%d %d" % (task, pid)) for task, result in enumerate(found))
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


@pytest.mark.parametrize(
    "trouble",
    [
        lambda: os._exit(1),
        lambda: os.kill(os.getpid(), signal.SIGSTOP),
        lambda: 1 / 0,
        lambda: bytes(workers.LARGEST_RESULT + 1),
    ],
    ids=["dies", "is stuck", "fails", "gives too much"],
)
def test_the_caller_gets_the_tasks_of_a_worker_in_trouble(trouble):
    found = results(lambda task: b"done" if task == 1 else trouble())
    assert found == [None, b"done", *[None] * (COUNT - 2)]


def test_what_the_worker_prints_reaches_no_file(tmp_path, capfd):
    def work(_):
        with open(tmp_path / "a", "wb"), open(tmp_path / "b", "wb"):
            return b"%d" % (os.write(1, b"out") + os.write(2, b"err"))

    assert results(work)[1] == b"6"
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"", b""]
    assert capfd.readouterr() == ("", "")


def test_a_late_result_is_not_taken_for_another():
    def work(task):
        time.sleep(0.5 if task == 1 else 0)
        return b"%d" % task

    worker = Worker(work, 10_000)
    try:
        for task in range(10_000):
            if (result := worker.result(task)) is not None:
                break
            time.sleep(0.005)
    finally:
        worker.close()
    assert task > 1
    assert result == b"%d" % task


@pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="only Linux enforces the limit")
def test_the_memory_of_the_worker_is_capped():
    def work(_):
        try:
            return b"%d" % len(bytes(workers.MOST_MEMORY))
        except MemoryError:
            return b"refused"

    assert results(work)[1] == b"refused"


@pytest.mark.parametrize(
    ("texts", "is_enough"),
    [
        (["max 100000"], True),
        (["200000 100000"], True),
        (["100000 100000"], False),
        (["-1", "100000"], True),
        (["50000", "100000"], False),
    ],
)
def test_the_quota_of_a_container_counts(texts, is_enough, tmp_path, monkeypatch):
    paths = [tmp_path / str(number) for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text + "\n")
    monkeypatch.setattr(workers, "_QUOTA_FILES", [paths, [tmp_path / "missing"]])
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert workers.has_second_core() is is_enough


@pytest.mark.parametrize("helps", [False, True])
def test_the_caller_works_ahead_only_if_it_may(helps):
    main, done_here = os.getpid(), []

    def work(task):
        if os.getpid() != main:
            time.sleep(60)
        done_here.append(task)
        return b"%d" % task

    worker = Worker(work, 20, helps=helps)
    try:
        results = [worker.result(task) or work(task) for task in range(20)]
    finally:
        worker.close()
    assert results == [b"%d" % task for task in range(20)]
    assert (sorted(done_here), done_here != sorted(done_here)) == (list(range(20)), helps)
