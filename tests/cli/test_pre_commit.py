"""Where the hook's `args` end. testsuite/test_pre_commit.py runs the real pre-commit."""

from pathlib import Path

import pytest

from gsed_py.cli.pre_commit import _count_args
from gsed_py.errors import SedError


@pytest.fixture
def count(tmp_path, monkeypatch):
    """For the words `-e d f`, where `d` and `f` are files."""
    monkeypatch.chdir(tmp_path)
    Path("d").touch(), Path("f").touch()

    def with_configuration(text):
        Path(".pre-commit-config.yaml").write_bytes(text.encode())
        return _count_args(["-e", "d", "f"])

    return with_configuration


@pytest.mark.parametrize(
    "text",
    [
        "args: [-e, d]",
        "args: [ '-e' , \"d\" ]  # all",
        "args: [\r\n  -e,  # note\r\n  d,\r\n]",
        "args:\n  - -e\n  # note\n  - d  # all\n- id: other",
        "args: [-e, p]\nargs: [-e, 'd']\nentry: sh -e",
    ],
)
def test_a_file_name_is_the_script_where_the_configuration_says_so(text, count):
    assert count(text) == 2


@pytest.mark.parametrize(
    "text",
    [
        "",
        "args: [-e]\nexclude: d",
        "args: [-e, d x]",
        "args: [-e,]\nargs: [-e, d]",
        "args:\n- -e\n- id: other\nargs: [-e, d]",
        "args:\n- -e\nfiles: x\nargs: [-e, d]",
    ],
)
def test_a_file_name_is_not_the_script_if_a_hook_may_lack_one(text, count):
    with pytest.raises(SedError, match="'d' may be a staged file"):
        count(text)
