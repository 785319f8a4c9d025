"""Any bytes give a program or a positioned error, and users' text stays text."""

import ast
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gsed_py
from gsed_py.compiler import generate
from gsed_py.mode import GNU, POSIX, POSIXLY_CORRECT
from gsed_py.runtime.config import Config
from gsed_py.script.commands import written_path
from gsed_py.script.facts import Facts
from gsed_py.script.parser import Parser
from gsed_py.script.patterns import literal_replacement
from gsed_py.script.program import Piece
from gsed_py.text import Locale, UnicodeLocale

seeded = settings(
    max_examples=int(os.environ.get("GSED_PY_EXAMPLES", "300")),
    derandomize="GSED_PY_EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
)


def made_of(words, most):
    pieces = st.one_of(st.sampled_from([w.encode() for w in words]), st.binary(max_size=2))
    return st.lists(pieces, max_size=most).map(b"".join)


REGEX_WORDS = r"""a b . * + ? | ( ) { } [ ] ^ $ - , 1 2 \ \( \) \{ \} \| \+ \1 \b \< \w \n \x5b \c é
    [: :] [. .] [= =] alpha [a-z] && ~~ -- (?""".split()
SCRIPT_WORDS = [*"{}:;!,~+$#=/\\\n 012&aicbtTdDgGhHlnNpPqQrRsevwWxyzFIM", "s/a/b/", "/a/", "\\U"]
# What would matter to Python, to an f-string, or to the templates of `re` and PCRE2.
TEXT_WORDS = [
    "'",
    '"',
    '"""',
    "{",
    "}",
    "{ps}",
    "\\",
    "\\1",
    "\\g<0>",
    "$1",
    "${0}",
    "\\U",
    "#",
    "&",
]
locales = st.sampled_from([Locale(), UnicodeLocale()])
texts = made_of(TEXT_WORDS, 5).map(lambda data: data.replace(b"\n", b"").replace(b"\0", b""))


def compiled(program, options, locale):
    return generate(program, Facts(program.commands), options, locale)


def parse(text, locale, sandbox=False, **options):
    parser = Parser(locale, sandbox=sandbox)
    parser.add(piece := Piece(locale.decode(text), **options))
    return parser.finish(piece.mode)


@seeded
@given(
    made_of(SCRIPT_WORDS, 14),
    locales,
    st.sampled_from([GNU, POSIX, POSIXLY_CORRECT]),
    st.booleans(),
)
def test_any_script_compiles_or_is_refused(text, locale, mode, debug):
    try:
        program = parse(text, locale, mode=mode)
    except gsed_py.ScriptError as error:
        assert error.position or error.status == 4  # GNU sed gives those few no position.
    else:
        assert callable(compiled(program, Config(observed=debug, fast=not debug), locale)[1])


@seeded
@given(
    made_of(REGEX_WORDS, 9),
    st.sampled_from(["", "extended", "perl"]),
    st.sampled_from(["", "I", "Mg"]),
)
def test_any_regex_runs_or_is_refused(regex, syntax, flags):
    keywords = {syntax: True} if syntax else {}
    try:
        script = gsed_py.compile(
            b"s\1%s\1&\1%s" % (regex.replace(b"\1", b""), flags.encode()), **keywords
        )
        assert script.apply(b"ab1-\xc3\xa9 \xff[a]\n") == b"ab1-\xc3\xa9 \xff[a]\n"
    except gsed_py.ScriptError as error:
        assert error.position or error.status == 4


@seeded
@given(made_of(SCRIPT_WORDS, 10), locales)
def test_the_sandbox_lets_no_command_or_file_through(text, locale):
    try:
        program = parse(text, locale, sandbox=True)
    except gsed_py.ScriptError:
        return
    source = compiled(program, Config(), locale)[0]
    called = {node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)}
    assert called.isdisjoint({"run_shell", "evaluate", "copy_file", "files"})
    assert not any(c.name in "rRe" or written_path(c) for c in program.commands)


def spelled(data):
    return b"".join(b"\\x%02x" % byte for byte in data)


@pytest.mark.parametrize("block", ["", "7"])
@seeded
@given(text=texts)
def test_a_replacement_stays_text(block, text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GSED_PY_BLOCK", block)
        for pattern, groups in [(b"a", b""), (b"[a]", b""), (rb"\(a\)", rb"\1")]:
            script = gsed_py.compile(b"s/%s/%s%s/g" % (pattern, spelled(text), groups))
            assert script.apply(b"-a-\n" * 3) == b"-%s%s-\n" % (text, groups and b"a") * 3


def shape(commands_text):
    """The generated code, with every constant taken out."""
    tree = ast.parse(compiled(parse(commands_text, Locale()), Config(), Locale())[0])
    return [type(node) for node in ast.walk(tree)]


@seeded
@given(texts)
def test_labels_texts_and_file_names_never_become_code(text):
    template = b":L%s\nbL%s\na x%s\ni x%s\nr x%s\nw x%s\ne x%s\n"
    label = text.translate(None, b" \t\v\f\r;}#")
    hostile = (label, label, spelled(text), spelled(text), text, text, spelled(text))
    assert shape(template % hostile) == shape(template % ((b"",) * 7))


@seeded
@given(texts.filter(bool), texts)
def test_replace_builds_a_command_from_any_text(old, new):
    locale = Locale()
    command = literal_replacement(locale.decode(old), locale.decode(new), "\n")
    parser = Parser(locale)
    parser.add(command)
    source = compiled(parser.finish(GNU), Config(), locale)[0]
    constants = {n.value for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Constant)}
    assert {locale.decode(old), locale.decode(new)} <= constants
