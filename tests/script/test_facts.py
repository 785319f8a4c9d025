"""The flow graph, and the proof that a file without certain texts comes out as it went in."""

import itertools

import pytest

import gsed_py


def compiled(text, **keywords):
    return gsed_py.compile(text, sandbox=False, **keywords)._compiled


@pytest.mark.parametrize(
    ("text", "telltales"),
    [
        (r"s/\bold\b/new/g", {b"old"}),
        (r"s/get_\(\w*\)/fetch_\1/;s/é/e/", {b"get_", "é".encode()}),
        (r"s/\<\(one\|two\)\>/x/", {b"one", b"two"}),
        ("/^#/!s/a/b/", {b"a"}),
        ("/from/,/to/{N;y/a/b/}", {b"from"}),
        ("0,/key/s//x/", {b"key"}),
        (":a;s/ab/b/;ta", {b"ab"}),
        ("/^$/b;s/a/b/w /dev/null", {b"a"}),
        *[(text, None) for text in ("s/./x/", "s/a/b/I", "/a/!d", "$d", "#n\n/a/p", r"s/a\|/x/")],
        *[(text, None) for text in (":a;s/a/b/;Ta", "s/a/b/;N", "/a/b;/b/,/c/s//x/", "/a/e")],
    ],
)
def test_telltales_are_the_texts_without_which_nothing_happens(text, telltales):
    found = compiled(text).telltales
    assert (None if found is None else set(found)) == telltales


def test_no_short_script_changes_a_text_that_it_is_said_to_leave():
    forms = ["s/x/y/", "/x/d", "/a/!b", "/x/!b", "2{", "/x/,/a/{", "t", "T", "d", "p", "/a/s/x//"]
    data, proved = b"a\nb\n\nab", 0
    for commands in itertools.product(forms, repeat=2):
        text = "\n".join(commands)
        script = gsed_py.compile(text + "\n}" * text.count("{"))
        if script._compiled.cannot_change(data):
            proved += 1
            assert script.apply(data) == data, text
    assert proved > 50


@pytest.mark.parametrize(
    ("text", "successors"),
    [
        ("p;d", [[1], []]),
        ("1{p};p", [[3, 1], [2], [3], [4]]),
        (":a;ta;$ba;b", [[1], [0, 2], [3, 0], [4]]),
        ("N;D", [[1, 2], [0]]),
        ("1q;Q", [[1, 2], []]),
    ],
)
def test_the_flow_graph_has_each_way_that_a_line_can_go(text, successors):
    flow = compiled(text).facts.flow
    assert [flow.successors(index) for index in range(flow.end)] == successors
