"""A walk finds the files that git would list."""

import os

import pytest

from gsed_py.editor.walk import Walk

FILES = "a.c b.log d/a.c d/e/f.c d/e/g d/keep x/d".split()


@pytest.mark.parametrize(
    ("patterns", "found"),
    [
        ("*.c\n!f.c", "b.log d/e/f.c d/e/g d/keep x/d"),
        ("d/", "a.c b.log x/d"),
        ("d", "a.c b.log"),
        ("/a.c\nd/e  \n#b.log\n[", "b.log d/a.c d/keep x/d"),
        ("e/\n!d/", "a.c b.log d/a.c d/keep x/d"),
        ("*/\n!d/", "a.c b.log d/a.c d/keep"),
        ("*\n!*/\n!*.c", "a.c d/a.c d/e/f.c"),
        ("d/**\n!d/keep", "a.c b.log d/keep x/d"),
        ("d/**/", "a.c b.log d/a.c d/keep x/d"),
        ("**/e/?\n[[:alpha:]].*", "d/keep x/d"),
        ("d/\n!d/keep", "a.c b.log x/d"),
        ("**\n!a.c", "a.c"),
    ],
)
def test_patterns_mean_what_they_mean_to_git(patterns, found, tmp_path):
    for name in FILES:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / ".gitignore").write_text(f"{patterns}\n.gitignore\n")
    paths = Walk(None, [], pytest.fail).expand([bytes(tmp_path)], b"")
    assert [os.path.relpath(os.fsdecode(path), tmp_path) for path in paths] == found.split()


def test_a_directory_that_cannot_be_read_is_reported(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "", path)

    monkeypatch.setattr(os, "scandir", refuse)
    errors = []
    assert Walk(None, [], errors.append).expand([bytes(tmp_path)], b"") == []
    assert [(str(e), e.status) for e in errors] == [
        (f"can't read {tmp_path}: Permission denied", 2)
    ]
