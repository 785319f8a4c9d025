import subprocess

import pytest

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS
from testsuite import ROOT, needs
from testsuite.man_page import man_page

PAGE = ROOT / "docs/gsed-py.1"


def test_the_stored_page_is_current():
    assert PAGE.read_text() == man_page(), "run `make man`"


@pytest.mark.skipif(bool(needs.lack("man")), reason="needs the program man")
@pytest.mark.posix
def test_the_page_shows_every_option_without_a_warning():
    variables = {"PATH": "/usr/bin:/bin", "MANWIDTH": "200"}
    done = subprocess.run(
        ["man", "--warnings", "-l", PAGE], env=variables, capture_output=True, text=True
    )
    assert done.stderr == ""
    assert [o for o in GNU_OPTIONS + OWN_OPTIONS if o.spellings not in done.stdout] == []
