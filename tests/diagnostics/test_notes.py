"""The notes on text that a script would misread."""

import pytest

from gsed_py.diagnostics.notes import TextNotes
from gsed_py.script.program import Piece
from gsed_py.text import Locale


@pytest.mark.parametrize(
    ("chunk", "line", "words"),
    [
        (b"\xef\xbb\xbfa\n", "p", "byte-order mark"),
        (b"\xff\xfea\0", "p", "byte-order mark"),
        (b"a\r\n", "s/a$/b/", "--crlf"),
        (b"a\r\n", "-P s/a$/b/", "--crlf"),
        (b"a\ncaf\xe9\n", "p", "not valid UTF-8 in line 2"),
        (b"a\rb\r", "p", "CR alone"),
        (b"a\rb\r", "--crlf p", "CR alone"),
        (b"\xef\xbb\xbfa\n", "--encoding=auto p", None),
        (b"caf\xe9\n", "--encoding=cp1252 p", None),
        (b"a\r\n", "--crlf s/a$/b/", None),
        (b"a\r\n", "$s/a/b/", None),
        (b"a\r\n", r"s/\r$//", None),
        (b"a\rb\r", r"y/\r/\n/", None),
        (b"a\rb\r", "-z p", None),
        (b"a\rb\n", "p", None),
        (b"a\r", "p", None),
        (b"caf\xc3", "p", None),
        (b"\x7fELF\0\r\xff", "p", None),
    ],
)
def test_a_kind_of_text_gets_one_note_in_a_run(parse, chunk, line, words):
    notes = TextNotes(parse(*line.split()).compiled())
    given = notes.about_input(chunk) + notes.about_input(chunk)
    assert [words in note for note in given] == [True] * bool(words)


def test_every_byte_is_valid_in_the_c_locale(parse):
    assert TextNotes(parse("p", locale=Locale()).compiled()).about_input(b"caf\xe9\n") == []


@pytest.mark.parametrize(("text", "words"), [("#a\rp\r", "CR alone"), ("p\n#\udce9\n", "line 2")])
def test_a_script_file_gets_them_too(parse, text, words):
    (note,) = TextNotes(parse("p").compiled()).about_script(Piece(text))
    assert words in note
