"""The debugger, with a list of answers for a person."""

import pytest

from gsed_py.diagnostics.source import Source
from gsed_py.diagnostics.step import Debugger, Dialogue
from gsed_py.invocation import invoke
from gsed_py.text.printable import width
from tests.diagnostics.memory_console import MemoryConsole


class Session(MemoryConsole, Dialogue):
    """`screens` holds what was shown before each question. After the answers, Enter is pressed."""

    def __init__(self, words, answers):
        super().__init__()
        self._answers, self.screens = iter(answers), [""]
        self.status = invoke(words, self)
        self.output = self.streams.stdout.take()

    def debugger(self, script):
        return Debugger(Source(script.program, script.locale), script.config, self)

    def columns(self):
        return 60

    def show(self, rows):
        assert [row for row in rows if width(row) > 60 or not row.isprintable()] == []
        self.screens[-1] += "".join(f"{row}\n" for row in rows)

    def ask(self, prompt):
        self.screens.append("")
        return next(self._answers, "" if len(self.screens) < 200 else "c")


@pytest.fixture
def step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, answers=(), text=b"a\nb\nc\n"):
        (tmp_path / "f").write_bytes(text)
        return Session(["--step", *words, "f"], answers)

    return run


def test_a_stop_shows_the_last_command_the_state_and_the_next(step):
    session = step("-e", "h;N;a x", "-e", r"s/\(a\)\n/\1+/;p")
    assert session.screens[4].splitlines() == [
        "--- line 2 of f ".ljust(60, "-"),
        r"last     s/\(a\)\n/\1+/  made 1 replacement",
        r"matched  a\nb$",
        r"         ^^^",
        r'         \1="a"',
        r"pattern  a+b$",
        r"          ^",
        r"hold     a$",
        r"queued   x\n",
        r"t flag   set",
        r"next     Print the pattern space.",
        r"  1 | h;N;a x",
        r"> 2 | s/\(a\)\n/\1+/;p",
        r"    |                ^",
    ]


@pytest.mark.parametrize(
    ("script", "verdict", "ending"),
    [
        ("2p", "2p  did not select this line", "the pattern space"),
        ("/a/d", "/a/d  selected this line\nmatched  a$", "nothing"),
        ("s/x/y/", "found nothing to replace", "the pattern space"),
        ("s/x*/y/g", "made 2 replacements", "the pattern space"),
        ("s/a*/y/2", "found nothing to replace", "the pattern space"),
        ("b", "b  jumped", "the pattern space"),
        ("t", "t  did not jump", "the pattern space"),
        ("#n\nr f", "r f  ran", "the queued text"),
        ("N", "N  found no more input", "the pattern space"),
    ],
)
def test_the_end_of_a_cycle_says_how_it_came_about(step, script, verdict, ending):
    screen = step(script, text=b"a\n").screens[1]
    assert verdict in screen
    assert screen.endswith(f"End the cycle, and print {ending}.\n")


@pytest.mark.parametrize(
    ("answers", "stop"),
    [
        (["n"], ["line 2 of f", "> 1 |"]),
        (["b 2", "c"], ["line 1 of f", "> 3 |", "Stopped at line 3 of the script"]),
        (["b @3", "c"], ["line 3 of f", "> 1 |"]),
        (["b /B/", "c"], ["line 2 of f", "> 3 |"]),
        (["b /[ac]/", "c"], ["line 3 of f", "> 1 |"]),
        (["b 3", "d", "b@2", "c"], ["line 2 of f", "> 1 |"]),
        (["b 9"], ["No breakpoint was set: the script has no command"]),
        (["b /\\(/"], ["Unmatched ("]),
        (["b 1,2"], ["LABEL, LINE"]),
        (["b x", "c", "c"], ["line 2 of f", "> 3 |", "Stopped after the label x"]),
        (["b x", "b :x", "c"], ["Stopped after the label x.\n"]),
        (["b :x", "c 3"], ["line 3 of f", "> 3 |"]),
        (["b ack"], ["the script has no label 'ack'"]),
        (["back"], ["'back' is no command here"]),
        (["4"], ["line 2 of f", "> 3 |"]),
        (["n 2"], ["line 3 of f", "> 1 |"]),
        (["b2", "99"], ["line 1 of f", "> 3 |", "Stopped at line 3"]),
        (["0"], ["? helps"]),
        (["b"], ["no breakpoints"]),
        (["?"], ["b /PATTERN/"]),
        (["what"], ["? helps"]),
        (["p"], ["pattern  a$\nhold     $"]),
    ],
)
def test_an_answer_leads_to_its_stop(step, answers, stop):
    session = step("s/b/B/\n:x\np", answers=answers)
    assert [text for text in stop if text not in session.screens[len(answers)]] == []
    assert session.output == b"a\na\nB\nB\nc\nc\n"


def test_a_label_stops_a_jump_to_it_and_not_a_run_that_goes_round_it(step):
    screens = step("/c/bx;/z/{:x};p", answers=["b x", "c"]).screens
    assert "line 3 of f" in screens[2]


@pytest.mark.parametrize(
    ("script", "space"), [("N", r"a\\\nb$"), (r"s/$/n/", r"a\\n$"), ("s/.$/\\\n/", r"a\n$")]
)
def test_a_backslash_and_a_newline_are_told_apart(step, script, space):
    screen = step(script, text=b"a\\\nb\n").screens[1]
    assert f"pattern  {space}\n" in screen
    assert (r"last     s/.$/\<newline>/" in screen) == ("\n" in script)


@pytest.mark.parametrize("last", ["q", None])
def test_quitting_leaves_the_present_file_as_it_was(step, tmp_path, last):
    (tmp_path / "done").write_bytes(b"a\n")
    session = step("-i", "s/./X/", "done", answers=["n", "n", "", last])
    assert session.status == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "done": b"X\n",
        "f": b"a\nb\nc\n",
    }


def test_the_next_command_is_told_as_it_runs_under_z(step):
    assert "Append a NUL and the hold space" in step("-z", "G").screens[0]


def test_a_long_space_shows_its_ends_or_its_change(step):
    screens = step("s/-/+/", text=b"a" * 99 + b"-" + b"z" * 99 + b"\n").screens
    assert f"pattern  {'a' * 26}...{'z' * 21}$\n" in screens[0]
    assert f"pattern  ...{'a' * 22}+{'z' * 22}...\n{' ' * 34}^\n" in screens[1]


def test_stepping_changes_no_output_and_shows_no_control_character(step, random_scripts):
    text = "a\x1b[1m\nb\x9b日本\n\nab c\x00\n".encode() + b"\xff\n"
    harmless = [s for s in random_scripts[::3] if "-i" not in s.words and "--" in s.words]
    for script in harmless:
        words = ["--sandbox", *script.words]
        stepped, plain = step(*words, text=text), Session([*words, "f"], ())
        assert (stepped.status, stepped.output) == (plain.status, plain.output), words


def test_the_script_is_listed_with_the_name_of_a_value(step):
    session = step("--arg", "v", "secret", "/${v}/s/a/${v}/;s/${v}//")
    assert "s/a/${v}/" in session.screens[0]
    assert "secret" not in "".join(session.screens)
