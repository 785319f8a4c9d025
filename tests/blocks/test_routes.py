"""Which scripts take which path, and that each path gives the plain path's result."""

import random
import tracemalloc

import pytest

import gsed_py
from gsed_py.blocks.commands import BlockCommands
from gsed_py.blocks.driver import Driver
from testsuite.listing.runs import paths_taken

PATHS = {
    "copy": ["", "5d", "$p", "1~400s/a/b/"],
    "discard": ["d", "#n\n$p"],
    "block": [
        *r"s/a/b/ s/a\+/-/g s/a/b/2 s/[ab]/x/2 y/ab/éa/ /a/d /a/!p s/\(a\)\(.\)/\2\u\1/ G".split(),
        *r"s/a/b/;t;s/b/c/ /a/{s/b//;p} s/^/>/;s/$/</ s/é/\n/g s/.*/\U&/ /a/s//x/".split(),
        *r"s/a/\n/;s/^/>/ y/a/\n/;s/\n$//;/b.c/p G;s/\n/-/;p /a/s/b/\n/g;/\nc/d".split(),
        *r"s/a/\xc3/;s/b/\xa9/;s/é/e/g s/\xa9/e/g s/.\xff/e/ y/a/\xff/ s/é\+/e/".split(),
        *r":l;s/ab/ba/;tl :l;s/^\(-*\)a/\1-/;tl;s/b/c/;T;p p;p /^a/!d /a$/d /^$/d".split(),
        *r"s/[^b]*\(cc\|bb\)/x/g /.\{1,3\}\(CC\|bb\)/I!d".split(),
        *r"s/^[ab]\+\|[ab]\+$//g s/^a*\|a*$//g s/^a\+\|a\+$// s/^a\+\|b\+$//g".split(),
        *r"/.\{5\}/d /.\{2,3\}a*/!d".split(),
        *r"/Ab/Id /A/I!d /^A/Id /aB/Is/c/x/".split(),
        *r"s/[ab]/x/g s/[ab]*//g s/[ab]*$// s/^a/x/ s/ab$/x/ s/\w*c/<&>/g /[ab]c\+a/d".split(),
        *["s/  */ /g;s/a*$//", r"s/[ab]\+/ \t/g", "s/[c ][c ]*/-/g", r"s/[^a]\+/x/g"],
        "/a/a one\n/b/i two\n/c/c three",
        "s/c/\\n/;/a/a one\n/b/i two",
        "i one\na two",
        # Only blocks in which no line needs the line path.
        *r"/aa/{h;d} /aa/,+2d /cc/N /bb/{:l;s/b//;/b/bl} /cc/{s/c/\n/;P;D} /aaaa/q".split(),
        *r"/aa/p;s/a/b/ 0,/cccc/s//x/ /a/!{/b/,/c/d}".split(),
        "/aa/,/b/c x",
    ],
    "range": [
        *r"/aa/,/b/d /a[a]/,/b$/d /é/,/^a/d /aa/,/b/!s/a/x/ /aa/,/b/{/c/p} /aa/,/b/s/c/\n/".split(),
        "#n\n/a/,/a/p",
    ],
    None: ["N", "x", "=", "G;P", "p;y/a/b/", "/a/p;/b/p;/c/p;/ /p", "s/a/b/;" * 150],
}
SCRIPTS = [(path, script) for path, scripts in PATHS.items() for script in scripts]


def sample(rand, letters):
    lengths = [rand.choice([0, 2, 5, 9, 9, 9] * 3 + [1500]) for _ in range(60)]
    return "\n".join("".join(rand.choices(letters, k=k)) for k in lengths) + rand.choice(["", "\n"])


def both_paths(script, block, monkeypatch, **options):
    monkeypatch.setenv("GSED_PY_BLOCK", str(block))
    monkeypatch.setenv("GSED_PY_FAST", "1")
    fast = gsed_py.compile(script, **options)
    monkeypatch.setenv("GSED_PY_FAST", "0")
    return fast, gsed_py.compile(script, **options)


@pytest.fixture(params=["re", "pcre2"])
def back_end(request, monkeypatch):
    pytest.importorskip(request.param)
    monkeypatch.setattr(BlockCommands, "has_jit", lambda _: request.param == "pcre2")


@pytest.mark.parametrize(("path", "script"), SCRIPTS)
def test_a_script_takes_its_path_to_the_same_result(path, script, back_end, monkeypatch):
    rand = random.Random(script)
    with paths_taken() as log:
        for block in (16, 300):
            fast, plain = both_paths(script, block, monkeypatch)
            for letters in ["aabc ", "aabc éßж", "aabc é\udcff", "aabc \0"]:
                text = sample(rand, letters)
                assert fast.apply(text) == plain.apply(text)
    taken = {name for name in PATHS if f"{name} path" in log}
    assert path in taken if path else not taken


@pytest.mark.parametrize(
    "script", [r"s/\d+/N/g", r"s/a.*?b/-/", r"s/(?<=a)b|c(?!\s)/-/g", r"/^\w+$/d", r"s/(a)\1/$/g"]
)
def test_perl_patterns_take_the_block_path(script, back_end, monkeypatch):
    fast, plain = both_paths(script, 300, monkeypatch, perl=True)
    with paths_taken() as log:
        for letters in ["aabc 1", "aabc é1"]:
            text = sample(random.Random(script), letters)
            assert fast.apply(text) == plain.apply(text)
    assert "block path" in log


@pytest.mark.parametrize("script", ["s/^(a|b)*$/X/", "s/.*a.*a.*a.*a.*c/X/;s/^[ab]*$/X/"])
def test_the_limits_of_an_engine_never_show(script, back_end, monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "1000000")
    text = "ab" * 450 + "\n" + "ab" * 55_000 + "\nc\n"
    with paths_taken() as log:
        assert gsed_py.compile(script, extended=True).apply(text) == "X\nX\nc\n"
    assert any("declined" in entry for entry in log)


def test_a_count_too_large_for_an_engine_is_left_to_the_line_path(back_end, monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "100")
    assert gsed_py.compile("s/a/b/5000000000").apply("aa\n" * 99) == "aa\n" * 99


def test_a_block_of_very_short_lines_takes_little_memory():
    script = gsed_py.compile("/a/s/a/b/")
    tracemalloc.start()
    try:
        with paths_taken() as log:
            assert script.apply("a\n" * 100_000) == "b\n" * 100_000
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "block path" in log
    assert peak < 16_000_000


def test_a_costly_perl_pattern_is_not_tried_on_a_long_line_ahead(monkeypatch):
    fast, plain = both_paths(r"/b/,/a\w+\s*\w+=\d/d", 1_000_000, monkeypatch, perl=True)
    text = "a" * 20_000 + "=\n" + "b\n" * 100
    with paths_taken() as log:
        assert fast.apply(text) == plain.apply(text)
    assert any("too long for a pattern" in entry for entry in log)


@pytest.mark.parametrize("error", [MemoryError, OSError, ImportError])
@pytest.mark.parametrize("function", ["mmap.mmap", "pcre2.compile"])
def test_the_block_path_steps_aside_when_it_lacks_something(function, error, monkeypatch):
    pytest.importorskip("pcre2")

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


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("/b/d;s/a/x/", "a\n" * 99 + "b\n" + "a\n" * 99),
        ("s/a/x/;s/x[0-9]/y/", "a\n" * 99 + "a1\n" + "a\n" * 99),
        ("/c/{/b/d}", "b\nc\n" * 99 + "cb\n"),
    ],
)
def test_the_block_path_stays_on_while_a_match_is_required(script, text, monkeypatch):
    fast, plain = both_paths(script, 20, monkeypatch, require_match=True)
    assert fast.apply(text) == plain.apply(text)
    with paths_taken() as log, pytest.raises(gsed_py.SedError):
        fast.apply(text[:150])
    assert "block path" in log


def test_the_driver_tries_ever_more_rarely_where_it_fails(monkeypatch):
    tries, attempt = [], Driver._try
    monkeypatch.setattr(Driver, "_try", lambda *given: tries.append(1) or attempt(*given))
    monkeypatch.setenv("GSED_PY_BLOCK", "10")
    assert gsed_py.compile("/a/{h;d}").apply("a\n" * 20_000) == ""
    assert 0 < len(tries) < 20


@pytest.mark.parametrize(("inside", "is_taken"), [(1, False), (200, True)])
def test_a_range_that_turns_every_few_lines_is_left_to_the_line_path(inside, is_taken):
    text, count = "a\n" + "inside\n" * inside + "b\nc\n", 60_000 // inside
    with paths_taken() as log:
        assert gsed_py.apply("/a/,/b/d", text * count) == "c\n" * count
    assert ("range path" in log) == is_taken


def test_a_pattern_is_not_compiled_until_a_block_holds_its_text(monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "100")
    monkeypatch.setattr("gsed_py.blocks.patterns.BlockPattern", None)
    with paths_taken() as log:
        assert gsed_py.compile(r"s/\bword[0-9]/x/").apply("drow\n" * 99) == "drow\n" * 99
    assert "block path" in log


def test_an_unknown_address_or_node_is_declined(monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "100")
    monkeypatch.setattr("gsed_py.blocks.driver._KNOWN_ADDRESSES", set())
    monkeypatch.setattr("gsed_py.blocks.patterns._KNOWN_NODES", set())
    with paths_taken() as log:
        assert gsed_py.compile("2,$d").apply("a\n" * 99) == "a\n"
        assert gsed_py.compile("s/a.*/b/").apply("a\n" * 99) == "b\n" * 99
    assert not [entry for entry in log if "declined" not in entry]
