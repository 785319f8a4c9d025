"""Install the checkout on another system's Python, with no compiler, and test it there.

This Python fetches the wheels, as the other may be unable to reach the network. The other's own
pip then makes a plain install, which fails if it asks for anything that has no wheel.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys

from testsuite import BUILD, ROOT

TOOLS = ["pytest", "pytest-xdist", "hypothesis", "hatchling"]
PYTEST = ["-m", "pytest", "--quiet", "-p", "no:cacheprovider"]
IN_PARALLEL = ["--numprocesses=auto", "--dist=worksteal"]
UNIT_TESTS = ["tests", "-m", "not hypothesis"]  # Properties are slow, and alike on every system.
CASES = "testsuite/test_cases.py"


def call(*command, **variables):
    """Run a command, and return whether it succeeded."""
    # Under Wine a standard input that is no pipe cannot be handed on to a child.
    done = subprocess.run(command, cwd=ROOT, env=os.environ | variables, input=b"")
    return done.returncode == 0


def ask(python, expression):
    code = f"import platform, sys; print({expression})"
    return subprocess.check_output([python, "-c", code], text=True, input="").strip()


def install(python, folder, platforms, *extra):
    """Put the checkout and the test tools in the environment of `python`."""
    wheels = os.path.relpath(folder / "wheels", ROOT)
    version = ask(python, "'%d.%d' % sys.version_info[:2]")
    fetch = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
    fetch += [f"--dest={wheels}", f"--python-version={version}"]
    fetch += [f"--platform={platform}" for platform in platforms]
    pip = [python, "-m", "pip", "--isolated", "--disable-pip-version-check", "--quiet"]
    offline = ["install", "--no-index", "--no-warn-script-location", f"--find-links={wheels}"]
    if not (call(*fetch, "click", "regex", *extra, *TOOLS) and call(*pip, *offline, ".", *TOOLS)):
        sys.exit(f"could not install for {python}")


def musl(python, options):
    folder = BUILD / "musl"
    shutil.rmtree(folder / "venv", ignore_errors=True)
    subprocess.run([python, "-m", "venv", folder / "venv"], check=True)
    python = folder / "venv/bin/python"
    machine = ask(python, "platform.machine()")
    platforms = [f"musllinux_1_{minor}_{machine}" for minor in (1, 2)]
    install(python, folder, platforms)
    parts = UNIT_TESTS, [CASES, "-k", "default or (bulk and blocks)"]
    return [call(python, *PYTEST, *IN_PARALLEL, *part, *options) for part in parts]


def windows(python, options):
    """The cases are lines of bash, so they run here, and call the other Python as `sed`."""
    folder = BUILD / "windows"
    install(python, folder, ["win_amd64"], "colorama")
    # Each look at a file is slow under Wine, so the cases import the package from an archive.
    archive = os.path.relpath(folder / "package.zip", ROOT)
    call(python, "-c", f"import zipfile; zipfile.PyZipFile({archive!r}, 'w').writepy('gsed_py')")
    script, wrapper = folder / "sed", folder / "run-sed"
    script.write_text(
        "import sys; sys.path[0] += '/package.zip'; import gsed_py.cli; gsed_py.cli.main()"
    )
    wrapper.write_text(f'#!/bin/sh\nexec {shlex.join([python, str(script)])} "$@"\n')
    wrapper.chmod(0o755)
    target = {"TESTSUITE_SED": str(wrapper), "TESTSUITE_SYSTEM": "windows"}
    cases = [sys.executable, "-m", "pytest", "--quiet", f"--override-ini=cache_dir={folder}/cache"]
    cases += [*IN_PARALLEL, CASES, "-k", "default", *options]
    # On rare occasions a run under Wine prints nothing, so a case fails only if it fails twice.
    return [
        call(python, *PYTEST, *UNIT_TESTS, *options),
        call(*cases, "--cache-clear", **target) or call(*cases, "--last-failed", **target),
    ]


def main():
    parser = argparse.ArgumentParser(prog="python -m testsuite.ports", description=__doc__)
    parser.add_argument("system", choices=["musl", "windows"])
    parser.add_argument("python", help="the program that runs that system's Python")
    arguments, pytest_options = parser.parse_known_args()
    python = shutil.which(arguments.python) or sys.exit(f"no program {arguments.python!r}")
    test = {"musl": musl, "windows": windows}[arguments.system]
    return not all(test(os.path.abspath(python), pytest_options))


if __name__ == "__main__":
    sys.exit(main())
