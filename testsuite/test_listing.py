"""A seeded part of the listing of short scripts. `make listing` runs all of it."""

import pytest

from testsuite import seds
from testsuite.listing import compare, scripts


def test_short_scripts_agree_with_gnu_sed_on_every_path():
    pytest.importorskip("pcre2")
    sample = scripts.short_scripts(1) + scripts.drawn_scripts(0, 400, [2, 3, 3, 3, 4])
    differences, paths = compare.compare_short(sample, seds.find_gnu())
    assert differences == []
    assert {f"{name} path" for name in "copy discard block trigger range window".split()} <= set(
        paths
    )


@pytest.mark.posix
def test_longer_scripts_agree_on_large_files(gnu_sed):
    pytest.importorskip("pcre2")
    sample = scripts.large_scripts(0, len(compare.LARGE_RUNS))
    differences, paths = compare.compare_large(enumerate(sample), gnu_sed)
    assert differences == []
    assert "block path" in paths
