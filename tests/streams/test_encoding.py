"""Files in older encodings, and files with no mark."""

import codecs
from itertools import product

import pytest

import gsed_py
from gsed_py.editor.run import Run
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.text import encodings

pytestmark = pytest.mark.usefixtures("strategy")
WINDOWS, NEC = b"\xfa\x40", b"\xee\xef"  # The two spellings of ⅰ in cp932.


def edited(script, data, encoding, **options):
    """The result, and the warnings."""
    compiled = gsed_py.compile(script, encoding=encoding, **options)._compiled
    sink, warnings = MemorySink(), []
    with Run(compiled, StandardStreams(sink), warn=warnings.append) as run:
        chunks = pieces_of(data, compiled.config.block_size)
        run.rewrite(ChunkSource(chunks, run.separator, b"f"), sink)
    return sink.take(), warnings


@pytest.mark.parametrize(
    ("data", "options", "start"),
    [
        ("one\r\ntwo\r\ncafé\r\nthé\r\n".encode("cp1252"), {}, "f: line 3: not valid UTF-8"),
        ("a\n日本\n".encode("cp932"), {}, "f: line 2: not valid UTF-8"),
        ("a\n日本\n".encode("iso2022_jp"), {}, "f: line 2: looks like ISO-2022-JP"),
        ("é\né".encode()[:-1], {}, "f: line 2: not valid UTF-8"),
        ("é\r\nb\r\n".encode("utf-16-le"), {}, "f: line 1: a NUL byte"),
        ("a\nb\n".encode("utf-16-be"), {"null_data": True}, "f: line 3: a NUL byte"),
        (b"one\rtwo\r", {}, "f: line 1: lines end in CR alone"),
        ("one\rtwo\r".encode("utf-16"), {}, "f: line 1: lines end in CR alone"),
    ],
)
def test_auto_warns_once_of_what_it_may_misread_and_keeps_it(data, options, start):
    result, (warning,) = edited("", data, "auto", crlf=True, **options)
    assert result == data and warning.startswith(start)


@pytest.mark.parametrize(
    ("script", "data", "options"),
    [
        ("", "ééééééééé\n日本語\r\n".encode(), {"crlf": True}),
        ("", b"a\0b\nc\0", {"null_data": True}),
        ("2q", b"a\nb\n\xe9\n", {}),
        (r"s/\r/\n/g", b"a\rb\r", {}),
        ("", b"a\rb\n", {"crlf": True}),
    ],
)
def test_auto_is_silent_about_what_it_reads_well(script, data, options):
    assert edited(script, data, "auto", **options)[1] == []


@pytest.mark.parametrize(
    ("codec", "mark", "fallback"),
    [
        ("cp1252", b"", "Windows-1252"),
        ("utf-8", b"", "cp1252"),
        ("utf-8", codecs.BOM_UTF8, "cp1252"),
        ("utf-16-be", codecs.BOM_UTF16_BE, "cp1252"),
        ("utf-16-le", b"", "utf-16"),
    ],
)
def test_the_whole_file_decides_between_utf8_and_the_fallback(codec, mark, fallback, tmp_path):
    """In cp1252, the first two characters are valid UTF-8."""
    text = "Ã© x\n" + "filler\n" * 5 + "é x\n"
    data, wanted = (mark + t.encode(codec) for t in (text, text.replace(" x", "€")))
    assert edited("s/ x/€/", data, f"auto,{fallback}") == (wanted, [])
    (tmp_path / "f").write_bytes(data)
    gsed_py.compile("s/ x/€/", encoding=f"AUTO,{fallback}").edit(tmp_path / "f")
    assert (tmp_path / "f").read_bytes() == wanted


def test_a_wide_fallback_takes_ascii_with_nuls_in_it():
    assert edited("s/^b$/c/", b"a\0\n\0b\0", "auto,utf-16-le") == (b"a\0\n\0c\0", [])


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"\xe9\n\x81\n", "line 2: not valid cp1252"), (b"\xe9\nx\ny\n", "line 2: cannot encode")],
)
def test_what_the_fallback_cannot_do_is_an_error(data, message):
    with pytest.raises(gsed_py.FileError, match=message):
        edited("s/x/ж/", data, "auto,cp1252")


@pytest.mark.parametrize("name", ["auto,", "auto,auto", "auto,hex", "cp1252,auto", "auto,ascii,a"])
def test_a_bad_fallback_is_refused(name):
    with pytest.raises(gsed_py.SedError, match="unknown encoding"):
        gsed_py.compile("", encoding=name)


@pytest.mark.parametrize("codec", ["cp932", "cp950", "big5"])
def test_every_character_keeps_its_spelling(codec):
    pairs = map(bytes, product(range(0x81, 0xFF), range(0x40, 0xFF)))
    valid = [pair for pair in pairs if "\ufffd" not in pair.decode(codec, "replace")]
    data = b"".join([pair + b"\n" * (index % 50 == 0) for index, pair in enumerate(valid)])
    assert data.decode(codec).encode(codec) != data
    assert edited("s/^/>/", data, codec)[0] == b">" + data.replace(b"\n", b"\n>")


@pytest.mark.parametrize(
    ("script", "text", "wanted"),
    [
        ("s/ⅰ/&ⅰ/;$a ⅰ", "W\n", "WW\nW\n"),
        ("s/ⅰ/x/g", "WN\n", "xx\n"),
        ("s/a/b/", "W a N\nN a W\nW\nN\n", "W b N\nN b W\nW\nN\n"),
        ("p", "WN\nNW\n", "WN\nWN\nNW\nNW\n"),
        ("1d;3d", "W\nN\nN\nW\n", "N\nW\n"),
        ("N;N;s/a/b/g", "Wa\nNa\nWa\n", "Wb\nNb\nWb\n"),
        ("$!N;P;D", "W1\nN2\nW3\nN4\n", "W1\nN2\nW3\nN4\n"),
        ("1!G;h;$!d", "W1\nW2\nN3\n", "N3\nW2\nW1\n"),
    ],
)
def test_a_file_with_both_spellings_keeps_each(script, text, wanted):
    def spelled(text):
        return text.encode().replace(b"W", WINDOWS).replace(b"N", NEC)

    assert edited(script, spelled(text), "auto,cp932") == (spelled(wanted), [])


def test_lines_stand_alone_only_in_an_encoding_without_state():
    names = "utf-8 cp1252 cp932 auto auto,cp1252 utf-16 iso-2022-jp utf-7 hz cp037".split()
    local = [name for name in names if encodings.is_line_local(encodings.canonical_encoding(name))]
    assert local == names[:3]


@pytest.mark.parametrize("codec", ["iso2022_kr", "iso2022_jp", "hz"])
def test_an_encoding_with_state_comes_back_however_it_is_written(codec, strategy):
    data = "a 日 b\r\nc 日\n日".encode(codec)
    assert edited("N", data, codec, crlf=True) == (data, [])


def test_a_long_line_gets_no_shifts_of_its_own():
    data = ("日" * 300_000 + "\n").encode("iso2022_jp")
    assert edited("s/^/日/;s/日//", data, "iso2022_jp")[0] == data


def test_lines_before_a_text_that_does_not_fit_come_out():
    done = gsed_py.run(["--encoding=latin-1", "a €"], input=b"x\ny\n")
    assert (done.returncode, done.stdout) == (4, b"x\n")


@pytest.mark.parametrize("script", ["a ⅰ", "i ⅰ"])
def test_an_added_character_is_spelled_as_on_the_plain_path(script, monkeypatch):
    data = b"\n\n" + WINDOWS + NEC + b"\n\n\n" + NEC + WINDOWS + b"\n\na\na\n"
    result = edited(script, data, "auto,cp932")
    monkeypatch.setenv("GSED_PY_FAST", "0")
    monkeypatch.setenv("GSED_PY_BLOCK", "")
    assert result == edited(script, data, "auto,cp932")


@pytest.mark.parametrize(
    ("options", "data"),
    [
        (["-u", "--encoding=cp932", "s/.//p"], WINDOWS + NEC + b"\n"),
        (["-z", "--encoding=utf-7", ""], ("é\0" * 20).encode("utf-7")),
    ],
    ids=["unbuffered", "utf-7"],
)
def test_the_bytes_do_not_depend_on_how_the_output_is_cut(options, data, monkeypatch):
    result = gsed_py.run(options, input=data, check=True).stdout
    monkeypatch.setenv("GSED_PY_FAST", "0")
    monkeypatch.setenv("GSED_PY_BLOCK", "")
    assert result == gsed_py.run(options, input=data).stdout


def test_utf_7_keeps_its_text_where_a_run_of_base64_spans_lines():
    text = "é\0" * 100
    result, _ = edited("", text.encode("utf-7"), "utf-7", null_data=True)
    assert result.decode("utf-7") == text
