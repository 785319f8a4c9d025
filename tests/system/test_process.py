"""Python's coercion of the C locale is undone, even where there is no /proc to tell of it."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.posix

PROGRAM = """
import os, sys
from gsed_py.system import process
if sys.argv[1] == "no-proc":
    process._proc_list = lambda name: None
process.prepare()
print(os.environ.get("LC_CTYPE"))
"""


@pytest.mark.parametrize("system", ["native", "no-proc"])
@pytest.mark.parametrize("utf8_mode", [{}, {"PYTHONUTF8": "1"}], ids=["", "as-in-3.15"])
@pytest.mark.parametrize(
    "variables",
    [{"LANG": "C"}, {"LC_CTYPE": "C", "LANG": "C.UTF-8"}, {"LC_CTYPE": "C.UTF-8"}],
    ids=str,
)
def test_the_locale_is_as_the_user_set_it(system, utf8_mode, variables):
    command = [sys.executable, "-c", PROGRAM, system]
    printed = subprocess.check_output(command, env=variables | utf8_mode, text=True)
    assert printed == f"{variables.get('LC_CTYPE')}\n"
