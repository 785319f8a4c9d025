"""--interactive and --stats."""

import codecs
import os
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("script", "answers", "five", "abc"),
    [
        ("s/./X/", "y n y n y n y n", "X2X4X", "aXc"),
        ("s/./X/", "n a d", "1XXXX", "abc"),
        ("s/./X/", "y d a", "X2345", "XXX"),
        ("s/./X/", "n y q y", "1X345", "abc"),
        ("s/./X/", "n n ! n", "12XXX", "XXX"),
        ("s/./X/", "y", "X2345", "abc"),  # The input ends.
        ("s/[1a]/X/", "? what yn YES No", "X2345", "abc"),
        ("2,4d", "y n", "15", "abc"),
        ("2,3c X", "y y", "1X45", "aX"),
        ("1i X\n$a Y", "n y y n", "12345Y", "Xabc"),
        ("y/1234/2345/", "y n n n", "22345", "abc"),  # It only looks as if lines had moved.
        ("2q", "n", "12345", "abc"),
    ],
)
def test_only_accepted_changes_are_made(script, answers, five, abc, sed):
    assert sed(f"-i --interactive '{script}' five abc", answers.split()).status == 0
    assert [Path(name).read_text().split() for name in ("five", "abc")] == [[*five], [*abc]]


def test_a_question_shows_the_file_as_it_now_stands(sed):
    screen = sed("-i --interactive 's/[134]/X/' five", "ynq").screen
    assert screen.split("? ")[2] == (
        "\nfive:4: change 3 of 3\n X\n 2\n 3\n-4\n+X\n 5\nMake this change [y,n,a,d,!,q,?]"
    )


def test_a_question_says_how_far_the_run_has_come(sed):
    screen = sed("-i --interactive s/[2-4]/X/ abc five abc", "q").screen
    assert screen.startswith("\nfive:2: change 1 of 3, file 2 of 3\n")


def test_a_file_with_nothing_accepted_is_untouched(sed):
    before = os.stat("abc")
    assert sed("-i.bak --interactive --fail-unchanged s/a/X/ abc", "n").status == 3
    assert os.stat("abc").st_ino == before.st_ino and not os.path.exists("abc.bak")


@pytest.mark.parametrize("option", ["", "--copy", "--all-or-nothing"])
def test_a_file_that_changed_meanwhile_is_not_overwritten(option, sed):
    def edit_and_agree():
        Path("abc").write_bytes(b"someone else's work\n")
        return "y"

    done = sed(f"-i --interactive {option} s/a/X/ abc", [edit_and_agree])
    assert done.messages == "sed: couldn't edit abc: it has changed since it was read\n"
    assert (done.status, Path("abc").read_bytes()) == (4, b"someone else's work\n")


def test_an_interruption_leaves_the_present_file_whole(sed):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sed("-i --interactive s/./X/ abc five", ["a", "y", interrupt])
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "abc": "X\nX\nX\n",
        "five": "1\n2\n3\n4\n5\n",
    }


@pytest.mark.parametrize("script", ["w five", "1e rm five", "s/a/rm five/e"])
def test_a_script_with_side_effects_is_refused_before_it_has_any(script, sed):
    done = sed(f"-i --interactive '{script}' abc", "y")
    assert done.status == 1 and done.messages.startswith("sed: --interactive cannot show")
    assert Path("five").read_text()


@pytest.mark.parametrize(
    ("codec", "mark"),
    [("utf-16-le", codecs.BOM_UTF16_LE), ("utf-32-be", codecs.BOM_UTF32_BE), ("utf-8", b"")],
)
def test_changes_are_lines_of_text_in_any_encoding(codec, mark, sed):
    """In UTF-16, Ċ has the byte of a newline in it."""
    Path("f").write_bytes(mark + "Ċ old\r\nĊ old\nĊ old".encode(codec))
    done = sed("-i --interactive --stats --crlf --encoding=auto 's/old$/né/' f", "yny")
    assert Path("f").read_bytes() == mark + "Ċ né\r\nĊ old\nĊ né".encode(codec)
    assert "-Ċ old\n+Ċ né\n" in done.screen and done.messages.startswith("f: +2 -2\n")


@pytest.mark.parametrize(
    ("line", "report"),
    [
        ("--diff '1d;$a x' abc", "abc: +1 -1|1 of 1 files changed: +1 -1"),
        ("--diff=names -n /1/p abc five", "abc: +0 -3|five: +0 -4|2 of 2 files changed: +0 -7"),
        ("-i s/z/y/ abc five", "0 of 2 files changed: +0 -0"),
        ("-i 1d abc abc", "abc: +0 -1|abc: +0 -1|2 of 2 files changed: +0 -2"),
        ("-i --all-or-nothing '/1/Q7;1d' abc five", "0 of 2 files changed: +0 -0"),
        (
            "-i 1d abc . five",
            "abc: +0 -1|1 of 1 files changed: +0 -1|sed: couldn't edit .: not a regular file",
        ),
    ],
)
def test_stats_count_what_was_done(line, report, sed):
    assert sed(f"--stats {line}").messages.splitlines() == report.split("|")


@pytest.mark.parametrize(("option", "backups"), [("", 2), ("--skip-unchanged", 1)])
def test_stats_change_nothing_about_the_edit(option, backups, sed):
    sed(f"-i.bak --stats {option} 's/a/X/w out' abc five")
    assert (Path("abc").read_text(), Path("out").read_text()) == ("X\nb\nc\n", "X\n")
    assert len(list(Path().glob("*.bak"))) == backups
