"""A real client: a configure script writes the same files with our sed as with GNU's."""

import shutil
import subprocess

from testsuite import SUITE, seds

ARGUMENTS = [
    "--prefix=/opt/tide tables/",
    "--program-prefix=x-",
    "--program-suffix=.2",
    "--enable-moon-phase",
    "--with-ports=le-havre,st.malo",
    'MOTTO=ebb & "flow" | a\\b, é/è',
]


def configure(source, folder, sed):
    """All that configure says and writes, when run in a copy of `source`."""
    shutil.copytree(source, folder)
    environment = seds.environment(sed, {"SED": "sed"})
    done = subprocess.run(
        ["./configure", *ARGUMENTS], cwd=folder, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    written = {name: (folder / name).read_bytes() for name in ("config.h", "Makefile")}
    return {"stdout": done.stdout, "stderr": done.stderr, **written}


def test_configure_writes_the_same_files(sed, gnu_sed, require, tmp_path):
    require("autoconf", "autoheader")
    source = shutil.copytree(SUITE / "autoconf", tmp_path / "source")
    for tool in ("autoconf", "autoheader"):
        subprocess.run([tool], cwd=source, env=seds.environment(gnu_sed), check=True)
    wanted = configure(source, tmp_path / "gnu", gnu_sed)
    assert b"#define PORT_ST_MALO 1" in wanted["config.h"]
    assert b"COMMAND = x-tides\n" in wanted["Makefile"]
    assert configure(source, tmp_path / "ours", sed) == wanted
