import os

import pytest


@pytest.fixture
def survey(tmp_path, monkeypatch):
    """Writes files into a fresh folder, and checks that."""
    pytest.importorskip("tree_sitter_bash"), pytest.importorskip("yaml")
    from gsed_py.check.project import Survey

    monkeypatch.chdir(tmp_path)

    def run(files, targets=""):
        for name, text in files.items():
            os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
            (tmp_path / name).write_bytes(text.encode("utf-8", "surrogateescape"))
        done = Survey([b"."], frozenset(targets.split()), frozenset())
        assert not done.errors
        return done

    return run
