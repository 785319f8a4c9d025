"""Build the locales that cases name, once, in a folder for LOCPATH."""

import functools
import shutil
import subprocess

from testsuite import BUILD

FOLDER = BUILD / "locales"
NAMES = (
    "en_US.UTF-8",
    "tr_TR.UTF-8",
    "en_US.ISO-8859-1",
    "el_GR.ISO-8859-7",
    "ja_JP.EUC-JP",
    "ja_JP.SHIFT_JIS",
)


@functools.cache
def build(name):
    """Whether the locale is now in FOLDER. Processes that ask at once take turns."""
    target = FOLDER / name
    if not target.exists() and shutil.which("localedef"):
        import fcntl

        FOLDER.mkdir(parents=True, exist_ok=True)
        with (FOLDER / f".{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not target.exists():
                _compile(name, target)
    return target.exists()


def _compile(name, target):
    source, charmap = name.split(".")
    draft = FOLDER / f".{name}.draft"
    # Shift-JIS has a yen sign where ASCII has the backslash, which localedef takes for a fault.
    command = ["localedef", "--no-warnings=ascii", "-i", source, "-f", charmap, draft]
    if subprocess.run(command, capture_output=True).returncode == 0:
        draft.rename(target)
