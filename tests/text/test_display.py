"""The diff that a person sees."""

import random
import re
import unicodedata

import pytest

from gsed_py.text.diff import Comparison
from gsed_py.text.display import Display


def printable(before, after, encoding=None):
    """The rows under the `@@` line, with the marked parts in brackets."""
    text = "".join(Display(colour=True).diff(b"f", Comparison(before, after, encoding)))
    text = text.replace("\x1b[7m", "«").replace("\x1b[27m", "»")
    return re.sub(r"\x1b\[\d*m", "", text).split("\n")[3:-1]


@pytest.mark.parametrize(
    ("before", "after", "rows"),
    [
        ("get_a(get_b)\n", "put_a(put_b)\n", ["-«get»_a(«get»_b)", "+«put»_a(«put»_b)"]),
        ("a b  \n", "a b\n", ["-a b«··»", "+a b"]),
        ("\ta\n", "  a\n", ["-«→»a", "+«··»a"]),
        ("a\xa0b\n", "a b\n", ["-a«<U+00A0>»b", "+a«·»b"]),
        ("a\r\nb\r\n", "a\r\nb\n", [" a", "-b«^M»", "+b"]),
        ("a\r\n", "a\r;\n", ["-a«^M»", "+a«^M;»"]),
        ("a\n", "a\nb \n", [" a", "+b«·»"]),
        ("a\nb\n", "a,b\n", ["-a", "-b", "+a«,»b"]),
        ("日本語\n", "日本人\n", ["-日本«語»", "+日本«人»"]),
        ("\ufeffa\n", "a\n", ["-«<U+FEFF>»a", "+a"]),
        ("a", "a\n", ["-a", "\\ No newline at end of file", "+a"]),
    ],
)
def test_the_changed_part_is_marked_and_visible(before, after, rows):
    assert printable(before.encode(), after.encode()) == rows


@pytest.mark.parametrize(
    ("codec", "encoding"),
    [("utf-16", "auto"), ("utf-32", None), ("cp1252", "auto,cp1252"), ("cp037", "cp037")],
)
def test_any_encoding_is_shown_as_text(codec, encoding):
    rows = printable("é\nà 1\n".encode(codec), "é\nà 2\n".encode(codec), encoding)
    assert rows == [" é", "-à «1»", "+à «2»"]


@pytest.mark.parametrize("encoding", [None, "latin-1", "utf-16-le", "cp932", "auto,cp1252"])
def test_no_control_character_gets_through(encoding):
    rand = random.Random(1)
    pieces = [b"\n", b"\r\n", b"\xff\xfe", b"\xc2\x9b", "\u202e".encode(), b"a ", b"\x1b[31m"]
    pieces = pieces * 10 + [bytes([byte]) for byte in range(256)]
    for _ in range(200):
        name, before, after = (b"".join(rand.choices(pieces, k=12)) for _ in range(3))
        display = Display(colour=False)
        text = "".join(
            [display.listed(name), *display.diff(name, Comparison(before, after, encoding))]
        )
        unsafe = {char for char in text if unicodedata.category(char) in ("Cc", "Cs")}
        assert unsafe <= {"\n", "\t"} and "\u202e" not in text
