"""A file saved on Windows gets the same edit as a clean one, whatever the script."""

import codecs
import random

import pytest

import gsed_py
from testsuite.fuzz.scripts import ScriptWriter
from testsuite.fuzz.texts import WIDE, Alphabet

ALPHABET = Alphabet("C.UTF-8", WIDE)


def scripts_and_texts(count):
    rand = random.Random(1)
    while count:
        writer = ScriptWriter(rand, ALPHABET, extended=False, lines=12)
        text = "".join(writer.statements(4) if count % 2 else [writer.skip_ahead()])
        try:
            clean = gsed_py.compile(text)
            lines = ALPHABET.text(rand, 12)
            yield text, lines, clean.apply(lines)
            count -= 1
        except gsed_py.ScriptError:  # It names a file, or has no pattern for `//`.
            continue


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize(
    ("codec", "mark"), [("utf-8", codecs.BOM_UTF8), ("utf-16-be", codecs.BOM_UTF16_BE)]
)
def test_the_edit_is_the_same_and_the_file_stays_a_windows_file(codec, mark):
    def as_saved(text):
        return mark + text.replace("\n", "\r\n").encode(codec)

    for script, lines, wanted in scripts_and_texts(200):
        edited = gsed_py.compile(script, crlf=True, encoding="auto").apply(as_saved(lines))
        assert edited == as_saved(wanted), script


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("null_data", [False, True])
def test_mixed_endings_change_nothing_but_the_endings(null_data):
    rand = random.Random(2)
    for script, lines, _ in scripts_and_texts(200):
        lines = lines.replace(",", "\0")
        mixed = "".join(rand.choice(["\n", "\r\n"]) if char == "\n" else char for char in lines)
        edited = gsed_py.compile(script, crlf=True, null_data=null_data).apply(mixed)
        wanted = gsed_py.compile(script, null_data=null_data).apply(lines)
        assert edited.replace("\r\n", "\n") == wanted, script
