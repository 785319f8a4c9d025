"""A wheel built from the checkout works outside it, and asks only for what has wheels."""

import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.tags import Tag

import hatch_build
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


LINUX = {
    "platform_python_implementation": "CPython",
    "python_version": "3.12",
    "sys_platform": "linux",
    "platform_machine": "x86_64",
}


@pytest.mark.parametrize(
    ("abi", "platform", "markers", "compiled"),
    [
        ("cp312", "manylinux_2_28_x86_64", {}, "google-re2 pcre2"),
        ("cp312", "manylinux_2_17_x86_64", {}, ""),
        ("cp312", "manylinux_2_28_s390x", {"platform_machine": "s390x"}, ""),
        ("cp312", "musllinux_1_2_x86_64", {}, "pcre2"),
        ("cp312", "musllinux_1_2_aarch64", {"platform_machine": "aarch64"}, ""),
        ("cp314t", "manylinux_2_28_x86_64", {"python_version": "3.14"}, ""),
        ("cp315", "manylinux_2_28_x86_64", {"python_version": "3.15"}, ""),
        ("cp312", "macosx_13_0_arm64", {"sys_platform": "darwin"}, "google-re2 pcre2"),
        ("cp312", "macosx_12_0_arm64", {"sys_platform": "darwin"}, "pcre2"),
        ("cp312", "win_amd64", {"sys_platform": "win32"}, "google-re2 pcre2"),
        ("cp312", "win32", {"sys_platform": "win32"}, "google-re2"),
        ("cp312", "manylinux_2_28_x86_64", {"sys_platform": "freebsd14"}, ""),  # Built elsewhere.
    ],
)
def test_the_compiled_libraries_come_where_they_have_wheels(abi, platform, markers, compiled):
    asked = map(Requirement, hatch_build.dependencies([Tag(abi[:5], abi, platform)]))
    names = [need.name for need in asked if need.marker and need.marker.evaluate(LINUX | markers)]
    assert names == compiled.split()


def test_the_fast_extra_has_the_same_libraries():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["optional-dependencies"]["fast"] == list(hatch_build.COMPILED)
