"""Scripts with a period take the window path, and give the result of the plain path."""

import random

import pytest

import gsed_py
from testsuite.listing.runs import paths_taken

PERIODIC = [
    *["n;d", "#n\np;n", "$!N;P;D", "$!N;N;P;d", "$!N;$!D", "=", "x", "x;G", "h;n;G", "$!N;=;P;d"],
    *[":a;$q;N;5,$D;ba", "#n\n:a;1,3!{P;N;D};N;ba", "0~3d", "2~3G", "9~2{h;d};G", "0~2p;0~3z"],
    *[r"N;s/\n/%s/", r"N;N;N;s/\n/,/2g", r"$!N;s/\n//;s/a/x/g", "s/a/_/2;x", "y/ab/bé/;x;p"],
    *["n;a 100%", "N;i %d", "n;c x", "n;n;s/./<&>/;s/b//", "1h;N;G", "3,40{n;d}", "N;7,+20c x"],
    *["x;$!d", "0~3s/a/%/", "n;s/é//"],
]
NOT_PERIODIC = [
    "s/a/b/",
    "H;$!d;x",
    "$!N;/ccc/!P;D",
    "/ccc/,/^cc/!{n;d}",
    r"N;s/a\nb//",
    "n;s/a/b/;/b/d",
    "n;l",
    r"n;/\(c\)\1\1/q",
    r"s/a/\n/;n;P",
    "n;ta;:a",
]


def sample(rand, end):
    letters = rand.choice(["aabc %", "aabc éß\udcff"])
    lines = ["".join(rand.choices(letters, k=rand.choice([0, 2, 5, 9]))) for _ in range(150)]
    return end.join(lines) + rand.choice(["", end])


@pytest.mark.parametrize("null_data", [False, True])
@pytest.mark.parametrize("text", PERIODIC + NOT_PERIODIC)
def test_the_window_path_changes_no_result(text, null_data, monkeypatch):
    text = text.replace(r"\n", r"\x00") if null_data else text
    monkeypatch.setenv("GSED_PY_FAST", "0")
    plain, rand = gsed_py.compile(text, null_data=null_data), random.Random(text)
    monkeypatch.setenv("GSED_PY_FAST", "1")
    with paths_taken() as log:
        for size in (40, 200, 200, 10_000, 10_000):
            monkeypatch.setenv("GSED_PY_BLOCK", str(size))
            subject = sample(rand, "\0" if null_data else "\n")
            assert gsed_py.compile(text, null_data=null_data).apply(subject) == plain.apply(subject)
    assert ("window path" in log) == (text.replace(r"\x00", r"\n") in PERIODIC)


@pytest.mark.parametrize("text", ["x", "x;G", "h;n;G", "1h;N;G", "x;$!d", "9~2{h;d};G"])
def test_the_window_path_takes_the_hold_space_under_crlf(text, monkeypatch):
    rand = random.Random(text)
    subject = "".join(sample(rand, end) + end for end in ("\r\n", "\n", "\r\n"))
    monkeypatch.setenv("GSED_PY_FAST", "0")
    wanted = gsed_py.compile(text, crlf=True).apply(subject)
    monkeypatch.setenv("GSED_PY_FAST", "1")
    monkeypatch.setenv("GSED_PY_BLOCK", "200")
    with paths_taken() as log:
        assert gsed_py.compile(text, crlf=True).apply(subject) == wanted
    assert "window path" in log


@pytest.mark.parametrize("joins", [r"G;G;s/\n//g", r"G;s/\n/ /"])
def test_the_search_for_a_period_stops_at_a_row_that_keeps_growing(joins, monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "1000")
    with paths_taken() as log:
        gsed_py.compile(f"{joins};h").apply("a\nb\n" * 5)
    assert any("again and again" in entry for entry in log)
