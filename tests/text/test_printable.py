import pytest

from gsed_py.text.printable import escaped


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a\n\x1b\u200b\udce9", r"a\n\x1b\u200b\xe9"),
        ("a\\nb", r"a\nb"),
        ("a\\\nb", r"a\<newline>b"),
        ("a\\\x1b", r"a\<U+001B>"),
        ("a\\\\\nb", r"a\\\nb"),
    ],
)
def test_an_escape_never_pairs_with_the_backslash_before_it(text, shown):
    assert escaped(text) == shown
