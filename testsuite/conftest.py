import os
import signal

import pytest

from testsuite import needs, seds


@pytest.fixture(scope="session")
def program():
    """The sed under test: the installed command, unless TESTSUITE_SED names another."""
    return os.environ.get("TESTSUITE_SED", seds.OURS)


@pytest.fixture(scope="session")
def sed(program, tmp_path_factory):
    return seds.link_as_sed(program, tmp_path_factory.mktemp("tested"))


@pytest.fixture(scope="session")
def gnu_sed(tmp_path_factory):
    gnu = seds.find_gnu() or pytest.skip(seds.NO_GNU_SED)
    return seds.link_as_sed(gnu, tmp_path_factory.mktemp("gnu"))


@pytest.fixture(scope="session")
def require():
    """Meet each need, building locales, or skip. CI may not skip for want of a package."""

    def meet(*wanted):
        for need in wanted:
            if reason := needs.lack(need):
                give_up = (
                    pytest.fail if os.getenv("CI") and needs.is_installable(need) else pytest.skip
                )
                give_up(reason)

    return meet


@pytest.fixture(scope="session", autouse=True)
def _signals_reach_children():
    """Under `nohup` or `&`, children would inherit ignored signals; a handler is not inherited."""
    for number in (signal.SIGHUP, signal.SIGINT):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
