"""Print the version and path of one interpreter for each installed Python from 3.11 on."""

import os
import re
import subprocess
from pathlib import Path

OLDEST_MINOR = 11


def candidates():
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for folder in [*map(Path, os.get_exec_path()), *sorted(pyenv.glob("versions/*/bin"))]:
        for path in folder.glob("python3.*"):
            if found := re.fullmatch(r"python3\.(\d+)", path.name):
                yield int(found[1]), path


def can_make_environments(python):
    """False for a pyenv shim that is not selected, and for Debian's Python without its venv."""
    return subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0


def main():
    chosen = {}
    for minor, python in candidates():
        if minor >= OLDEST_MINOR and minor not in chosen and can_make_environments(python):
            chosen[minor] = python
    for minor, python in sorted(chosen.items()):
        print(f"3.{minor} {python}")


if __name__ == "__main__":
    main()
