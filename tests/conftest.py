import sys

import pytest

# These inject faults into POSIX calls, or fork. system/test_windows.py tests the writer there.
collect_ignore = ["atomic", "parallel"] if sys.platform == "win32" else []


@pytest.fixture(params=["plain", "default", "tiny-blocks"])
def strategy(request, monkeypatch):
    """Scripts that the test compiles take each strategy in turn."""
    monkeypatch.setenv("GSED_PY_FAST", "0" if request.param == "plain" else "1")
    monkeypatch.setenv("GSED_PY_BLOCK", "7" if request.param == "tiny-blocks" else "")


def pytest_runtest_setup(item):
    if sys.platform == "win32" and item.get_closest_marker("posix"):
        pytest.skip("needs a POSIX system")
