"""A value of --arg and its kin stays text, and stays out of sight."""

import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gsed_py

SYNTAXES = [{}, {"extended": True}, {"perl": True}]
SYNTAX = st.sampled_from(
    [bytes([byte]) for byte in b"\\&/$^*+?.[](){}|\n\r\0 \t#;1aU\xe9\xff"]
    + [b"${v}", b"\\n", b"\\E", b"\\x41", "é".encode()]
)
VALUES = st.lists(SYNTAX | st.binary(max_size=2), max_size=8).map(b"".join)
quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)


@quick
@given(VALUES)
def test_any_value_comes_out_as_it_went_in(value):
    script = "i ${v}\na <${v}>\ns/x/${v}&${v}/"
    lines = [value, value + b"x" + value, b"<" + value + b">", b""]
    assert gsed_py.apply(script, b"x\n", args={"v": value}) == b"\n".join(lines)


@pytest.mark.parametrize("syntax", SYNTAXES)
@quick
@given(value=VALUES)
def test_any_value_matches_itself_alone(syntax, value):
    separator = b"\n" if b"\0" in value else b"\0"
    script = gsed_py.compile(
        "H;1h;$!d;x;s/^<${v}*>$/found/", args={"v": value}, null_data=separator == b"\0", **syntax
    )
    # Twice over, the end of a value and its start may make one character.
    assert script.apply(b"<" + value + b">") == script.apply(b"<>") == b"found"
    assert script.apply(b"<" + value + b"=>") != b"found" or not value.strip(b"=")


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize(
    ("script", "value", "text", "result"),
    [
        ("s/${v}*$/X/", "a.", "aba.a.", "abX"),
        ("s/a${v}b/X/", "*", "ab a*b", "ab X"),
        ("s/a${v}*b/X/", "", "aab", "aX"),
        ("s/${v}/X/Ig", "aÉ", "Aé aÉ", "X X"),
        ("N;s/^${v}$/X/Mg", "$", "$\n$", "X\nX"),
        ("N;s/${v}/X/", "a\nb", "a\nb", "X"),
        ("/${v}/s//X/", ".", "a.", "aX"),
        (r"s/a/\U${v}\E${v}\u${v}/", "é\\l", "a", "É\\Lé\\lÉ\\l"),
        (r"s/a/\u${v}b/", "", "a", "B"),
        (r"s/a/\${v}\x24{v}\\${v}${w}/", "1", "a", "${v}${v}\\1${w}"),
        (r"s/[\${v}]/${v}/", "1", "$", "1"),
        ("c\\\n${v}\\\n\\${v}", " \\t", "a", " \\t\n${v}\n"),
    ],
)
def test_a_value_is_one_item_of_text(strategy, syntax, script, value, text, result):
    assert gsed_py.compile(script, args={"v": value}, **syntax).apply(text) == result


@pytest.mark.parametrize("script", [r"s/\Q.${v}\E/X/", r"s/(?x) \. ${v}/X/", r"s/(?>\.${v})/X/"])
def test_the_modes_of_perl_leave_a_value_alone(script):
    assert gsed_py.apply(script, ".\\E #", args={"v": "\\E #"}, perl=True) == "X"


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("s/a/${w}/ # ${v}", "the script never uses ${v}"),
        (r"a\${v}", "the script never uses ${v}"),
        ("/${v}/d", "the whole pattern is ${v}, which is empty"),
        ("s/${v}${v}/x/", "the whole pattern is ${v}${v}, which is empty"),
        ("s/[^a${v}]//", "${v} cannot stand in brackets"),
        ("y/${v}/abcd/", "${v} cannot stand in the `y' command"),
        ("r ${v}.txt", "${v} cannot stand in a file name"),
        ("s/a/b/w ${v}", "${v} cannot stand in a file name"),
        ("e echo ${v}", "${v} cannot stand in what e runs"),
        ("s/a/${v}/e", "${v} could become part of what e runs"),
        ("s/a/${v}/;e", "${v} could become part of what e runs"),
        (":a;s/x/y/e;s/a/${v}/;ta", "${v} could become part of what e runs"),
    ],
)
def test_a_slip_is_an_error(syntax, script, message):
    with pytest.raises(gsed_py.ScriptError, match=re.escape(message)) as caught:
        gsed_py.compile(script, args={"v": ""}, sandbox=False, **syntax)
    assert caught.value.status == 1


@pytest.mark.posix
def test_a_value_that_cannot_reach_the_shell_is_allowed():
    script = "s/${v}/echo a/e;s/a/<${v}>/"
    assert gsed_py.apply(script, "x;y\n", args={"v": "x;y"}, sandbox=False) == "<x;y>\n"


def test_a_script_keeps_its_own_values():
    args = {"v": "1"}
    script = gsed_py.compile("s/a/${v}/", args=args)
    assert gsed_py.apply("s/a/${v}/", "a", args=args) == "1"
    args["v"] = "2"
    assert gsed_py.apply("s/a/${v}/", "a", args=args) == "2"
    assert pickle.loads(pickle.dumps(script)).apply("a") == "1"


@pytest.fixture
def sed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "key").write_bytes(b"k\0\xff\r\ney\n\n")
    monkeypatch.setenv("PW", "se/cret")
    return lambda *words, text=b"a\n": gsed_py.run(words, input=text, capture_output=True)


@pytest.mark.parametrize(
    ("words", "text", "output"),
    [
        (["-e", "s/a/${PW}/", "--arg-env", "PW"], b"a\n", b"se/cret\n"),
        (["-b", "--arg-file", "k", "key", "s/a/<${k}>/"], b"a\n", b"<k\0\xff\r\ney\n>\n"),
        (["--crlf", "--arg-file", "k", "key", "s/a/<${k}>/"], b"a\r\n", b"<k\0\xff\r\ney\r\n>\r\n"),
        (["--arg", "v", "-\\t", "-e", "a\\", "-e", "${v}\\"], b"a\n", b"a\n-\\t\n"),
        (["-z", "--arg", "v", "a\nb", "s/${v}/X/"], b"a\nb\0", b"X\0"),
        (["--encoding=latin-1", "--arg", "v", "é", "s/${v}/${v}${v}/"], b"\xe9\n", b"\xe9\xe9\n"),
    ],
)
def test_the_options_give_values(sed, words, text, output):
    assert sed(*words, text=text).stdout == output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--arg-env", "NO_SUCH"], b"the variable NO_SUCH is not set"),
        (["--arg-file", "v", "none"], b"couldn't open file none"),
        (["--arg-file", "v", "."], b" .: "),
        (["--arg", "v=secret", "x"], b"name must be a letter"),
        (["--arg", "PW", "secret", "--arg-env", "PW"], b"${PW} is given twice"),
    ],
)
def test_a_value_that_cannot_be_had_is_an_error(sed, words, message):
    done = sed(*words, "s/a/${v}/")
    assert (done.returncode, done.stdout) == (1, b"")
    assert message in done.stderr
    assert b"secret" not in done.stderr


@pytest.mark.parametrize("syntax", ["-n", "-E", "-P"])
@pytest.mark.parametrize("option", ["--explain", "--lint=posix", "--debug"])
def test_the_name_is_shown_and_not_the_value(sed, option, syntax):
    script = "/${v}/{s/x${v}*/\\U${v}/;a ${v};p\n}"
    done = sed(option, syntax, "--arg", "v", "(sec|ret)+", script)
    assert done.returncode in (0, 3)
    assert not re.search(rb"(?i)sec\||c\|r|ret\)", done.stdout + done.stderr)
    assert b"${v}" in done.stdout or option == "--lint=posix"


@pytest.mark.posix
def test_max_size_stops_a_value_that_never_ends():
    with pytest.raises(gsed_py.LimitError):
        gsed_py.run(["--arg-file", "k", "/dev/zero", "s/x/${k}/"], input="a", max_size=1000)
