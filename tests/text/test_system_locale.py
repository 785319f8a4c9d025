"""Which questions go to the C library. macOS is imitated."""

import pytest

from gsed_py.system import process
from gsed_py.text import SystemLocale
from tests.pattern import patterns


class RefusingLibrary:
    def regex_test(self, pattern):
        raise ValueError("regcomp was asked")


@pytest.fixture
def ranges_on(monkeypatch):
    """The code points of `[a-z]` in en_US.UTF-8, on a system."""

    def parse(platform):
        with monkeypatch.context() as patch:
            patch.setattr(process.sys, "platform", platform)
            patch.setattr(process._locale, "setlocale", lambda category: "en_US.UTF-8")
            patch.setattr(SystemLocale, "_libc", lambda self: RefusingLibrary())
            patch.setattr(patterns, "LOCALE", SystemLocale("utf-8"))
            return patterns.pattern_of("[a-z]").tree.ranges

    return parse


def test_on_macos_a_range_goes_by_code_point(ranges_on):
    assert ranges_on("darwin") == ((ord("a"), ord("z")),)


def test_on_linux_the_library_orders_a_range(ranges_on):
    with pytest.raises(Exception, match="regcomp was asked"):
        ranges_on("linux")
