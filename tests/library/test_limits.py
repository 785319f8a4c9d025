"""Hostile scripts meet `timeout` and `max_size`. A test that fails here would hang or swell."""

import os
import pickle
import subprocess
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import gsed_py

ENDLESS = {
    "b": (":a;ba", {}, "x\n"),
    "t": (":a;s/x/x/;ta", {}, "x\n"),
    "D": ("G;D", {}, "x\n"),
    "back-references": (
        r"/^(0*)(0*)(0*)(0*)(0*)(0*)(0*)\1\2\3\4\5\6\7[^0]/p",
        {"extended": True},
        "0" * 901 + "1",
    ),
    "perl": (r"s/^(?:(a)|a|aa)+\1(?!a|$)//", {"perl": True}, "a" * 5000),
    "quadratic": (r"s/a\|a.*z/x/g", {}, "a" * 1_000_000),
}
SWELLING = {
    "pattern space": [
        ":a;s/.*/&&/;ba",
        "h;:a;G;ba",
        "s/./" + "&" * 3000 + "/g",
        "s/.*/" + "&" * 3000 + "/",
    ],
    "hold space": [":a;H;ba"],
    "queued text": [":a;a text\nba"],
    "output": [":a;p;ba", ":a;l 2\nba", ":a;i text\nba"],
}


@pytest.mark.parametrize("name", ENDLESS)
def test_an_endless_script_is_stopped_in_any_thread(name):
    text, keywords, subject = ENDLESS[name]
    script = gsed_py.compile(text, timeout=0.15, **keywords)
    with ThreadPoolExecutor(1) as pool, pytest.raises(gsed_py.LimitError, match="time limit"):
        pool.submit(script.apply, subject).result()


@pytest.mark.parametrize(
    "text", ["s/[ab]c*/x/;" * 100_000, "p;" * 1_000_000, "#" * 50_000_000], ids=len
)
def test_compiling_is_stopped(text):
    with pytest.raises(gsed_py.LimitError):
        gsed_py.compile(text, timeout=0.05)


@pytest.mark.parametrize(
    ("what", "text"), [(w, t) for w in SWELLING for t in SWELLING[w]], ids=lambda t: t[:14]
)
def test_a_swelling_script_is_stopped_before_it_takes_the_memory(what, text):
    script, subject = gsed_py.compile(text, max_size=20_000), "x" * 10_000 + "\n"
    tracemalloc.start()
    try:
        with pytest.raises(gsed_py.LimitError, match=what):
            script.apply(subject)
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()


def test_the_size_is_in_characters_and_may_be_reached():
    assert gsed_py.apply("s/.*/&&/", "éé", max_size=4) == "éééé"
    with pytest.raises(gsed_py.LimitError):
        gsed_py.apply("s/.*/&&/", "éé", max_size=3)


def test_each_call_has_its_own_time():
    script = pickle.loads(pickle.dumps(gsed_py.compile("/x/{:a;ba}", timeout=0.1)))
    with pytest.raises(gsed_py.LimitError):
        script.apply("x\n")
    assert script.apply("a\n") == "a\n"


def test_a_stream_counts_neither_the_callers_time_nor_output_that_has_left():
    def slowly():
        for _ in range(3):
            time.sleep(0.15)
            yield "abc\n"

    assert list(gsed_py.compile("", timeout=0.2, max_size=5).stream(slowly())) == ["abc\n"] * 3
    with pytest.raises(gsed_py.LimitError):
        list(gsed_py.compile(":a;p;ba", max_size=100).stream(["a\n"]))
    with pytest.raises(gsed_py.LimitError):
        list(gsed_py.compile("2{:a;ba}", timeout=0.05).stream(iter(["a\n", "b\n"])))


@pytest.mark.parametrize(
    ("method", "limit"),
    [("edit", {"timeout": 0.05}), ("diff", {"timeout": 0.05}), ("diff", {"max_size": 999})],
)
def test_a_file_stays_whole(method, limit, tmp_path):
    (tmp_path / "f").write_bytes(b"a\nb\n")
    with pytest.raises(gsed_py.LimitError):
        getattr(gsed_py.compile("s/a/x/;2{:a;p;ba}", **limit), method)(tmp_path / "f")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("f", b"a\nb\n")]


@pytest.mark.parametrize("limit", [{"timeout": 0.05}, {"max_size": 999}])
@pytest.mark.parametrize("options", [[], ["--debug"]])
def test_a_command_line_takes_the_limits(limit, options):
    with pytest.raises(gsed_py.LimitError):
        gsed_py.run([*options, ":a;p;ba"], input="x\n", **limit)


@pytest.mark.parametrize("limit", [{"timeout": -1}, {"timeout": float("nan")}, {"max_size": -1}])
def test_a_senseless_limit_is_refused(limit):
    with pytest.raises(gsed_py.SedError, match="must not be negative"):
        gsed_py.compile("p", **limit)


def test_a_script_without_limits_has_no_checks_in_its_code():
    limited, free = (gsed_py.compile(":a;s/a//;ta", timeout=t)._compiled.source for t in (9, None))
    assert ("observer." in limited, "observer." in free) == (True, False)


@pytest.mark.parametrize("call", [lambda s: s.apply("a"), lambda s: list(s.stream(["a"]))])
def test_a_lack_of_memory_is_both_kinds_of_error(call, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    script = gsed_py.compile("p")
    monkeypatch.setattr("gsed_py.streams.sinks.Output.drain", exhaust)
    with pytest.raises(gsed_py.SedError, match="memory exhausted") as caught:
        call(script)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), MemoryError)


@pytest.mark.parametrize("timeout", [1e18, float("inf")])
def test_a_huge_timeout_is_as_good_as_none(timeout):
    assert gsed_py.apply(r"s/\(a\)\1/x/", "aa", timeout=timeout) == "x"
    assert gsed_py.apply("s/.*/echo &/e", "a", timeout=timeout, sandbox=False).strip() == "a"


@pytest.mark.parametrize(
    "call", [lambda: gsed_py.run(["p"], input="a"), lambda: list(gsed_py.compile("").stream(["a"]))]
)
def test_a_lack_of_memory_for_the_input_is_a_sed_error_too(call, monkeypatch):
    def exhaust(self, data):
        if data == "a":
            raise MemoryError
        return data.encode()

    monkeypatch.setattr("gsed_py.library.script.TextCodec.encode", exhaust)
    with pytest.raises(gsed_py.SedError, match="memory exhausted"):
        call()


def test_a_stream_holds_no_more_output_for_a_list():
    assert list(gsed_py.compile("p", max_size=4).stream(["a\n"] * 50)) == ["a\n"] * 100


@pytest.mark.posix
@pytest.mark.parametrize(
    "arguments",
    [
        ["p", "/dev/zero"],
        ["--crlf", "p", "/dev/zero"],
        ["--encoding=utf-16", "p", "/dev/zero"],
        ["--encoding=auto,cp1252", "p", "/dev/zero"],
        ["--fail-changed", "p", "/dev/zero"],
        ["R /dev/zero"],
        ["r /dev/zero"],
        ["--crlf", "r /dev/zero"],
        ["-i", "r /dev/zero", "f"],
        ["e cat /dev/zero"],
        ["s/a/yes/e"],
    ],
    ids=" ".join,
)
def test_max_size_stops_a_line_that_never_ends(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f").write_text("a\n")
    with pytest.raises(gsed_py.LimitError, match="over the limit"):
        gsed_py.run(arguments, input="a\n", sandbox=False, max_size=1000)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a\n"]


@pytest.mark.parametrize("encoding", [None, "auto", "auto,cp1252"])
def test_max_size_stops_a_streamed_line_that_never_ends(encoding):
    script = gsed_py.compile("p", encoding=encoding, max_size=1000)
    with pytest.raises(gsed_py.LimitError, match="over the limit"):
        next(script.stream(iter(lambda: b"x" * 1000, None)))


@pytest.mark.posix
@pytest.mark.parametrize("writer", ["printf '#'; exec cat /dev/zero", "exec yes p"])
def test_max_size_stops_a_script_that_never_ends(writer):
    pipe = subprocess.Popen(writer, shell=True, stdout=subprocess.PIPE)
    with pipe, pytest.raises(gsed_py.LimitError, match="over the limit"):
        gsed_py.run(["-f", f"/dev/fd/{pipe.stdout.fileno()}"], max_size=1000)


@pytest.mark.posix
@pytest.mark.parametrize("script", ["e echo $$ >pid; exec yes", "s/a/echo $$ >pid; exec yes/e"])
def test_a_limit_ends_the_shell_at_once(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gsed_py.LimitError) as caught:  # Its traceback keeps the run alive.
        gsed_py.apply(script, "a\n", sandbox=False, max_size=1000)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)
    assert "over the limit" in str(caught.value)
