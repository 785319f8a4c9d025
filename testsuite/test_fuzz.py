"""A seeded slice of each fuzzer finds no disagreement with GNU sed, and would find a fault."""

import subprocess
import sys

import pytest

from testsuite import ROOT, seds, shell
from testsuite.fuzz.generators import GENERATORS

CASES = 60


def fuzz(*arguments):
    command = [sys.executable, "-m", "testsuite.fuzz", "--seed=1", "--jobs=1", *arguments]
    environment = {"PATH": f"{seds.find_gnu().parent}:/usr/bin:/bin", "PYTHONUTF8": "1"}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8")


@pytest.mark.usefixtures("gnu_sed")
@pytest.mark.parametrize("generator", GENERATORS)
def test_no_disagreement(generator, program):
    done = fuzz(f"--cases={CASES}", f"--sed={program}", generator)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_fault_is_found_and_shrunk_to_a_case(gnu_sed, tmp_path):
    faulty = tmp_path / "faulty"
    faulty.write_text(f'#!/bin/bash\nset -o pipefail\n(exec -a sed {gnu_sed} "$@") | tr b B\n')
    faulty.chmod(0o755)
    done = fuzz("--cases=1", f"--sed={faulty}", "line-local")
    (case,) = [line for line in done.stdout.splitlines() if not line.startswith("#")]
    assert done.returncode == 1
    assert len(case) < 60
    assert shell.run(case, gnu_sed) != shell.run(case, seds.link_as_sed(faulty, tmp_path))
