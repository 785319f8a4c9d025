"""The public interface."""

import errno
import inspect
import io
import itertools
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gsed_py
from gsed_py.library import _Keywords

RUNS = [
    (r"s/(a+)/<\1>/", {"extended": True}, "baa\n", "b<aa>\n"),
    ("2p", {"quiet": True}, "a\nb\nc", "b\n"),
    ("#n\n$p", {}, "a\nb", "b"),
    (r"s/\d+?/N/", {"perl": True}, "12\n", "N2\n"),
    (r"s/a\+/X/", {"posix": True}, "aa a+\n", "aa X\n"),
    (r"s/\n/,/g", {"null_data": True}, "a\nb\0c\n", "a,b\0c,"),
    ("l;d", {"line_length": 3}, "abcd\n", "ab\\\ncd$\n"),
    ("s/$/;/", {"crlf": True}, "a\r\nb\n", "a;\r\nb;\n"),
    (r"s/\w*/\U&/;s/[[:space:]]/_/", {}, "éßж\u2003ᾀ\n", "ÉßЖ_ᾀ\n"),
    (r"s/.*/\L&/", {}, "İΣ\n", "iσ\n"),
    ("$!N;s/\\n/+/", {}, "a\nb\nc", "a+b\nc"),
    ("p", {}, "", ""),
    ("p", {}, "a\x0cb\u2028c\n", "a\x0cb\u2028c\n" * 2),
    ("w /dev/stdout", {"sandbox": False}, "a\n", "a\na\n"),
]


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize(("script", "keywords", "text", "wanted"), RUNS)
class TestEachWayGivesTheSame:
    def test_text(self, script, keywords, text, wanted):
        assert gsed_py.compile(script, **keywords).apply(text) == wanted

    def test_bytes(self, script, keywords, text, wanted):
        assert gsed_py.compile(script.encode(), **keywords).apply(text.encode()) == wanted.encode()

    @pytest.mark.parametrize("container", [list, iter])
    def test_stream(self, script, keywords, text, wanted, container):
        lines = container(io.StringIO(text, newline="\n").readlines())
        assert "".join(gsed_py.compile(script, **keywords).stream(lines)) == wanted

    def test_pickled(self, script, keywords, text, wanted):
        assert pickle.loads(pickle.dumps(gsed_py.compile(script, **keywords))).apply(text) == wanted


@pytest.mark.parametrize("text", [b"a\xff\xc3\n", "a\udcff\n", "a\ud83d\n"])
def test_what_is_no_character_passes_through(text):
    assert gsed_py.compile("s/a/a/").apply(text) == text


def test_a_stray_byte_from_the_script_becomes_a_surrogate():
    assert gsed_py.compile(r"s/a/\xff/").apply("a\ud83d").startswith("\udcff")


def test_an_encoding_applies_to_bytes_alone():
    script = gsed_py.compile("s/é/É/", encoding="latin-1")
    assert (script.apply(b"\xe9"), script.apply("é€")) == (b"\xc9", "É€")


@pytest.mark.parametrize("variables", [{"LC_ALL": "C"}, {"POSIXLY_CORRECT": "1", "COLS": "2"}])
def test_the_environment_changes_nothing(variables):
    code = r"""
import gsed_py, locale
locale.setlocale(locale.LC_ALL, "")
assert gsed_py.compile(r"s/\w/\U&/;l;N").apply("\xe9") == "\\303\\211$\n\xc9"
"""
    assert subprocess.run([sys.executable, "-c", code], env=variables).returncode == 0


def test_a_stream_reads_no_further_than_it_must():
    numbers = itertools.count()
    stream = gsed_py.compile("s/$/!/").stream(f"{number}\n" for number in numbers)
    assert [next(stream), next(stream)] == ["0!\n", "1!\n"]
    assert next(numbers) == 2
    stream.close()
    assert list(stream) == []


def test_a_stream_gives_one_line_at_a_time():
    assert list(gsed_py.compile(r"s/,/\n/g").stream([b"a,b\n", b"c,d"])) == [
        b"a\n",
        b"b\n",
        b"c\n",
        b"d",
    ]


@pytest.mark.parametrize("lines", [["a\n", b"b\n"], [1]])
def test_other_types_are_refused(lines):
    with pytest.raises(TypeError):
        list(gsed_py.compile("p").stream(lines))


def test_the_status_of_q_can_be_read(tmp_path):
    script = gsed_py.compile("/b/q5")
    assert script.run("a\nb\nc\n") == gsed_py.Result("a\nb\n", 5)
    assert script.run("a\n").status == 0
    stream = script.stream(["b\n", "c\n"])
    assert (stream.status, list(stream), stream.status) == (0, ["b\n"], 5)
    (tmp_path / "f").write_text("b\n")
    assert script.edit([tmp_path / "f"]).status == 5


def test_each_call_starts_afresh():
    script = gsed_py.compile("H;x;/b/,/z/s/^/>/;=")
    assert script.apply("a\nb") == script.apply("a\nb")


def test_threads_share_a_script():
    script = gsed_py.compile(r"H;$!d;x;s/\w\+/\u&/g")
    texts = [f"{chr(0x430 + n)}{chr(0x4E00 + 300 * n)} w{n}\n" * 300 for n in range(24)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(script.apply, texts)) == ["\n" + text.title() for text in texts]


@pytest.mark.parametrize(
    "script", ["e ls", "e", "s/a/b/e", "r f", "R f", "w f", "W f", "s/a/b/w f"]
)
def test_the_sandbox_is_the_default(script):
    with pytest.raises(gsed_py.ScriptError, match="disabled in sandbox mode"):
        gsed_py.compile(script)


def test_an_error_has_its_position_and_status():
    with pytest.raises(gsed_py.SedError) as caught:
        gsed_py.compile("p\ns/a/b/q")
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == "-e expression #1, char 9: unknown option to `s'"
    assert (error.status, error.position.line, error.position.column) == (1, 2, 6)


@pytest.mark.parametrize(
    "keywords", [{"encoding": "none"}, {"encoding": "\0"}, {"perl": True, "extended": True}]
)
def test_bad_keywords_are_refused(keywords):
    with pytest.raises(gsed_py.SedError) as caught:
        gsed_py.compile("p", **keywords)
    assert caught.value.status == 1


@pytest.mark.parametrize(
    ("script", "is_local"),
    [
        *[
            (s, True)
            for s in ["", "s/a/b/g", "/a/!d", "/a/s//b/", ":a;s/aa/a/;ta", "G", "h;s/a//;G", "a x"]
        ],
        *[
            (s, False)
            for s in ["1d", "$p", "/a/,/b/d", "N", "n", "x", "H;g", "/a/h;G", "=", "F", "q", "//p"]
        ],
    ],
)
def test_line_local(script, is_local):
    assert gsed_py.compile(script).line_local is is_local


@pytest.mark.parametrize("encoding", ["auto", "auto,cp1252", "utf-16", "iso2022_jp", "cp1252"])
def test_line_local_needs_an_encoding_that_can_be_cut(encoding):
    assert gsed_py.compile("p", encoding=encoding).line_local is (encoding == "cp1252")


def test_only_the_public_names_are_offered():
    assert all(hasattr(gsed_py, name) for name in dir(gsed_py))
    assert not hasattr(gsed_py, "Compiled")
    assert repr(gsed_py.compile("p")) == "<gsed_py.Script 'p'>"


class TestEdit:
    @pytest.fixture(autouse=True)
    def files(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        Path("a.c").write_text("a\n")
        Path("b.c").write_text("b\n")

    def contents(self):
        return {path.name: path.read_text() for path in Path().iterdir()}

    def test_it_returns_the_paths_that_changed(self):
        assert gsed_py.compile("s/a/x/").edit(["a.c", Path("b.c")], backup=".bak") == [Path("a.c")]
        assert self.contents() == {"a.c": "x\n", "a.c.bak": "a\n", "b.c": "b\n", "b.c.bak": "b\n"}

    def test_one_path_is_not_taken_for_its_letters(self):
        assert gsed_py.compile("p").edit("a.c") == [Path("a.c")]

    def test_skip_unchanged_makes_no_backup(self):
        assert gsed_py.compile("s/z//").edit([b"a.c"], backup="~", skip_unchanged=True) == []
        assert self.contents() == {"a.c": "a\n", "b.c": "b\n"}

    @pytest.mark.parametrize(("all_or_nothing", "wanted"), [(False, ""), (True, "b\n")])
    def test_a_missing_file_raises_after_the_rest(self, all_or_nothing, wanted):
        with pytest.raises(gsed_py.FileError, match="can't read none") as caught:
            gsed_py.compile("d").edit(["none", "b.c"], all_or_nothing=all_or_nothing)
        assert (caught.value.status, Path("b.c").read_text()) == (2, wanted)

    @pytest.mark.parametrize("name", ["b\0", "\ud800"])
    @pytest.mark.posix
    def test_an_impossible_name_is_refused(self, name):
        with pytest.raises(gsed_py.FileError, match="no file can be called"):
            gsed_py.compile("d").edit(["a.c", name])
        assert Path("a.c").read_text() == "a\n"

    @pytest.mark.posix
    def test_a_link_can_be_followed(self):
        Path("link").symlink_to("a.c")
        assert gsed_py.compile("d").edit(["link"], follow_symlinks=True) == [Path("link")]
        assert (Path("link").is_symlink(), Path("a.c").read_text()) == (True, "")

    @pytest.mark.posix
    def test_it_never_prints_forks_or_handles_signals(self, monkeypatch, capfd):
        for module, name in [(os, "fork"), (signal, "signal"), (sys.modules["_signal"], "signal")]:
            monkeypatch.setattr(module, name, lambda *_, name=name: pytest.fail(name))
        monkeypatch.setenv("GSED_PY_BLOCK", "64")
        Path("a.c").write_text("a\n" * 5000)
        assert len(gsed_py.compile("s/./x/").edit(["a.c", "b.c"] * 60)) == 2
        assert capfd.readouterr() == ("", "")


def test_apply_compiles_each_script_once(monkeypatch):
    assert gsed_py.apply("s/a+/x/", "aa+\n") == "ax\n"
    assert gsed_py.apply("s/a+/x/", b"aa+\n", extended=True) == b"x+\n"
    monkeypatch.delattr("gsed_py.library.Parser")
    assert gsed_py.apply("s/a+/x/", "a+") == "x"


@pytest.mark.parametrize("text", ["$!N;x;=", "2q5", "F;n;d", "a x", "1!G;h;$!d", "/a/,$c x"])
@pytest.mark.parametrize("subject", ["", "a", "\n", "b\na\n\udcff\nc", "a\n" * 999])
def test_a_short_text_needs_no_full_run(text, subject, monkeypatch):
    script = gsed_py.compile(text)
    stream = script.stream([subject])
    wanted = "".join(stream)
    monkeypatch.delattr("gsed_py.library.script.Run")
    assert script.run(subject) == gsed_py.Result(wanted, stream.status)


def test_edit_reports_every_failure_and_what_it_did(tmp_path):
    missing, file = tmp_path / "none", tmp_path / "f"
    file.write_bytes(b"a\n")
    with pytest.raises(gsed_py.FileError) as caught:
        gsed_py.compile("s/a/b/").edit([tmp_path, missing, file])
    error = pickle.loads(pickle.dumps(caught.value))
    failures = [(each.path, each.errno) for each in (error, *error.others)]
    assert failures == [(tmp_path, errno.EISDIR), (missing, errno.ENOENT)]
    assert (error.changed, file.read_bytes()) == ([file], b"b\n")


@pytest.mark.parametrize(("text", "others"), [("s/a/b/", ["none"]), ("s/a/b/;q1", [])])
def test_a_batch_that_gives_up_has_changed_nothing(text, others, tmp_path):
    (file := tmp_path / "f").write_bytes(b"a\n")
    try:
        changed = gsed_py.compile(text).edit([file, *others], all_or_nothing=True)
    except gsed_py.FileError as error:
        changed = error.changed
    assert (changed, file.read_bytes()) == ([], b"a\n")


def test_diff_is_what_the_command_prints_and_writes_nothing(tmp_path):
    (file := tmp_path / "f").write_bytes(b"a\n\xff")
    printed = gsed_py.run(["--diff", "s/a/b/", file], input="").stdout
    assert gsed_py.compile("s/a/b/").diff(file) == printed
    assert ("+b\n" in printed, file.read_bytes()) == (True, b"a\n\xff")
    with pytest.raises(gsed_py.SedError, match="writes files"):
        gsed_py.compile(f"w {file}", sandbox=False).diff([])


@pytest.mark.posix
@pytest.mark.parametrize("method", ["diff", "edit"])
def test_a_link_that_leads_nowhere_is_passed_like_a_missing_file(method, tmp_path):
    missing, dangling, loop, file = (tmp_path / name for name in "mdlf")
    dangling.symlink_to("gone")
    loop.symlink_to("l")
    file.write_bytes(b"a\n")
    call = getattr(gsed_py.compile("s/a/b/"), method)
    with pytest.raises(gsed_py.FileError) as caught:
        call([missing, dangling, loop, file], follow_symlinks=True)
    failures = [(each.path, each.errno) for each in (caught.value, *caught.value.others)]
    assert failures == [(missing, errno.ENOENT), (dangling, errno.ENOENT), (loop, errno.ELOOP)]
    wanted = ([file], b"b\n") if method == "edit" else ([], b"a\n")
    assert (caught.value.changed, file.read_bytes()) == wanted


def test_apply_declares_every_keyword_of_compile():
    keywords = inspect.signature(gsed_py.compile).parameters.keys() - {"script"}
    missing = keywords - _Keywords.__annotations__.keys()
    assert not missing, f"add {missing} to _Keywords in gsed_py/library/__init__.py"
