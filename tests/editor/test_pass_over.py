"""Files that stay the same are left untouched, and those that cannot change are not even run."""

import errno
import os
import random
import re
from pathlib import Path

import pytest

from gsed_py.editor.gate import Gate
from gsed_py.editor.inputs import Inputs
from gsed_py.system import files

OLD_TIME = 10**9


def plant(texts):
    os.makedirs("t", exist_ok=True)
    for name, text in texts.items():
        Path("t", name).write_bytes(text)
        os.utime(Path("t", name), (OLD_TIME, OLD_TIME))


def touched():
    return sorted(path.name for path in Path("t").iterdir() if path.stat().st_mtime != OLD_TIME)


@pytest.fixture
def runs(monkeypatch):
    """The names of the files that the script has been run over."""
    names, open_to_edit = [], Inputs.open_to_edit

    def noting(*arguments, **named):
        if source := open_to_edit(*arguments, **named):
            names.append(source.name.decode())
        return source

    monkeypatch.setattr(Inputs, "open_to_edit", noting)
    return names


@pytest.mark.parametrize(
    ("line", "written", "run"),
    [
        ("--recursive -i s/old/new/ t", "a", "a"),
        ("--recursive '-i*' s/old/new/ t", "a", "a"),
        ("--recursive -i --crlf s/old/new/ t", "a", "a"),
        ("--recursive -i --all-or-nothing --stats s/old/new/ t", "a", "a"),
        ("--recursive --diff s/old/new/ t", "", "a"),
        ("--recursive -i y/o/0/ t", "a", "a b"),
        ("--recursive -i --encoding=latin-1 s/old/new/ t", "a", "a b"),
        ("--recursive -i s/old/new/ t/b t", "a b", "a b"),
        ("--recursive -i.bak s/old/new/ t", "a b", "a b"),
        ("--recursive -i.bak --skip-unchanged s/old/new/ t", "a", "a"),
        ("-i --skip-unchanged s/old/new/ t/a t/b", "a", "a"),
        ("-i s/old/new/ t/a t/b", "a b", "a b"),
    ],
)
def test_which_files_are_written_and_which_are_run(sed, runs, line, written, run):
    plant({"a": b"old\n", "b": b"else\n"})
    assert sed(line).status == 0
    assert (touched(), sorted(runs)) == (written.split(), [f"t/{name}" for name in run.split()])


def test_each_file_is_opened_once(sed, monkeypatch):
    plant({"a": b"old\n", "b": b"else\n", "c": b"old\0"})
    opened, open_file = [], os.open
    monkeypatch.setattr(os, "open", lambda *given: opened.append(given[0]) or open_file(*given))
    sed("--recursive -i s/old/new/ t")
    assert [opened.count(files.native_path(b"t/" + name)) for name in (b"a", b"b", b"c")] == [1] * 3


def test_files_that_are_passed_over_are_counted(sed):
    plant({"a": b"old\n", "b": b"else\n", "binary": b"\0"})
    assert "1 of 2 files changed" in sed("--recursive -i --stats s/old/new/ t").messages


COMMANDS = [
    *["s/ab/X/", "s/ab\\|ca/X/g", "s/AB/X/I", "s/a*b/X/", "s/bc$/X/", "s/é/e/", "s/b\\r/X/", "t"],
    *[
        "/abc/d",
        "/ab/,/c/s/^/>/",
        "/ca/{N;s/\\n//}",
        "/ab/!b",
        "2s/bc/X/",
        "/cc/q",
        "/bb/h",
        "/aa/G",
    ],
    *["/abca/a X", "s/a\\nb/X/", "/cb/,+1d", "$s/a/X/"],
]


@pytest.mark.parametrize("options", ["", "--crlf", "-z", "--require-match"])
@pytest.mark.parametrize("block", ["", "2"])
def test_passing_over_gives_what_the_plain_path_gives(sed, runs, monkeypatch, options, block):
    chance = random.Random(options + block)
    monkeypatch.setenv("GSED_PY_BLOCK", block)
    counts = {"0": 0, "1": 0}
    for _ in range(20):
        script = " ".join(f"-e '{command}'" for command in chance.sample(COMMANDS, 2))
        pieces = [b"a", b"b", b"c", b"A", b"\n", b"\r\n", "é".encode(), b"\xff"]
        texts = {
            name: b"".join(chance.choices(pieces, k=chance.randrange(14))) for name in "uvwxyz"
        }
        results = []
        for fast in counts:
            plant(texts), runs.clear()
            monkeypatch.setenv("GSED_PY_FAST", fast)
            session = sed(f"--recursive -i {options} {script} t")
            contents = [Path("t", name).read_bytes() for name in texts]
            results.append((session.status, session.messages, contents, touched()))
            counts[fast] += len(runs)
        assert results[0] == results[1], (script, texts)
    assert counts["1"] < counts["0"] * 0.8


@pytest.mark.parametrize("options", ["", "-n", "-z", "--skip-unchanged --fail-unchanged"])
def test_a_small_file_that_is_edited_at_once_gets_what_the_plain_path_gives(
    sed, monkeypatch, options
):
    taken, whole_input = [], Gate.whole_input
    monkeypatch.setattr(Gate, "whole_input", lambda *a: taken.append(whole_input(*a)) or taken[-1])
    monkeypatch.setenv("GSED_PY_BLOCK", "64")
    texts = {"a": b"ab\nca\n", "b": b"abc\n\xff\0\n", "c": b"ab\0", "d": b"abca\n" * 20, "e": b""}
    for command in [*COMMANDS, "p", "y/a/b/", "/ab/c X", "s/a/\\n/gp", "h;G", "F", "="]:
        results = []
        for fast in "01":
            plant(texts)
            monkeypatch.setenv("GSED_PY_FAST", fast)
            session = sed(f"-i {options} '{command}' t/a t/b t/c t/d t/e t/a")
            contents = [Path("t", name).read_bytes() for name in texts]
            results.append((session.status, session.messages, contents, touched()))
        assert results[0] == results[1], command
    assert sum(result is not None for result in taken) >= 5


@pytest.mark.posix
@pytest.mark.parametrize("room", [100, 9000])
def test_a_full_disk_gets_the_message_of_the_plain_path(sed, monkeypatch, room):
    def writev(fd, parts):
        if not (left := room - os.fstat(fd).st_size):
            raise OSError(errno.ENOSPC, "")
        return os.write(fd, b"".join(parts)[:left])

    plant({"a": b"some line\n" * 1000})
    monkeypatch.setattr(os, "writev", writev)
    monkeypatch.setenv("GSED_PY_BLOCK", "20000")
    messages = set()
    for fast in "01":
        monkeypatch.setenv("GSED_PY_FAST", fast)
        messages.add(re.sub(r"t/sed\w+", "", sed("-i s/o/0/ t/a").messages))
    assert (len(messages), touched()) == (1, [])
    assert "No space" in messages.pop()
