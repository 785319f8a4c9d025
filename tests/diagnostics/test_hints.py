"""The hint that each usual mistake gets."""

import errno

import pytest

from gsed_py.arguments import Arguments, read_arguments
from gsed_py.arguments.scanner import CommandLine
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.diagnostics.hints import explain
from gsed_py.errors import FileError, SedError
from gsed_py.text.unicode_locale import UnicodeLocale


def explained(*arguments):
    line = CommandLine(list(arguments), permute=True)
    arguments = read_arguments(line, may_skip_click=True)
    reader = ScriptReader(arguments, {}, None, UnicodeLocale(), UnicodeLocale())
    with pytest.raises(SedError) as caught:
        reader.read_options()
        reader.finish()
    return explain(caught.value, arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["s/a/http://x/"], "another delimiter"),
        (["s//usr/bin/"], "another delimiter"),
        ([r"s/(a)/\1/"], "add -E"),
        (["-E", r"s/\(a\)/\1/"], "with -E, groups"),
        ([r"s/(\d+)/\1/"], "add -P"),
        (["-E", "s/(?:a)/b/"], "add -P"),
        (["-E", r"s/.*?/\1/"], "add -P"),
        (["--posix", "1~2p"], "--posix turns"),
        (["--posix", "/a/{\nz;}"], "--posix turns"),
    ],
)
def test_a_usual_mistake_gets_its_hint(arguments, words):
    assert words in explained(*arguments).partition("hint: ")[2]


@pytest.mark.parametrize("arguments", [["k"], ["--posix", "k"], ["s/a/b/q"], [r"s/a/\1/"], ["bx"]])
def test_another_mistake_gets_none(arguments):
    assert "hint" not in explained(*arguments)


@pytest.mark.parametrize(
    ("script", "shown"),
    [
        ("p\n\tp;k;p", "   p;k;p\n     ^\n"),
        ("/日本\x1b/k", "  /日本?/k\n         ^\n"),
        ("p;" * 50 + "k" + ";p" * 50, f"  ...{'p;' * 18}k{';p' * 17};...\n{' ' * 41}^\n"),
    ],
)
def test_the_caret_stands_under_the_place(script, shown):
    assert explained(script) == shown


@pytest.mark.parametrize(("code", "points"), [(errno.EBUSY, True), (errno.EIO, False)])
def test_a_bind_mount_points_to_copy(code, points):
    error = FileError("cannot rename ./sed123456: why")
    error.__cause__ = OSError(code, "why")
    assert ("--copy" in explain(error, Arguments())) is points
