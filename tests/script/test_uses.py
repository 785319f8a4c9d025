"""The parser records each use of what not every sed has, and where the parts of a command stand."""

import pytest

from gsed_py.mode import GNU, POSIX
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.text import UnicodeLocale


def parse(*texts, syntax="basic", mode=GNU):
    parser = Parser(UnicodeLocale())
    for text in texts:
        parser.add(Piece(text, mode, syntax))
    return parser.finish(mode)


def typed(program, span):
    return program.pieces[span.piece].text[span.start : span.end]


def uses(program):
    return [(name, typed(program, span)) for name, span in program.uses]


BASIC = [
    ("1z", "command z", "z"),
    ("v 4.2", "command v", "v"),
    ("e echo", "command e", "e"),
    ("Q 5", "command Q", "Q"),
    ("1,2=", "range on =", "="),
    ("2q 5", "number after q", "q 5"),
    ("s/a/b/w /dev/stdout", "special file", "/dev/stdout"),
    ("1a new", "one-line text", "a"),
    ("1i\\new", "text after backslash", "i\\"),
    ("$a\\", "missing text", "\\"),
    ("a\\\nx\\ty", "text \\t", "\\t"),
    ("0,/a/d", "line 0", "0"),
    ("0r f", "0r", "0"),
    ("1~2d", "first~step", "1~2"),
    ("1,+2d", "addr,+N", "+2"),
    ("1,~2d", "addr,~N", "~2"),
    ("/a/Id", "address flag I", "I"),
    ("s/a/b/gm", "flag m", "m"),
    ("s/a/b/2g;p", "flag Ng", "2g"),
    ("s//b/", "empty pattern", "//"),
    (":a;p", "more after label", ";"),
    ("b;p", "more after jump", ";"),
    ("{ba };:a", "more after jump", "}"),
    ("{b}", "} after jump", "}"),
    ("{p}", "} after command", "}"),
    ("{s/a/b/g }", "} after command", "}"),
    ("1d # note", "comment after command", "#"),
    (r"s/\/a\+//", r"pattern \+", r"\+"),
    (r"/a\|b/d", r"pattern \|", r"\|"),
    (r"/\<a/d", r"pattern \<", r"\<"),
    (r"/[a]\x41/d", r"pattern \x", r"\x41"),
    (r"/[]\t]/d", r"brackets \t", r"\t"),
    (r"/a\{,2\}/d", "basic {,n}", r"\{,2\}"),
    (r"s/a/\/\U&/", r"replacement \U", r"\U"),
    (r"s/a/\0/", r"replacement \0", r"\0"),
    (r"s/a/\o101/", r"replacement \o", r"\o101"),
    (r"y/\\\t/ab/", r"y \t", r"\t"),
]
EXTENDED = [
    ("/a{,2}/d", "extended {,n}", "{,2}"),
    (r"/(a)\1/d", "extended back-reference", r"\1"),
    ("/(|a)/d", "empty alternative", "|"),
    ("/a|/d", "empty alternative", "|"),
    ("/a+?/d", "repeated repeat", "?"),
]
SAMPLES = [
    *[("basic", *row) for row in BASIC],
    *[("extended", *row) for row in EXTENDED],
    ("perl", r"/\d/d", "perl syntax", r"\d"),
]


@pytest.mark.parametrize(("syntax", "script", "name", "text"), SAMPLES)
def test_a_use_is_recorded_with_its_text(syntax, script, name, text):
    assert uses(parse(script, syntax=syntax)) == [(name, text)]


@pytest.mark.parametrize(
    "script",
    ["{p;};1,2d;#x", ":a\nba\n", "a\\\nx\\\\t", r"s/\(a\)\1\\t/\1&/2", r"sUaU\UU", "w /dev/null"],
)
def test_standard_syntax_records_nothing(script):
    assert uses(parse(script)) == []


def test_what_the_mode_turns_off_is_not_a_use():
    assert uses(parse(r"s/a\+\w[\t]/\U/w /dev/stdout", mode=POSIX)) == []


def test_a_text_in_later_pieces_is_a_sub_span_of_its_command():
    program = parse("1 a\\", "one\\", "two\np # c")
    command = program.commands[0]
    assert [typed(program, span) for span in command.sub_spans("letter")] == ["a"]
    assert [typed(program, span) for span in command.sub_spans("continuation")] == ["one\\", "two"]
    assert [typed(program, span) for span in program.remarks] == ["# c"]


def test_sub_spans_are_no_fields():
    assert parse("s/a/&b/").commands == parse("  s|a|&b|").commands
