"""The comparison itself: runs that differ in anything have different transcripts."""

import pytest

from testsuite import shell, tables


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("echo a", "printf a"),
        ("echo a", "echo 'a '"),
        ("echo a", "echo a >&2"),
        ("printf a", r"printf 'a\\\n'"),
        (r"printf '\377'", r"printf '\\xff'"),
        ("seq 9000; echo a", "seq 9000; echo b"),
        ("true", "false"),
        ("true", "rm empty"),
        ("true", "chmod +x abc"),
        ("true", "touch .hidden"),
        ("true", "echo >>abc"),
        ("ln -s abc link", "ln -s five link"),
        ("mkdir d; echo a >d/f", "mkdir d; echo b >d/f"),
    ],
)
def test_a_difference_shows(one, other, sed):
    assert shell.run(one, sed).transcript() != shell.run(other, sed).transcript()


def test_a_row_has_marks_and_a_stated_result():
    case = tables.parse("topic", 1, r"LC_ALL=ja_JP.EUC-JP sed p #: heavy patch #=> é\377\n")
    assert case.command == "LC_ALL=ja_JP.EUC-JP sed p"
    assert case.heavy
    assert case.needs == ["patch", "ja_JP.EUC-JP"]
    assert case.stated == b"\xc3\xa9\xff\n"
