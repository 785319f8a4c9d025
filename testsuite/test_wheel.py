"""A wheel built from the checkout works outside it, and asks only for what has wheels."""

import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import Distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from testsuite import ROOT


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The bin folder of a new environment with the wheel in it. No network is used."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, env={}, check=True)
    venv.create(folder / "venv", symlinks=True)
    python = folder / "venv/bin/python"
    install = ["--python", python, "install", "--no-deps", "--no-index", *folder.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", *install], env={}, check=True)
    # This lends the dependencies. The editable install is itself a .pth file, so it is not lent.
    (packages,) = folder.glob("venv/lib/*/site-packages")
    Path(packages, "dependencies.pth").write_text(sysconfig.get_path("platlib"))
    return python.parent


def output_of(command, folder, stdin=b""):
    return subprocess.check_output(command, cwd=folder, env={}, input=stdin)


def test_the_command_edits_in_place(scripts, tmp_path):
    (tmp_path / "a.c").write_text("int x;\n")
    output_of([scripts / "gsed-py", "-E", "-i.bak", r"s/(x|xx);/\U&/", "a.c"], tmp_path)
    files = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert files == {"a.c": "int X;\n", "a.c.bak": "int x;\n"}


def test_the_package_runs_as_a_module(scripts, tmp_path):
    assert output_of([scripts / "python", "-m", "gsed_py", "2!d"], tmp_path, b"a\nb\n") == b"b\n"


def test_the_library_works(scripts, tmp_path):
    code = (
        r"""import gsed_py; print(gsed_py.compile(r"s/(a+)/<\1>/", extended=True).apply("baa"))"""
    )
    assert output_of([scripts / "python", "-c", code], tmp_path) == b"b<aa>\n"


def test_the_man_page_is_installed(scripts):
    assert (scripts.parent / "share/man/man1/gsed-py.1").read_text().startswith(".TH GSED-PY 1")


def test_the_installed_package_is_typed(scripts, tmp_path):
    code = "import gsed_py; print(*gsed_py.__path__)"
    package = Path(output_of([scripts / "python", "-c", code], tmp_path).decode().strip())
    assert package.is_relative_to(scripts.parent)
    assert (package / "py.typed").exists()


def test_a_plain_install_is_click_and_regex_on_every_system(scripts):
    (metadata,) = scripts.parent.glob("lib/*/site-packages/gsed_py-*.dist-info")
    needs = map(Requirement, Distribution.at(metadata).requires)
    always = [(need.name, need.marker) for need in needs if "extra ==" not in str(need.marker)]
    assert always == [("click", None), ("regex", None)]
    assert "Tag: py3-none-any" in (metadata / "WHEEL").read_text()


def test_the_install_leaves_the_top_of_the_environment_alone(scripts):
    """After `python -m venv .`, that is the user's project."""
    names = {path.name for path in scripts.parent.iterdir()}
    assert names <= {"bin", "include", "lib", "lib64", "share", "pyvenv.cfg", ".gitignore"}
