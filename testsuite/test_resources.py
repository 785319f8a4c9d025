"""Memory stays small, and no worker outlives the command."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from gsed_py.system.workers import has_second_core
from testsuite import seds
from testsuite.bench import inputs
from testsuite.bench.timing import measure

MOST_MEGABYTES = 48


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return inputs.make("prose", 64, tmp_path_factory.mktemp("large"))[0]


@pytest.mark.parametrize("script", ["s/the/THE/g", "N;P;D", "/ka/,/lo/d", "1,200000a " + "x" * 500])
def test_a_streaming_script_needs_little_memory(program, large, script, require, tmp_path):
    require("time")
    assert measure([program, script, large], "C.UTF-8", tmp_path).megabytes < MOST_MEGABYTES


NUMBERS = b"".join(b"%d\n" % number for number in range(10_000, 40_000))
BLANKS = b"\n" * 140_000
LONG_LINE = b"a b" * 2_000_000 + b"\n" + b"x\n" * 100
TIMES_30, DROP = f"s/.*/{'&' * 30}/;", "s/.*/x/"
DELETIONS = "".join(f"/^..{number}/d;" for number in range(10, 38))
# The script, its input, and what the stages show of the fast path or the shortcut.
GROWING = {
    "held text": (r"1{h;d};N;G;s/\n/,/g;s/,0.*//", b"0" * 4000 + b"\n" + NUMBERS, "too much text"),
    "edits that multiply": ("s/.*/&&&&/;" * 5 + DROP, NUMBERS, "block too large"),
    "edits that multiply much": (TIMES_30 * 2 + DROP, NUMBERS, "block too large"),
    "branches after an edit": (TIMES_30 + DELETIONS + DROP, NUMBERS, "copies of the block"),
    "branches on blank lines": ("/^$/!d;" * 25, BLANKS, "block path\n"),
    "texts in a block": (f"i {'x' * 15}\n" * 12, BLANKS, "output for the block"),
    "texts in a batch": (f"a {'x' * 100}\n" * 25, BLANKS[:33_000], "put_text"),
    "many columns": ("x;p;p;p;p;p;p", BLANKS * 3, "window path\n"),
    "edited columns": (
        TIMES_30 + "s/.*/&&/;" + "h;G;" * 4 + "=",
        NUMBERS,
        "edited lines are too large",
    ),
    "a long line and texts": ("s/a/c/;i x\n" * 20, LONG_LINE, "copies of the block"),
    "a long line in columns": ("=;" + "G;p;" * 8, LONG_LINE, "too long to copy"),
    "long lines for w": (TIMES_30 * 2 + "w /dev/null\nd", NUMBERS[:60_000], ".drain()"),
    "many lines for w": (
        f"s/^/{'x' * 250}/;" + "w /dev/null\n" * 24 + "d",
        BLANKS[:33_000],
        ".drain()",
    ),
    "long lines from R": ("R PATH", BLANKS[:33_000], "put_text"),
}


@pytest.mark.parametrize("name", GROWING)
def test_text_that_grows_is_not_held_for_many_lines(program, name, require, tmp_path, capfd):
    def run(variable):
        return measure(["/usr/bin/env", variable, program, script, path], "C.UTF-8", tmp_path)

    require("time")
    script, text, sign = GROWING[name]
    (path := tmp_path / "in").write_bytes(text)
    if "PATH" in script:
        (tmp_path / "long").write_bytes((b"x" * 1000 + b"\n") * len(text))
        script = script.replace("PATH", str(tmp_path / "long"))
    fast, plain = run("GSED_PY_STAGES=1"), run("GSED_PY_FAST=0")
    assert fast.digest == plain.digest
    assert fast.megabytes < plain.megabytes + MOST_MEGABYTES
    assert sign in capfd.readouterr().err


@pytest.mark.skipif(
    not (has_second_core() and sys.platform == "linux"), reason="needs two cores and /proc"
)
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=["KILL", "TERM"])
def test_a_busy_worker_ends_with_the_command(sed, number, tmp_path):
    (tmp_path / "f").write_bytes(b"a\n" * 300 + b"spin\n" * 3000)
    watching, inherited = os.pipe()  # It reaches its end only when both processes have gone.
    command = [sed, "-i", ":a;/spin/ba", tmp_path / "f"]
    variables = seds.environment(sed, {"GSED_PY_BLOCK": "64"})
    with subprocess.Popen(command, env=variables, pass_fds=[inherited]) as process:
        os.close(inherited)
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while not children.read_text():
            time.sleep(0.01)
        time.sleep(0.1)
        process.send_signal(number)
    with open(watching, "rb") as pipe:
        assert (process.returncode, pipe.read()) == (-number, b"")
    assert [path.name for path in tmp_path.iterdir()] == ["f"]
