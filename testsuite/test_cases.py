"""Every case in cases/ gives its expected result under every strategy that can matter to it."""

import subprocess
import sys

import pytest

from testsuite import seds, store, systems, tables
from testsuite.outcome import difference

SYSTEM = systems.under_test()
# Tracing makes a run several times slower, so coverage comes from the strategy that goes furthest.
TRACED_STRATEGY = "tiny-blocks"
OPTIONAL_MODULES = ("pcre2", "ctypes")  # Under the strategy "bare", all are missing.
# Their cases never reach a fast path: the script is refused, only read, or observed.
WITHOUT_FAST_PATHS = ("errors", "lint", "debug")
# Their heavy cases are about what the default strategy costs, or the sizes at which it changes.
HEAVY_ONLY_BY_DEFAULT = ("interactions", "growth", "safety", "hangs", "losses")
# Their cases ask the C library, about characters or about files.
ALSO_BARE = ("locales", "regex", "found", "substitute", "in-place", "safety")


def strategies_for(topic, case):
    bare = ["bare"] if topic in ALSO_BARE else []
    if topic == "check":  # These run no script.
        return ["default"]
    if case.heavy:
        return ["default", *(bare if topic in HEAVY_ONLY_BY_DEFAULT else ["plain", "blocks"])]
    if topic in WITHOUT_FAST_PATHS:
        return ["default", TRACED_STRATEGY]
    return [*seds.STRATEGIES, *bare]


RUNS = [
    pytest.param(case, strategy, id=f"{case}-{strategy}")
    for topic in tables.topics()
    for case in tables.load(topic)
    for strategy in strategies_for(topic, case)
    if "windows" not in case.marks or SYSTEM == "windows"
]


@pytest.fixture(scope="session")
def strategies(tmp_path_factory):
    """The variables for each strategy."""
    folder = tmp_path_factory.mktemp("missing")
    for name in OPTIONAL_MODULES:
        (folder / f"{name}.py").write_text(f"raise ModuleNotFoundError(name={name!r})\n")
    return seds.STRATEGIES | {"bare": {"PYTHONPATH": str(folder)}}


@pytest.mark.parametrize(("case", "strategy"), RUNS)
def test_case(case, strategy, strategies, sed, require):
    for system in [SYSTEM, "bare"] if strategy == "bare" else [SYSTEM]:
        if reason := systems.why_not(case, system):
            pytest.skip(reason)
    require(*case.needs)
    is_traced = strategy == TRACED_STRATEGY
    got = case.transcript(sed, strategies[strategy] | (seds.tracing() if is_traced else {}))
    if diff := difference(store.expected(case), got):
        pytest.fail(f"$ {case.command}\n{diff}", pytrace=False)


@pytest.mark.parametrize("name", OPTIONAL_MODULES)
def test_a_bare_run_lacks_the_module(name, strategies):
    command = [sys.executable, "-c", f"import {name}"]
    done = subprocess.run(command, env=strategies["bare"], capture_output=True)
    assert b"ModuleNotFoundError" in done.stderr


@pytest.mark.parametrize("topic", tables.topics())
def test_stored_results_are_those_of_the_table(topic):
    commands = [case.command for case in tables.load(topic) if case.stated is None]
    assert list(store.load(topic)) == commands, "remove repeated cases, and run `make record`"
