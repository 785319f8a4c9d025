"""Whatever goes wrong becomes a message and a status."""

import pytest

import gsed_py


@pytest.mark.parametrize(
    ("error", "message", "status"),
    [
        (MemoryError(), "sed: memory exhausted\n", 1),
        (ImportError("no room"), "sed: couldn't go on: no room\n", 4),
        (OSError(24, "Too many"), "sed: couldn't go on: [Errno 24] Too many\n", 4),
    ],
)
def test_a_lack_of_resources_is_no_traceback(error, message, status, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr("gsed_py.invocation._process", fail)
    done = gsed_py.run(["p"], input="a\n")
    assert (done.stderr, done.returncode) == (message, status)
