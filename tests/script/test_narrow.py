"""A flag, an address or a command that only the plain path knows is right at every size."""

import pytest

import gsed_py
from gsed_py import compiler
from gsed_py.compiler import commands
from gsed_py.editor.compiled import Compiled
from gsed_py.library.script import LOCALE
from gsed_py.runtime import substitution
from gsed_py.runtime.config import Config
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute, is_known
from gsed_py.script.program import Address, Command, Line, Part, Selector, Substitute

TEXT = "a a\n" * 40_000  # Enough for every fast path.


def parsed(text):
    return gsed_py.compile(text, sandbox=False)._compiled.parsed


def output_of(command):
    program = parsed("p").but(commands=(command,))
    return gsed_py.Script(Compiled(program, Config(), LOCALE), None).apply(TEXT)


def add_field(monkeypatch, kind, name):
    """As if the class had been written with `name: bool = False`."""
    monkeypatch.setattr(kind, name, False, raising=False)
    monkeypatch.setattr(kind, "_fields", kind._fields | {name})


def test_all_that_the_parser_makes_today_is_known():
    """Otherwise a script that uses it is right, but takes the plain path."""
    arguments = {"s": r"/\(a\)/\U\u\1/2gpeIMw f", "y": "/a/b/", "{": "\n}", ":": "x", "l": "5"}
    arguments |= dict.fromkeys("aicerRwW", " x")
    lines = [name + arguments.get(name, "") for name in table.COMMANDS if name != "}"]
    lines += ["1,$!p", "1~2,+1p", "/a/I,~2p", "0,//p", "1,+0p", "0r x"]
    assert [c for c in parsed("\n".join(lines)).commands if not is_known(c)] == []


def test_a_new_meaning_for_an_old_field_is_not_known():
    command = parsed("s/a/b/").commands[0]
    changes = [{"occurrence": -1}, {"selector": Selector(Line(-2))}]
    changes += [{"replacement": (part,)} for part in (Part("", -1), Part("a", case="T"))]
    assert [is_known(command.but(**change)) for change in changes] == [False] * 4


def test_a_new_flag_of_s_is_obeyed(monkeypatch):
    add_field(monkeypatch, Substitute, "last")
    monkeypatch.setattr(substitution, "counted_matches", lambda m, text: iter([*m.scan(text)][-1:]))
    command = parsed("s/a/b/").commands[0]
    assert (bool(SimpleSubstitute.of(command)), SimpleSubstitute.of(command.but(last=True))) == (
        True,
        None,
    )
    assert output_of(command.but(last=True)) == TEXT.replace(" a", " b")


def test_a_new_kind_of_part_is_expanded(monkeypatch):
    add_field(monkeypatch, Part, "length")
    monkeypatch.setattr(substitution.Replacer, "_expand", lambda _, m, text, groups: str(len(text)))
    command = parsed("s/a/b/").commands[0].but(replacement=(Part("", length=True),))
    assert output_of(command) == TEXT.replace("a ", "3 ")


def test_a_new_address_may_count_lines_and_look_for_the_end(monkeypatch):
    class EvenOrLast(Address):
        pass

    monkeypatch.setattr(compiler, "_test", lambda *_: f"ln % 2 == 0 or {compiler.AT_END}")
    assert output_of(Command("d", Selector(EvenOrLast()))) == TEXT[: len(TEXT) // 2]


@pytest.mark.parametrize("effects", [(), (table.EDITS,)])
def test_a_new_command_runs_whatever_its_row_says(effects, monkeypatch):
    monkeypatch.setitem(table.COMMANDS, "U", table.Kind("nothing", effects))
    monkeypatch.setitem(commands.RULES, "U", lambda context, *_: context.code.line("ps += str(ln)"))
    assert output_of(Command("U", Selector())).endswith("a a39999\na a40000\n")
