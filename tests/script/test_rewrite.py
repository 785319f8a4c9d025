"""The rewriting pass changes the program where it should, and never the result."""

import itertools

import pytest

import gsed_py

LINES = ["".join(chars) for size in range(5) for chars in itertools.product("a, \t", repeat=size)]
TEXT = "\n".join([*LINES, "é\u2003 b \u2003 \udcff a", "b,"])
REWRITTEN = [
    *["/a/s//b/", "0,/a/s//b/", "/a/{s//b/;s//c/}", "/a/!b;s//b/", "/,/{/a/d;s//b/}", "s/a/b/;//d"],
    *["s/ *$//", r"s/^[ \t]*//", r"s/\b *//g", "s/a*//g", "N;s/ *$//Mg"],
    *["s/  */ /g", r"s/[ \t]\+/ /g", r"s/\s\+/ /g", "s/[[:blank:]][[:blank:]]*/ /g"],
    *[r"s/,/\n/;P;D", r"s/, */\n/;P;D", r"s/\(a\) /\1.\n/;P;D", r"s/[ ,]\+/&,\n/;P;D"],
]
KEPT = [
    *["/a/,/,/s//b/", "s/,/;/;:x;s//b/;/z/bx", "/a/{/,/p};s//b/", "/a/bx;/,/p;:x;//d"],
    *[
        "s/ *$//p",
        "s/ *$//;tx;d;:x",
        "s/ *//",
        "s/ *//2g",
        "N;s/ *$//M",
        "s/  */ /",
        "s/[^a]\\+/ /g",
    ],
    *[r"s/,/,\n/g;P;D", r"s/^a/\n/;P;D", r"s/,/\n,/2;P;D", r"s/, /\n,/;P;D", r"s/,/\n\n/;P;D"],
    *[r"s/,/\n/;/a/P;D", r"s/,/\n/p;P;D", r"s/,\(a*\)/\n\1/;P;D"],
]


@pytest.mark.parametrize("text", KEPT)
def test_a_script_that_could_tell_the_difference_is_left_alone(text):
    script = gsed_py.compile(text)._compiled
    assert script.program == script.parsed


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        *[(text, {}) for text in REWRITTEN],
        *[(text, {"perl": True}) for text in (r"s/a\K,/;/g", r"s/ +/ /g", r"s/a\K,+?/\n/;P;D")],
        (r"s/,/\n/;P;D", {"crlf": True}),
        (r"s/,/\x00/;P;D", {"null_data": True}),
    ],
)
def test_a_rewritten_script_gives_the_result_of_the_plain_path(text, keywords, monkeypatch):
    subject = TEXT.replace("a\n", "a\r\n") if "crlf" in keywords else TEXT
    fast = gsed_py.compile(text, **keywords)
    assert fast._compiled.program != fast._compiled.parsed
    monkeypatch.setenv("GSED_PY_FAST", "0")
    assert fast.apply(subject) == gsed_py.compile(text, **keywords).apply(subject)
