"""Which scripts take which path, and that each path gives the plain path's result."""

import random

import pytest

import gsed_py
from gsed_py.blocks.plan import DROP, KEEP
from gsed_py.blocks.routes import Routes
from gsed_py.blocks.stages import Stages
from gsed_py.parallel.memory import Memory

PATHS = {
    "keep": ["", "5d", "$p", "1~4s/a/b/"],
    "drop": ["d", "#n\n$p"],
    "block": [
        *r"s/a/b/ s/a*/-/g s/a/b/2 s/[ab]/x/2g y/ab/éa/ /a/d /a/!p s/\(a\)\(.\)/\2\u\1/ G".split(),
        *r"s/a/b/;t;s/b/c/ /a/{s/b//;p} s/^/>/;s/$/</ s/é/\n/g s/.*/\U&/ /a/s//x/".split(),
        "/a/a one\n/b/i two\n/c/c three",
    ],
    "trigger": [
        "/aa/{h;d}",
        "/aa/,+2d",
        "/cc/N",
        r"s/a/\n/;s/^/>/",
        "/aa/,/b/c x",
        "/bb/{:l;s/b//;tl}",
    ],
    "alternation": ["/aa/,/b/d", "/aa/,/b/!s/a/x/", "#n\n/a/,/a/p", "/aa/,/b/{/c/p}"],
    "lines": ["N", "x", "=", "s/a/b/;/b/h"],
}
SCRIPTS = [(path, script) for path, scripts in PATHS.items() for script in scripts]


def path_of(text):
    compiled = gsed_py.compile(text)._compiled
    stages = Stages(compiled.program.commands, compiled.locale, "\n")
    route = Routes(stages, compiled.options.quiet)[frozenset()]
    if route.alternation or route.triggers:
        return "alternation" if route.alternation else "trigger"
    return {None: "lines", KEEP: "keep", DROP: "drop"}.get(route.plan, "block")


@pytest.mark.parametrize(("path", "script"), SCRIPTS)
def test_the_path_that_a_script_takes(path, script):
    assert path_of(script) == path


def sample(rand):
    letters = rand.choice(["aabc ", "aabc éßж", "aabc é\udcff"])
    lengths = [rand.choice([0, 2, 5, 9, 9, 9, 1500]) for _ in range(60)]
    return "\n".join("".join(rand.choices(letters, k=k)) for k in lengths) + rand.choice(["", "\n"])


@pytest.mark.parametrize("block", [1, 16, 300, 100_000])
@pytest.mark.parametrize(("path", "script"), SCRIPTS)
def test_no_path_changes_a_result(path, script, block, monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", str(block))
    fast = gsed_py.compile(script)
    monkeypatch.setenv("GSED_PY_FAST", "0")
    plain, rand = gsed_py.compile(script), random.Random(f"{script} {block}")
    for text in (sample(rand) for _ in range(3)):
        assert fast.apply(text) == plain.apply(text)


@pytest.mark.parametrize("script", ["s/^(a|b)*$/X/", "s/.*a.*a.*a.*a.*c/X/;s/^[ab]*$/X/"])
def test_the_limits_of_the_jit_never_show(script, monkeypatch):
    monkeypatch.setenv("GSED_PY_BLOCK", "1000000")
    text = "ab" * 450 + "\n" + "ab" * 45_000 + "\nc\n"
    assert gsed_py.compile(script, extended=True).apply(text) == "X\nX\nc\n"


@pytest.mark.parametrize(
    ("script", "is_safe"),
    [
        *[(s, True) for s in ["x", ":a;s/a//;ta", ":a;/b/{N;ba}", "$!N;P;D", "/a/,/b/d"]],
        *[(s, False) for s in [":a;x;/^$/ba", "x;D", "5q;:a;/x/ba", ":a;/b/N;ba"]],
    ],
)
def test_a_script_that_could_spin_is_never_run_from_a_guess(script, is_safe):
    assert Memory(gsed_py.compile(script)._compiled.program.commands).is_safe_to_guess is is_safe
