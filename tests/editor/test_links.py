"""A symbolic link that is swapped midway never gets one file's text written to another."""

import os
from pathlib import Path

import pytest

import gsed_py.atomic.batch  # noqa: F401  # It must not be loaded while `open_file` is replaced.
from gsed_py.system import files

pytestmark = pytest.mark.posix
OLD = {"one/f": "1\n", "two/f": "2\n"}


@pytest.fixture
def swapped(sed, monkeypatch):
    """Run `sed -i` on an operand, and point `link` elsewhere just as the file is opened."""
    for name, text in OLD.items():
        Path(name).parent.mkdir(), Path(name).write_text(text)

    def run(options, operand, first, second, *, before_opening=False):
        def swap():
            os.symlink(second, "new"), os.replace("new", "link")

        def open_and_swap(*arguments):
            if before_opening:
                swap()
            fd = open_file(*arguments)
            swap()
            return fd

        os.symlink(first, "link")
        open_file = files.open_file
        with monkeypatch.context() as patch:
            patch.setattr(files, "open_file", open_and_swap)
            session = sed(f"-i {options} s/^/+/ {operand}")
        return session, {name: Path(name).read_text() for name in OLD}

    return run


@pytest.mark.parametrize("before_opening", [False, True])
@pytest.mark.parametrize("options", ["", "--copy", "--all-or-nothing"])
def test_the_file_that_was_read_is_replaced(swapped, options, before_opening):
    options += " --follow-symlinks"
    session, texts = swapped(options, "link", "one/f", "two/f", before_opening=before_opening)
    assert (session.status, texts, os.readlink("link")) == (0, OLD | {"one/f": "+1\n"}, "two/f")


@pytest.mark.parametrize(
    ("options", "operand", "first", "second"),
    [
        ("--follow-symlinks", "link/f", "one", "two"),
        ("--follow-symlinks --all-or-nothing", "link/f", "one", "two"),
        ("--copy", "link", "one/f", "two/f"),
    ],
)
def test_a_path_that_now_leads_elsewhere_is_refused(swapped, options, operand, first, second):
    session, texts = swapped(options, operand, first, second)
    assert (session.status, texts) == (4, OLD)
    assert session.messages.startswith(f"sed: couldn't edit {operand}: it ")


@pytest.mark.parametrize("option", ["--follow-symlinks", "--copy"])
def test_a_file_that_is_replaced_with_no_link_in_play_is_overwritten_as_in_gnu_sed(sed, option):
    session = sed(f"-i {option} -e '1e mv five abc' -e 2q abc")
    assert (session.status, Path("abc").read_text()) == (0, "a\nb\n")
