"""Run one process, and measure it."""

import hashlib
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

GNU_TIME = "/usr/bin/time"


@dataclass(frozen=True, order=True)
class Measurement:
    seconds: float
    megabytes: float  # The peak of its largest process.
    digest: bytes  # Of its status and all that it wrote.


def measure(command, locale, folder, edited=None):
    """`edited` is a folder whose files the command changes."""
    output, peak = folder / "output", folder / "peak"
    # A child of this process would start with this process's peak.
    timed = [GNU_TIME, "--quiet", "--format=%M", "--output", peak, *command]
    with output.open("wb") as file:
        started = time.perf_counter()
        status = subprocess.call(timed, stdout=file, env={"LC_ALL": locale})
        seconds = time.perf_counter() - started
    digest = hashlib.sha256(b"%d" % status)
    for path in sorted(filter(Path.is_file, edited.rglob("*"))) if edited else [output]:
        digest.update(path.read_bytes())
    return Measurement(seconds, int(peak.read_text()) / 1024, digest.digest())


def seconds_of(command, locale):
    """For runs so short that GNU time would show in them."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    started = time.perf_counter()
    subprocess.run(command, env={"LC_ALL": locale}, check=True, **quiet)
    return time.perf_counter() - started
