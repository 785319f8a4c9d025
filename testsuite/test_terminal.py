"""Help for a person, in a real pseudo-terminal."""

import os
import subprocess

import pytest

from testsuite import ROOT, manual, seds


@pytest.fixture
def screen(sed, tmp_path):
    """All that a line of bash shows on a terminal."""

    def run(line):
        controller, terminal = os.openpty()
        streams = {"stdin": subprocess.DEVNULL, "stdout": terminal, "stderr": terminal}
        variables = seds.environment(sed, seds.tracing())
        command = ["bash", "-c", 'timeout 60 bash -c "$0"; printf "\\0"', line]
        # Read while it runs, since a terminal holds only a few kB.
        with subprocess.Popen(command, cwd=tmp_path, env=variables, **streams):
            text = b""
            while not text.endswith(b"\0"):
                text += os.read(controller, 4096)
        os.close(controller)
        os.close(terminal)
        return text[:-1].decode(errors="replace").replace("\r\n", "\n")

    return run


def test_an_error_shows_its_place_and_a_hint(screen):
    assert screen("sed s/a/b/c/").splitlines() == [
        "sed: -e expression #1, char 7: unknown option to `s'",
        "  s/a/b/c/",
        "        ^",
        r"hint: a / inside s/.../.../ ends it: write \/, or use another delimiter: s|a/b|c|",
    ]


def test_a_pipe_gets_only_the_message(screen):
    assert screen("sed s/a/b/c/ 2>&1 | cat").count("\n") == 1


def test_a_bad_option_gets_a_pointer_to_the_help(screen):
    assert screen("sed -k").splitlines() == [
        "sed: invalid option -- 'k'",
        "Try 'sed --help' for the options.",
    ]


def test_a_likely_mistake_gets_one_note_and_runs_all_the_same(screen):
    assert screen(r"echo odd | sed 's/\d\d/N/'; echo $?").splitlines() == [
        r"sed: note: \d is the letter d, not a digit; write [0-9], or use -P",
        r"  s/\d\d/N/",
        "    ^^",
        "oN",
        "0",
    ]


def test_a_note_comes_after_the_lines_of_a_file(screen):
    assert screen(r"echo odd >f; sed 's/\d/N/' f").startswith("oNd\nsed: note:")


def test_files_and_scripts_get_notes_that_a_variable_turns_off(screen):
    files = r"printf '\351\r\n' >f; printf '#\rp\r' >s; "
    run = r"sed -n -f s -e 's/\d$//' f f; sed /usr/bin/d"
    notes = [row for row in screen(files + run).splitlines() if not row.startswith(" ")]
    wanted = ["s ends its lines in CR", "f is not valid", "f has CRLF", r"\d is", "can't", "hint"]
    assert [words in note for words, note in zip(wanted, notes, strict=True)] == [True] * 6
    assert screen(f"export GSED_PY_HINTS=0; {run}").splitlines() == [notes[4]]


def test_no_control_character_of_a_script_or_a_name_is_shown(screen):
    shown = screen(
        r"e=$'\e'; printf '\351\n' >$e; sed -n p $e x$e; sed $e; sed --lint :$e; sed --explain a$e"
    )
    assert shown.count(r"\x1b") == 5
    assert shown.replace("\n", "").isprintable()


def test_only_a_run_at_a_terminal_loads_the_linter_and_that_without_its_table(screen):
    run = "PYTHONVERBOSE=1 sed s/a/b/ /dev/null"
    at_terminal, in_pipe = screen(run), screen(f"{run} 2>&1 | cat")
    assert "gsed_py.diagnostics.lint.calls" in at_terminal
    assert "gsed_py.diagnostics.lint.portability" not in at_terminal
    assert "gsed_py.cli.console" in in_pipe
    assert "gsed_py.diagnostics" not in in_pipe


def test_a_finding_shows_its_place(screen):
    assert screen("sed --lint 'd;p'").splitlines()[1:] == ["  d;p", "    ^"]


def test_a_long_edit_shows_a_bar_and_erases_it(screen):
    shown = screen("echo a >f; echo b >g; sed -i '/b/e sleep 1.5' f g none")
    assert "] 100%  file 2 of 3" in shown
    assert shown.rpartition("\r\x1b[K")[2] == "sed: can't read none: No such file or directory\n"


def test_a_background_job_shows_no_bar(screen, require):
    require("script")
    jobs = 'set -m; sed -i "1e sleep 1.5" f & sed -i "1e sleep 1.5" g none; wait'
    shown = screen(f"echo a | tee f >g; SHELL=bash script -qec '{jobs}' /dev/null")
    assert ("file 1 of 2" in shown, "file 1 of 1" in shown) == (True, False)


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("sed --diff s/a/b/ f", "\x1b[32m+\x1b[7mb\x1b[27m\x1b[m\n"),
        ("NO_COLOR=1 sed --diff s/a/b/ f", "\n-a\n+b\n"),
        ("sed --diff s/a/b/ f | cat", "\n-a\n+b\n"),
    ],
)
def test_a_diff_is_coloured_for_a_person(screen, line, shown):
    assert screen(f"echo a >f; {line}").endswith(shown)


def test_the_screens_in_the_manual_are_real(screen, require):
    require("script")
    shown = screen(
        r"""ln -s "$(type -P sed)" gsed-py; PATH=.:$PATH; printf 'a\nb\n' >two
        gsed-py -E 's/\d+/N/' two; gsed-py s/old/http://new/
        printf '\n\nq\n' | script -qec "gsed-py --step 'N;s/\n/+/;p' two" /dev/null"""
    ).replace("\r", "")
    blocks = manual.blocks(ROOT / "docs/getting-it-right.md", "text")
    assert [block.rstrip() in shown for block in blocks] == [True] * 3


def test_a_walk_with_a_suffix_suggests_how_to_spare_unchanged_files(screen):
    edit = "mkdir -p t; rm -f t/*; echo a >t/a; echo b >t/b; sed --recursive -i.bak s/a/x/ t"
    (note,) = screen(edit).splitlines()
    option = note.rpartition("try ")[2]
    assert screen(f"{edit} {option}; echo t/*") == "t/a t/a.bak t/b\n"


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ("--fail-unchanged -i s/x/y/ f", "--fail-unchanged: the script changes nothing"),
        ("--fail-changed -i s/a/b/ f g", "--fail-changed: the script changes f and 1 more"),
        ("--fail-changed d f", "--fail-changed: the output differs from the input"),
    ],
)
def test_a_failed_check_says_why_only_to_a_person(screen, arguments, note):
    line = f"echo a | tee f >g; sed {arguments}"
    assert screen(f"{line}; echo $?") == f"sed: note: {note}\n3\n"
    assert screen(f"{line} 2>&1 | cat") == ""
