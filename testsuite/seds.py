"""The programs that are compared, and the strategies that ours runs under."""

import functools
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

OURS = Path(sysconfig.get_path("scripts"), "gsed-py")
NO_GNU_SED = "GNU sed 4.9 is not on PATH"

# No strategy may change a result.
STRATEGIES = {
    "plain": {"GSED_PY_FAST": "0"},
    "default": {},
    "tiny-blocks": {"GSED_PY_BLOCK": "7"},
    "blocks": {"GSED_PY_BLOCK": "512"},
}


@functools.cache
def find_gnu():
    """The path of GNU sed 4.9, or None. Another sed linked as `sed` is passed over."""
    for folder in os.get_exec_path():
        for name in ("sed", "gsed"):
            program = shutil.which(name, path=folder)
            if program and _version(program).endswith(b"(GNU sed) 4.9"):
                return Path(program)
    return None


def _version(program):
    answer = subprocess.run([program, "--version"], capture_output=True, env={"LC_ALL": "C"})
    return answer.stdout.partition(b"\n")[0]


def link_as_sed(program, folder):
    """Link `program` as `folder/sed`, so that its messages start with `sed:`."""
    link = Path(folder, "sed")
    link.symlink_to(Path(program).absolute())
    return link


def tracing():
    """The variables through which coverage follows a run."""
    return {name: value for name, value in os.environ.items() if name.startswith("COVERAGE_")}


def environment(sed, variables=()):
    """All that a run inherits: `sed` first on PATH, UTF-8, and messages in English."""
    return {
        "PATH": f"{sed.parent}:/usr/bin:/bin",
        "LC_ALL": "C.UTF-8",
        "LC_MESSAGES": "C",
        "LANGUAGE": "C",  # Keeps messages English where LC_ALL overrides LC_MESSAGES.
        **dict(variables),
    }
