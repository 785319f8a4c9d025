"""Escaped text means itself."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gsed_py
from gsed_py import escape, escape_replacement

SYNTAXES = [{}, {"extended": True}, {"perl": True}, {"posix": True}]
DELIMITERS = "/|,#@!:%"
WORDS = [
    *DELIMITERS,
    *"\\\n\r\t .*[]^$+?(){}&-=anu1é😀",
    "[:alpha:]",
    r"\Q",
    r"\E",
    r"\x41",
    "(?i)",
]
texts = st.lists(st.sampled_from(WORDS) | st.characters(codec="utf-8", min_codepoint=1), max_size=6)
texts = texts.map("".join)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(texts, texts, texts, st.sampled_from(DELIMITERS), st.sampled_from(SYNTAXES), st.booleans())
def test_any_text_means_itself(old, new, other, d, syntax, as_bytes):
    subject = f"{other}{old}x{old[1:]}{old}{other}"
    expected = subject.replace(old, new), subject * (old in subject), other * (old in other)
    if as_bytes:
        pattern, replacement = escape(old.encode()), escape_replacement(new.encode())
        pattern, replacement = pattern.decode(), replacement.decode()
    else:
        pattern, replacement = escape(old), escape_replacement(new)
    substitute = gsed_py.compile(f"s{d}{pattern}{d}{replacement}{d}g", null_data=True, **syntax)
    select = gsed_py.compile(f"\\{d}{pattern}{d}!d", null_data=True, **syntax)
    assert (substitute.apply(subject), select.apply(subject), select.apply(other)) == expected


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_empty_text_is_not_the_last_pattern(syntax):
    assert gsed_py.apply(f"/b/s/{escape('')}/-/", "ab\n", **syntax) == "-ab\n"


def test_bytes_that_are_no_text_mean_themselves():
    script = b"s/%s/%s/" % (escape(b"\xff."), escape_replacement(b"\xfe&"))
    assert gsed_py.apply(script, b"\xffx\xff.") == b"\xffx\xfe&"


@pytest.mark.parametrize("syntax", [{"extended": True}, {"perl": True}])
def test_a_digit_does_not_join_the_reference_before_it(syntax):
    script = rf"s/(x)\1{escape('01')}/\1{escape_replacement('2')}/"
    assert gsed_py.apply(script, "xx01", **syntax) == "x2"


def test_flags_apply_to_escaped_text():
    assert gsed_py.apply(f"N;s/^{escape('é(^)')}$/-/IM", "a\nÉ(^)") == "a\n-"
