"""Check that the wheel in dist/ and all that it needs have wheels for each system."""

import subprocess
import sys
import tempfile

from testsuite import ROOT

# The name, the ABI and the platforms. pip itself adds older versions of macOS.
SYSTEMS = [
    ("glibc, x86-64", "cp311", ["manylinux_2_17_x86_64", "manylinux2014_x86_64"]),
    ("glibc, ARM, 3.15", "cp315", ["manylinux_2_17_aarch64", "manylinux2014_aarch64"]),
    ("musl, x86-64", "cp312", ["musllinux_1_2_x86_64"]),
    ("musl, ARM", "cp313", ["musllinux_1_2_aarch64"]),
    ("macOS 13, Intel", "cp312", ["macosx_13_0_x86_64"]),
    ("macOS 13, ARM", "cp314", ["macosx_13_0_arm64"]),
    ("Windows", "cp313", ["win_amd64"]),
    ("free-threaded", "cp314t", ["manylinux_2_17_x86_64", "manylinux2014_x86_64"]),
]


def resolves(wheel, abi, platforms):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
        command += ["--disable-pip-version-check", f"--dest={folder}", f"--abi={abi}"]
        command += [f"--python-version=3.{abi[3:5]}", *[f"--platform={name}" for name in platforms]]
        return subprocess.run([*command, wheel]).returncode == 0


def main():
    (wheel,) = ROOT.glob("dist/*.whl")
    results = {name: resolves(wheel, abi, platforms) for name, abi, platforms in SYSTEMS}
    for name, is_resolved in results.items():
        print(f"{name}: {'resolves' if is_resolved else 'DOES NOT RESOLVE'}")
    return not all(results.values())


if __name__ == "__main__":
    sys.exit(main())
