"""A seeded part of the listing of short scripts. `make listing` runs all of it."""

import pytest

from testsuite import seds
from testsuite.listing import compare, scripts


def test_short_scripts_agree_with_gnu_sed_on_every_path():
    sample = scripts.short_scripts(1) + scripts.drawn_scripts(0, 400, [2, 3, 3, 3, 4])
    differences, paths = compare.compare_short(sample, seds.find_gnu())
    assert differences == []
    assert {f"{name} path" for name in "copy discard block range window".split()} <= set(paths)


@pytest.mark.posix
def test_short_scripts_agree_with_gnu_sed_through_every_layer(gnu_sed):
    sample = scripts.drawn_scripts(1, 60, [2, 3, 4])
    sample += [
        scripts.Script(tuple(forms.split()), quiet=False, probed=False)
        for forms in ["x", "H g", "x p x", "G h", "$!N P D", r"N s/\n/+/p H x", "n d"]
    ]
    differences, paths = compare.compare_layers(sample, gnu_sed)
    assert differences == []
    assert paths["window path"]


@pytest.mark.posix
@pytest.mark.parametrize("number", range(len(compare.LARGE_RUNS)))
def test_a_script_agrees_on_large_files_with_the_true_thresholds(number, gnu_sed):
    script = scripts.Script(("/b/d", "s/a/x/", "$,3c Z"), quiet=False, probed=False)
    differences, paths = compare.compare_large([(number, script)], gnu_sed)
    assert differences == []
    assert paths["block path"]
