import pytest


@pytest.fixture(params=["plain", "default", "tiny-blocks"])
def strategy(request, monkeypatch):
    """Scripts that the test compiles take each strategy in turn."""
    monkeypatch.setenv("GSED_PY_FAST", "0" if request.param == "plain" else "1")
    monkeypatch.setenv("GSED_PY_BLOCK", "7" if request.param == "tiny-blocks" else "")
