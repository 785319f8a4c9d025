"""The table of commands agrees with the parser and the compiler, and commands know their place."""

import pytest

import gsed_py
from gsed_py.compiler.commands import RULES
from gsed_py.script import commands as table


def program_of(text):
    return gsed_py.compile(text, sandbox=False)._compiled.program


def test_every_command_that_does_something_has_an_effect():
    """The fast paths pass over a command that has none."""
    assert {name for name, row in table.COMMANDS.items() if not row.effects} == set("#:{}v")


def test_every_command_that_can_run_has_code():
    assert set(RULES) == set(table.COMMANDS) - set("#v{")


@pytest.mark.parametrize(
    "name", [n for n, row in table.COMMANDS.items() if row.syntax == "nothing"]
)
def test_every_command_keeps_the_endings_of_its_lines_under_crlf(name):
    """One that moves lines needs a case in `Endings.follow`."""
    script = f"1h;$!N;{name}"
    edited = gsed_py.apply(script, "a\r\nb\nc\r\n", crlf=True)
    assert edited.replace("\r\n", "\n") == gsed_py.apply(script, "a\nb\nc\n")


@pytest.mark.parametrize(
    ("text", "has", "lacks"),
    [
        (r"s/a/\n/", table.ADDS_SEPARATOR, table.PRINTS),
        ("s/a/b/p", table.PRINTS, table.ADDS_SEPARATOR),
        ("s/a/b/e", table.RUNS_SHELL, table.WRITES_FILE),
        ("s/a/b/w f", table.WRITES_FILE, table.RUNS_SHELL),
        (r"y/a/\n/", table.ADDS_SEPARATOR, table.SETS_FLAG),
        ("e", table.EDITS, table.PRINTS),
        ("e ls", table.PRINTS, table.EDITS),
        ("0r f", table.PRINTS, table.QUEUES),
    ],
)
def test_arguments_add_effects(text, has, lacks):
    effects = table.effects_of(program_of(text).commands[0])
    assert (has in effects, lacks in effects) == (True, False)


def test_a_span_holds_a_command_as_it_was_typed():
    typed = ["1,/a/ !{", "s/a/b/g", "}", ":x", "$ a text;", "w f ", "y/;/,/"]
    text = "  {} {} ; {};{}\n{}\n{}\n{};".format(*typed)
    spans = [command.span for command in program_of(text).commands]
    assert [text[span.start : span.end] for span in spans] == typed
