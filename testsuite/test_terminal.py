"""Help for a person, in a real pseudo-terminal."""

import os
import subprocess

import pytest

from testsuite import seds


@pytest.fixture
def screen(sed, tmp_path):
    """All that a line of bash shows on a terminal."""

    def run(line):
        controller, terminal = os.openpty()
        with open(controller, "rb", buffering=0) as shown:
            streams = {"stdin": subprocess.DEVNULL, "stdout": terminal, "stderr": terminal}
            variables = seds.environment(sed, seds.tracing())
            subprocess.run(["bash", "-c", line], cwd=tmp_path, env=variables, **streams)
            os.write(terminal, b"\0")
            text = b""
            while not text.endswith(b"\0"):
                text += shown.read(4096)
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


@pytest.mark.parametrize(
    ("content", "arguments", "option"),
    [
        (r"\357\273\277a\n", "p", "--encoding=auto"),
        (r"a\r\n", "s/a$/b/", "--crlf"),
        (r"a\r\n", "-P s/a$/b/", "--crlf"),
        (r"\357\273\277a\n", "--encoding=auto p", None),
        (r"a\r\n", "--crlf s/a$/b/", None),
        (r"a\r\n", "'$s/a/b/'", None),
        (r"a\r\n", r"'s/\r$//'", None),
        (r"a\n", "s/a$/b/", None),
    ],
)
def test_windows_text_gets_one_note(screen, content, arguments, option):
    notes = screen(f"printf '{content}' >f; sed {arguments} f f >/dev/null").splitlines()
    assert [option in note and " f " in note for note in notes] == [True] * bool(option)


def test_a_long_edit_shows_a_bar_and_erases_it(screen):
    shown = screen("echo a >f; echo b >g; sed -i '/b/e sleep 1.5' f g none")
    assert "] 100%  file 2 of 3" in shown
    assert shown.rpartition("\r\x1b[K")[2] == "sed: can't read none: No such file or directory\n"


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("sed --diff s/a/b/ f", "\x1b[31m-a\x1b[m\n\x1b[32m+b\x1b[m\n"),
        ("NO_COLOR=1 sed --diff s/a/b/ f", "\n-a\n+b\n"),
        ("sed --diff s/a/b/ f | cat", "\n-a\n+b\n"),
    ],
)
def test_a_diff_is_coloured_for_a_person(screen, line, shown):
    assert screen(f"echo a >f; {line}").endswith(shown)
