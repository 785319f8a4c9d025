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
