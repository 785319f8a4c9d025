"""The forms of --diff."""

import os
import random
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

APPLIERS = {"git": ["git", "apply"], "patch": ["patch", "-p1", "--binary", "--batch"]}


@pytest.fixture(params=APPLIERS)
def apply(request, sed, tmp_path):
    """Applies a diff in a repository: git where we stand, and patch at the top."""
    if not (shutil.which("git") and shutil.which(request.param)):
        pytest.skip(f"needs the programs git and {request.param}")
    variables = {"PATH": os.environ["PATH"]}
    subprocess.run(["git", "init", "-q"], check=True, env=variables)

    def run(diff):
        folder = None if request.param == "git" else tmp_path
        subprocess.run(APPLIERS[request.param], input=diff, cwd=folder, check=True, env=variables)

    return run


@pytest.mark.posix
@pytest.mark.parametrize(
    ("folder", "operands"),
    [
        (".", "./d//d/../d/f"),
        (".", "{top}/d/d/f"),
        (".", "link/f"),
        (".", "--recursive d/d/"),
        ("d", "d/f"),
        ("d", "file-link"),
        ("d", "--recursive file-link d"),
        ("link", "f"),
        ("d/d", "../d/f"),
    ],
)
def test_a_git_diff_reaches_the_right_file(folder, operands, sed, apply, tmp_path):
    Path("d/d").mkdir(parents=True)
    Path("link").symlink_to("d/d")
    Path("d/file-link").symlink_to("d/f")
    files = [tmp_path / name for name in ("f", "d/f", "d/d/f")]
    for file in files:
        file.write_text("a\n")
    os.chdir(folder)
    apply(sed(f"--diff=git s/a/aa/ {operands.format(top=tmp_path)}").output)
    assert [file.read_text() for file in files] == ["a\n", "a\n", "aa\n"]


@pytest.mark.posix
@pytest.mark.parametrize("script", ["s/a/b/", "d", "$a z", "s/.*//"])
def test_a_git_diff_does_what_editing_in_place_does(script, sed, apply):
    contents = {"a b": b"a\r\nc\r\n", 't\t"\\\n': b"a", "é\udce9": b"a\0\xff\n", "-x": b"-- a\n"}
    for folder in "patched", "edited":
        os.mkdir(folder)
        for name, content in contents.items():
            Path(folder, name).write_bytes(content)
            Path(folder, name).chmod(0o755)
    apply(sed(f"--diff=git --recursive '{script}' patched patched/é\udce9 patched/é\udce9").output)
    sed(f"-i --recursive '{script}' edited edited/é\udce9 edited/é\udce9")
    for name in contents:
        assert Path("patched", name).read_bytes() == Path("edited", name).read_bytes()
        assert os.access(Path("patched", name), os.X_OK)


def test_a_git_diff_is_refused_whole_if_a_file_is_out_of_reach(sed):
    os.mkdir("d"), os.chdir("d"), Path("f").write_text("a\n")
    done = sed("--diff=git s/a/b/ f ../abc")
    assert (done.status, done.output) == (1, b"")
    assert done.messages == "sed: --diff=git cannot name ../abc: it is outside this directory\n"


@pytest.mark.posix
def test_names_come_once_and_one_to_a_line(sed):
    for name in "a b", "x\ny":
        Path(name).write_text("a\n")
    done = sed("--diff=names --fail-changed s/a/aa/ abc five 'a b' 'x\ny' abc")
    assert (done.status, done.output) == (3, b'abc\na b\n"x\\ny"\n')


@pytest.mark.parametrize(
    ("option", "environment", "coloured"),
    [("", {}, False), ("--color=never", {}, False), ("--color=always", {"NO_COLOR": "1"}, True)],
)
def test_a_pipe_gets_colours_only_on_request(option, environment, coloured, sed):
    assert (b"\x1b[" in sed(f"--diff {option} 1d abc", environment=environment).output) == coloured


@pytest.mark.posix
@pytest.mark.parametrize("form", ["--diff", "--diff=git"])
def test_a_diff_reaches_a_file_of_any_name(form, sed, apply):
    rand = random.Random(1)
    parts = ["a", "b", " ", " ", '"', "\\", "\t", "\n", "é", "-", "'", " 2020-01-02 03:04:05"]
    names = sorted({"".join(rand.choices(parts, k=rand.randint(1, 5))) for _ in range(150)})
    for name in names:
        Path(name).write_text("old\n")
    folder = "./" if form == "--diff" else ""  # For -p1 to take off.
    apply(sed(f"{form} s/old/new/ -- {shlex.join(folder + name for name in names)}").output)
    assert [name for name in names if Path(name).read_text() != "new\n"] == []
