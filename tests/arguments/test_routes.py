"""click and the short cut for GNU's options build the same `Arguments`."""

import itertools

import pytest

from gsed_py.arguments import Arguments, command
from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS
from gsed_py.arguments.scanner import CommandLine
from gsed_py.errors import SedError
from gsed_py.invocation import read_arguments
from gsed_py.mode import GNU, POSIX, POSIXLY_CORRECT

WORDS = [
    *[[o.long_flag, *["-v"] * (len(o.arguments) - o.optional)] for o in GNU_OPTIONS],
    *[["-i.bak"], ["-i", ""], ["-nEs"], ["--qui"], ["-l5"], ["-l", ""], ["-e", "--"], ["-k"]],
    *[["p"], ["--", "-n"], ["-"], ["\udcff"]],
]


def read(*words, may_skip_click=False):
    return read_arguments(CommandLine(list(words), permute=True), may_skip_click=may_skip_click)


def test_the_two_routes_agree_on_every_pair_of_words(monkeypatch):
    lines = [[*first, *second] for first, second in itertools.product(WORDS, repeat=2)]
    through_click = [read(*line) for line in lines]
    monkeypatch.delattr(command, "parse")
    assert [read(*line, may_skip_click=True) for line in lines] == through_click


def test_every_option_has_a_field():
    keys = {option.key for option in GNU_OPTIONS + OWN_OPTIONS if not option.adds_script}
    assert keys == set(Arguments.__match_args__) - {"scripts", "operands", "empty_suffix"}


def test_the_arguments_configure_the_mode():
    arguments = read("-e", "p", "--posix", "-e", "d")
    assert [arguments.mode({}, script) for script in arguments.scripts] == [GNU, POSIX]
    assert read("p").mode({"POSIXLY_CORRECT": ""}) == POSIXLY_CORRECT


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--diff=svn", "--diff takes git, names, not 'svn'"),
        ("--color=", "--color takes auto, always, never, not ''"),
        ("--stats", "--stats needs -i or --diff"),
        ("--copy", "--copy needs -i"),
        ("--include=*.c", "--include needs --recursive"),
        ("--lint --step", "--lint cannot be used with --step"),
    ],
)
def test_a_wrong_combination_is_refused(words, message):
    with pytest.raises(SedError) as caught:
        read(*words.split())
    assert (str(caught.value), caught.value.status) == (message, 1)
