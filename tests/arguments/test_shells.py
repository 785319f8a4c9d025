"""What the shells of Windows do to arguments, by imitation."""

import pytest

from gsed_py.invocation import invoke
from tests.diagnostics.memory_console import MemoryConsole

GIT = "C:/Program Files/Git"
GIT_BASH = {"MSYSTEM": "MINGW64"}
POWERSHELL = {"PSModulePath": "a;b;c:a:b"}


@pytest.fixture
def edit(tmp_path, monkeypatch, capfd):
    """Edit the file `f` in place. Gives the status, the file and the messages."""
    monkeypatch.chdir(tmp_path)

    def run(words, environment):
        for name in "fg":
            (tmp_path / name).write_bytes(b"X\n")
        console = MemoryConsole()
        console.environment = environment
        status = invoke(["-i", *words, "f"], console)
        return status, (tmp_path / "f").read_text(), capfd.readouterr().err

    return run


@pytest.mark.parametrize(
    ("words", "variables"),
    [
        (["--replace", "X", f"{GIT}/opt/app"], {}),
        ([f"s|X|dir={GIT}/opt/app|"], {}),
        ([f"{GIT}/^#/d"], {}),
        (["-e", "R:/d"], {}),
        (["", f"{GIT}/^#/d"], {}),
        ([f"{GIT}/^db/,$", "--replace", "X", "Y"], {}),
        ([r"s\,\;C:\Program Files\Git\g"], {}),
        (["--replace", "X", "D:/tools/git/opt"], {"EXEPATH": r"D:\tools\git\bin"}),
        (["--replace", "X", "D:/m/opt"], {"MSYSTEM_PREFIX": "D:/m/ucrt64"}),
        (["--replace", "X", "D:/m/opt"], {"SHELL": r"D:\m\usr\bin\bash.exe"}),
    ],
)
def test_a_path_that_git_bash_made_is_refused(edit, words, variables):
    status, text, said = edit(words, GIT_BASH | variables)
    assert (status, text) == (1, "X\n")
    assert "MSYS_NO_PATHCONV=1" in said


@pytest.mark.parametrize(
    ("new", "environment"),
    [
        (f"{GIT}/bin", {}),
        (f"{GIT}/bin", GIT_BASH | {"MSYS_NO_PATHCONV": "1"}),
        (f"{GIT}/bin", GIT_BASH | {"MSYS2_ARG_CONV_EXCL": "*"}),
        (r"C:\Program Files\Git\bin", GIT_BASH),
        ("C:/Users/me", GIT_BASH | {"SHELL": "/usr/bin/bash"}),
        ("g", POWERSHELL),
    ],
)
def test_what_may_have_been_typed_is_put_in(edit, new, environment):
    assert edit(["--replace", "X", new], environment) == (0, f"{new}\n", "")


def test_a_file_on_a_drive_may_follow_an_empty_script(edit, monkeypatch):
    monkeypatch.setattr("gsed_py.arguments.slips._names_file", lambda word: True)
    assert "MSYS_NO_PATHCONV" not in edit(["", "C:/x/g"], GIT_BASH)[2]


def test_the_gap_that_powershell_leaves_for_an_empty_word_is_refused(edit, monkeypatch):
    raw = "gsed-py -i --replace X  g f"
    monkeypatch.setattr("gsed_py.arguments.slips.unsplit_command_line", lambda: raw)
    status, text, said = edit(["--replace", "X", "g"], POWERSHELL)
    assert (status, text, "drops an empty argument" in said) == (1, "X\n", True)
    assert edit(["--replace", "X", "g"], {"PSModulePath": "a"}) == (0, "g\n", "")  # In cmd.


@pytest.mark.parametrize(
    ("words", "raw", "status"),
    [
        (["--replace", "X", "-s"], "--replace X  -s f", 1),
        (["-es/X/${v}/", "--arg", "v", "g"], "--arg v  g f", 1),
        (["--replace", "X", "g"], "-i --replace  X g f", 1),
        (["--replace", "Y  g", "g"], '--replace "Y  g" g f', 0),
    ],
)
def test_only_a_gap_before_the_value_is_refused(edit, monkeypatch, words, raw, status):
    monkeypatch.setattr("gsed_py.arguments.slips.unsplit_command_line", lambda: raw)
    assert edit(words, POWERSHELL)[:2] == (status, "X\n")


def test_the_remedy_for_a_dropped_replacement_deletes_the_text(edit):
    status, _, said = edit(["--replace", "X"], POWERSHELL)
    assert (status, said.endswith("write --arg old OLD -e 's/${old}//g'\n")) == (4, True)
