"""Every case in cases/ gives its expected result under every strategy."""

import pytest

from testsuite import seds, store, tables
from testsuite.outcome import difference

# Tracing makes a run several times slower, so coverage comes from the strategy that goes furthest.
TRACED_STRATEGY = "tiny-blocks"
RUNS = [
    pytest.param(case, strategy, id=f"{case}-{strategy}")
    for topic in tables.topics()
    for case in tables.load(topic)
    for strategy in seds.STRATEGIES
    if not (case.heavy and strategy == "tiny-blocks")
]


def variables_for(strategy):
    return seds.STRATEGIES[strategy] | (seds.tracing() if strategy == TRACED_STRATEGY else {})


@pytest.mark.parametrize(("case", "strategy"), RUNS)
def test_case(case, strategy, sed, require):
    require(*case.needs)
    got = case.transcript(sed, variables_for(strategy))
    if diff := difference(store.expected(case), got):
        pytest.fail(f"$ {case.command}\n{diff}", pytrace=False)


@pytest.mark.parametrize("topic", tables.topics())
def test_stored_results_are_those_of_the_table(topic):
    commands = [case.command for case in tables.load(topic) if case.stated is None]
    assert list(store.load(topic)) == commands, "remove repeated cases, and run `make record`"
