"""Each node of a pattern knows the text that was typed for it."""

import pytest

from gsed_py.pattern.syntax import tree
from gsed_py.script.cursor import Cursor
from gsed_py.script.patterns import parse_pattern
from gsed_py.script.program import Piece
from gsed_py.text import UnicodeLocale


def parse(script, syntax="basic"):
    cursor = Cursor(Piece(script, syntax=syntax), 1, UnicodeLocale())
    cursor.at = 2
    return parse_pattern(cursor.delimited(script[1], "test", is_pattern=True), "")


@pytest.mark.parametrize(
    ("syntax", "typed", "parts"),
    [
        ("basic", r"a\/\x41\d", ["a", r"\/", r"\x41", r"\d"]),
        ("basic", r"\(a\|\n\)\{2\}", [r"\(a\|\n\)", r"a\|\n", "a", r"\n"]),
        ("basic", r"\xc3\xa9*[/\t]$", [r"\xc3\xa9*", r"\xc3\xa9", r"[/\t]", "$"]),
        ("basic", "a\\\nb", ["a", "\\\n", "b"]),
        ("extended", r"\w+|\x5e", [r"\w+", r"\w", r"\x5e"]),
    ],
)
def test_a_span_holds_what_was_typed(syntax, typed, parts):
    script = f"s/{typed}//"
    pattern = parse(script, syntax)
    found = [
        script[node.span.start : node.span.end] for node in [pattern, *tree.walk(pattern.tree)]
    ]
    assert sorted(found) == sorted([typed, typed, *parts])


def test_spans_take_no_part_in_equality():
    assert parse(r"s/\x41b*//") == parse("s/Ab*//")
