"""What a walk leaves out, apart from what git ignores."""

import codecs
import os
from pathlib import Path

import pytest


@pytest.fixture
def found(sed):
    """The files that a walk of `t` takes, once these have been made in it."""

    def walk(options, files):
        for name, content in files.items():
            Path("t", name).parent.mkdir(parents=True, exist_ok=True)
            Path("t", name).write_bytes(content)
        return sed(f"--recursive --diff=names {options} t").output.decode().split()

    return walk


@pytest.mark.parametrize("options", ["", "--no-ignore", "--include='*'"])
def test_no_store_of_version_control_is_entered(options, found):
    stores = [f"{name}/f" for name in (".git", ".hg", ".svn", ".bzr", ".jj", "CVS")]
    files = dict.fromkeys([*stores, "sub/.git", "sub/CVS"], b"a\n")
    assert found(f"{options} d", files) == ["t/sub/CVS"]


def test_a_file_that_is_named_is_never_skipped(found):
    files = {".gitignore": b"*", "s.sed": b"d\n", "bin": b"\0", "other": b"a\n"}
    assert found("--exclude='*' -f t/s.sed t/s.sed t/bin", files) == ["t/s.sed", "t/bin"]


def test_the_script_is_known_under_any_spelling(found):
    assert found("--file=t/../t/s.sed", {"s.sed": b"d\n", "f": b"a\n"}) == ["t/f"]


def test_include_does_not_bring_back_what_git_ignores(found):
    files = {".gitignore": b"a.c", "a.c": b"a\n", "b.c": b"a\n"}
    assert found("--include='*.c' d", files) == ["t/b.c"]
    assert found("--include='*.c' --no-ignore d", files) == ["t/a.c", "t/b.c"]


def test_a_nul_anywhere_makes_a_file_binary_even_under_z(found):
    text = codecs.BOM_UTF16_LE + ("a\n" * 100_000).encode("utf-16-le")
    files = {"late": b"a\n" * 200_000 + b"\0", "text16": text, "late16": text + b"\0\0"}
    assert found("-z --encoding=auto d", files) == ["t/text16"]


@pytest.mark.posix
@pytest.mark.parametrize("options", ["", "--copy", "--copy t/g", "--follow-symlinks link"])
def test_a_file_with_several_names_is_edited_once(options, sed):
    os.mkdir("t"), Path("t/f").write_text("a\n"), os.link("t/f", "t/g"), os.symlink("t/f", "link")
    sed(f"-i --recursive -e s/a/aa/ {options} t")
    assert Path("t/f").read_text() == Path("t/g").read_text() == "aa\n"


@pytest.mark.posix
@pytest.mark.parametrize("options", ["--recursive", "--diff", "--diff=git"])
def test_a_current_directory_that_is_gone_gets_a_message(options, sed):
    os.mkdir("gone"), os.chdir("gone"), os.rmdir("../gone")
    assert sed(f"{options} p f").messages == "sed: can't read f: No such file or directory\n"


def test_a_bare_repository_is_not_entered_whatever_its_name(found):
    names = ["bare/HEAD", "bare/objects/f", "bare/refs/f", "other/HEAD", "other/refs/f"]
    files = dict.fromkeys(names, b"a\n")
    assert found("--no-ignore d", files) == ["t/other/HEAD", "t/other/refs/f"]


def test_a_junction_is_not_entered(found, monkeypatch):
    monkeypatch.setattr("gsed_py.editor.walk.is_junction", lambda entry: entry.name == b"junction")
    assert found("d", {"junction/f": b"a\n", "folder/f": b"a\n"}) == ["t/folder/f"]


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ("--include='*.pyy' --include='*.py'", ["*.pyy"]),
        ("--include='*.py' --include='a.*' --include=d/ --include='!x'", []),
        ("--include='*.png' --include=a.py/", ["*.png", "a.py/"]),
        ("--include='*.py' --exclude=d", ["*.py"]),
        ("--include=abc abc", []),
    ],
)
def test_an_include_that_selects_no_file_is_named(sed, options, unused):
    os.makedirs("t/d"), Path("t/d/a.py").write_text("a\n"), Path("t/b.png").write_bytes(b"\0")
    session = sed(f"--recursive --diff=names -e s/x/y/ {options} t")
    warnings = [f"sed: warning: --include='{text}' selects no file" for text in unused]
    assert (session.status, session.messages.splitlines()) == (0, warnings)
