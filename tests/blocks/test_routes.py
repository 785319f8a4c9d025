"""Which scripts take which path, and that each path gives the plain path's result."""

import random

import pytest

import gsed_py
from testsuite.listing.runs import paths_taken

pytest.importorskip("pcre2")

PATHS = {
    "copy": ["", "5d", "$p", "1~4s/a/b/"],
    "discard": ["d", "#n\n$p"],
    "block": [
        *r"s/a/b/ s/a*/-/g s/a/b/2 s/[ab]/x/2g y/ab/éa/ /a/d /a/!p s/\(a\)\(.\)/\2\u\1/ G".split(),
        *r"s/a/b/;t;s/b/c/ /a/{s/b//;p} s/^/>/;s/$/</ s/é/\n/g s/.*/\U&/ /a/s//x/".split(),
        *r"s/a/\n/;s/^/>/ y/a/\n/;/b.c/p;s/\n$// G;s/\n/-/;p /a/s/b/\n/g;/\nc/d".split(),
        *r"s/a/\xc3/;s/b/\xa9/;s/é/e/g s/\xa9/e/g s/.\xff/e/ y/a/\xff/ s/é\+/e/".split(),
        *r":l;s/ab/ba/;tl :l;s/^\(-*\)a/\1-/;tl;s/b/c/;T;p".split(),
        "s/  */ /g;s/a*$//",
        "/a/a one\n/b/i two\n/c/c three",
        "s/c/\\n/;/a/a one\n/b/i two",
    ],
    "trigger": [
        *r"/aa/{h;d} /aa/,+2d /cc/N /bb/{:l;s/b//;/b/bl} /cc/{s/c/\n/;P;D}".split(),
        "/aa/,/b/c x",
    ],
    "range": [
        *r"/aa/,/b/d /a[a]/,/b$/d /é/,/^a/d /aa/,/b/!s/a/x/ /aa/,/b/{/c/p} /aa/,/b/s/c/\n/".split(),
        "#n\n/a/,/a/p",
    ],
    None: ["N", "x", "=", "s/a/b/;/b/h", "G;P", r"/\(a\)\1/h", r"s/a/\n/;s/^b/>/M;h"],
}
SCRIPTS = [(path, script) for path, scripts in PATHS.items() for script in scripts]


def sample(rand, letters):
    lengths = [rand.choice([0, 2, 5, 9, 9, 9] * 3 + [1500]) for _ in range(60)]
    return "\n".join("".join(rand.choices(letters, k=k)) for k in lengths) + rand.choice(["", "\n"])


def both_paths(script, block, monkeypatch, **options):
    monkeypatch.setenv("GSED_PY_BLOCK", str(block))
    fast = gsed_py.compile(script, **options)
    monkeypatch.setenv("GSED_PY_FAST", "0")
    return fast, gsed_py.compile(script, **options)


@pytest.mark.parametrize("block", [16, 300])
@pytest.mark.parametrize(("path", "script"), SCRIPTS)
def test_a_script_takes_its_path_to_the_same_result(path, script, block, monkeypatch):
    fast, plain = both_paths(script, block, monkeypatch)
    rand = random.Random(f"{script} {block}")
    with paths_taken() as log:
        for letters in ["aabc ", "aabc éßж", "aabc é\udcff", "aabc \0"]:
            text = sample(rand, letters)
            assert fast.apply(text) == plain.apply(text)
    taken = {name for name in PATHS if f"{name} path" in log}
    assert path in taken if path else not taken


@pytest.mark.parametrize(
    "script", [r"s/\d+/N/g", r"s/a.*?b/-/", r"s/(?<=a)b|c(?!\s)/-/g", r"/^\w+$/d", r"s/(a)\1/$/g"]
)
def test_perl_patterns_take_the_block_path(script, monkeypatch):
    fast, plain = both_paths(script, 300, monkeypatch, perl=True)
    with paths_taken() as log:
        for letters in ["aabc 1", "aabc é1"]:
            text = sample(random.Random(script), letters)
            assert fast.apply(text) == plain.apply(text)
    assert "block path" in log


@pytest.mark.parametrize("script", ["s/^(a|b)*$/X/", "s/.*a.*a.*a.*a.*c/X/;s/^[ab]*$/X/"])
def test_the_limits_of_the_jit_never_show(script, monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "1000000")
    text = "ab" * 450 + "\n" + "ab" * 45_000 + "\nc\n"
    with paths_taken() as log:
        assert gsed_py.compile(script, extended=True).apply(text) == "X\nX\nc\n"
    assert any("declined" in entry for entry in log)


@pytest.mark.parametrize("script", ["/^a/d;/COSTLY/q", "n;/COSTLY/d", "/b/,/COSTLY/d"])
def test_a_costly_perl_pattern_is_not_tried_on_a_long_line_ahead(script, monkeypatch):
    script = script.replace("COSTLY", r"a\w+\s*\w+=\d")
    fast, plain = both_paths(script, 1_000_000, monkeypatch, perl=True)
    text = "a" * 20_000 + "=\n" + "b\n" * 100
    with paths_taken() as log:
        assert fast.apply(text) == plain.apply(text)
    assert any("too long for a pattern" in entry for entry in log)


@pytest.mark.parametrize("error", [MemoryError, OSError, ImportError])
@pytest.mark.parametrize("function", ["mmap.mmap", "pcre2.compile"])
def test_the_block_path_steps_aside_when_it_lacks_something(function, error, monkeypatch):
    def fail(*_, **__):
        raise error("short")

    monkeypatch.setenv("GSED_PY_BLOCK", "100")
    monkeypatch.setattr(function, fail)
    monkeypatch.setattr("gsed_py.blocks.with_jit._SMALL_RESULT", 0)
    with paths_taken() as log:
        assert gsed_py.compile("s/a./x/").apply("ab\n" * 99) == "x\n" * 99
    assert any(entry.endswith("declined: short") for entry in log)


def test_a_loop_runs_even_if_its_line_is_dropped(monkeypatch):
    """It may never end, and then a large input must not give what a small one does not."""
    monkeypatch.setenv("GSED_PY_BLOCK", "1000")
    with paths_taken() as log:
        assert gsed_py.compile(":a;s/a/b/;ta;d").apply(("a" * 99 + "\n") * 30) == ""
    assert "a block declined: a loop goes on for too long" in log


@pytest.mark.parametrize(("line_seconds", "gives_up"), [(1e-9, True), (9.0, False)])
def test_a_plan_that_is_slower_than_the_line_path_is_given_up(line_seconds, gives_up, monkeypatch):
    from gsed_py.blocks.script import Route

    race, record = Route.race, Route.record
    monkeypatch.setattr(Route, "record", lambda route, _, size: record(route, 1.0, size))
    monkeypatch.setattr(Route, "race", lambda route, _, size: race(route, line_seconds, size))
    with paths_taken() as log:
        assert gsed_py.compile("/a/p").apply("a line\n" * 90_000) == "a line\n" * 180_000
    assert ("block path declined: the line path is quicker" in log) is gives_up
