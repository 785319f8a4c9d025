"""Whatever the parser can make is known to --debug, --explain, --lint=posix and the listing.

A subject is a kind of command, address, part or node, such as `Step`; one of its fields, such as
`Step.first`; or a command's letter. They come from the classes, so a new one is tested too.
"""

from typing import NamedTuple

import pytest

from gsed_py.diagnostics.explain import explanation, pattern_rows, replacement_rows
from gsed_py.diagnostics.lint.calls import lint
from gsed_py.diagnostics.lint.portability import FEATURES
from gsed_py.diagnostics.listing import describe
from gsed_py.diagnostics.sentences import Sentences
from gsed_py.pattern.syntax import tree
from gsed_py.script import program
from gsed_py.script.commands import COMMANDS
from gsed_py.value import Value
from tests.script import test_uses
from testsuite.listing.scripts import FORMS

HERE = "tests/diagnostics/test_known_syntax.py"

# Each subject needs a script, and a field with no default needs two values. Keep each script to one
# extension, so that a finding of the linter can only be about that.
SAMPLES = [
    *"= d D F g G h H l L n N p P q Q x z e q5 q6 b t T :a :b {p;} y/a/b/ y/c/d/".split(),
    *["a\\\nx", "a\\\ny", "i\\\nx", "c\\\nx", "r f", "r g", "0r f", "R f", "w f", "W f"],
    *"1p 2p $p 1,2p 1!p 1~2p 2~3p 1,+1p 1,+2p 1,~2p 1,~3p 1,+0p /a/p /b/p /a/Ip /a/Mp".split(),
    *r"s/a/b/ s/c/d/ s/a/b/g s/a/b/2 s/a/b/p s/a/b/e s/a/b/pe s/a/b/wf s/a/&/ s/a/\Ub/".split(),
    *r"s/a/\ub/ /^/p /$/p /[a]/p /[^a]/p /[[:alpha:]]/p /\(a\)\(b\)\1\2/p".split(),
    *r"/a*/p /b\{1,2\}/p /b\{1,3\}/p".split(),
    *["/ab/p", "-E /a|b/p", "-E /c|d/p", "-P /a*?/p", "-P /b*?/p", "-P /(?=a)/p", "-P /(?<!b)/p"],
]

# No person types these: they follow from the rest, or a later pass sets them.
DERIVED = set(
    """
    Brace.end Chars Chars.charset Bracket.collated Bracket.spans_lines Bracket.without
    Pattern.text Pattern.tree Pattern.groups Pattern.separator Pattern.loose_anchors Pattern.perl
    Pattern.needs_groups Pattern.keep_as_groups Pattern.without_keep Pattern.values
    """.split()
)
# GNU sed's --debug does not show these either.
NOT_IN_DEBUG = {"WithFile.prepend", "Substitute.prints_command"}
# POSIX lacks all else.
STANDARD = set(
    """
    { } : = a b c d D g G h H i l n N p P q r s t w x y
    Command Brace Labelled Labelled.label WithText WithText.text WithFile WithFile.path WithNumber
    Transliterate Transliterate.source Transliterate.target Substitute Substitute.pattern
    Substitute.replacement Substitute.everywhere Substitute.occurrence Substitute.prints
    Substitute.path Part Part.text Part.group Selector Selector.first Selector.last
    Selector.negated Line Line.number LastLine Matching Matching.pattern Pattern Literal
    Literal.char Bracket Bracket.negated Bracket.ranges Bracket.classes Anchor Anchor.kind Backref
    Backref.number Group Group.body Group.number Repeat Repeat.body Repeat.least Repeat.most
    Sequence Sequence.parts Choice Choice.parts
    """.split()
)
# The listing of short scripts leaves these out. Each form adds a tenth to its time.
NOT_IN_LISTING = set(
    # They reach outside the run, or end it as q does.
    """
    e F L Q r R w W WithFile WithFile.path WithFile.prepend Substitute.evaluates
    Substitute.prints_command Substitute.path
    """.split()
    # They keep no state from one command to the next. The fuzzer tries them.
    + """
    Always NextMultiple NextMultiple.step Repeat.most
    Part.group Part.case Part.initial Pattern.ignore_case
    Pattern.multiline Bracket Bracket.negated Bracket.ranges Bracket.classes Backref Backref.number
    Group Group.body Group.number Choice Choice.parts Lazy Lazy.body Look Look.body Look.behind
    Look.negated
    """.split()
)

ROOTS = (program.Command, program.Selector, program.Address, program.Part, tree.Pattern, tree.Node)
ABSTRACT = (program.Address, tree.Node)
KINDS = {
    kind.__name__: kind
    for module in (program, tree)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, ROOTS) and kind not in ABSTRACT
}
FIELDS = {
    f"{name}.{field}"
    for name, kind in KINDS.items()
    for field in kind.__match_args__
    if not (issubclass(kind, program.Command) and field in ("name", "selector"))
}
LETTERS = set(COMMANDS) - {"#", "v"}  # Those two leave no command behind.
SUBJECTS = sorted({*KINDS, *FIELDS, *LETTERS} - DERIVED)
NO_DEFAULT = object()


def values_in(value):
    """The value and all that it holds."""
    if isinstance(value, Value):
        yield value
        value = [getattr(value, field) for field in value.__match_args__]
    if isinstance(value, tuple | list):
        for each in value:
            yield from values_in(each)


def has(value, subject):
    if subject in LETTERS:
        return isinstance(value, program.Command) and value.name == subject
    kind, _, field = subject.partition(".")
    if type(value) is not KINDS[kind]:
        return False
    return not field or getattr(value, field) not in (None, getattr(KINDS[kind], field, None))


def with_change(value, old, new):
    """A copy of the value with `new` in the place of `old`."""
    if value is old:
        return new
    if isinstance(value, tuple):
        return tuple(with_change(each, old, new) for each in value)
    if not isinstance(value, Value):
        return value
    return value.but(**{f: with_change(getattr(value, f), old, new) for f in value.__match_args__})


class Example(NamedTuple):
    parsed: object
    command: program.Command
    value: Value  # The part of the command that has the subject.


@pytest.fixture(scope="module")
def examples(parse):
    """The examples of a subject, among the samples."""
    scripts = [parse(*line.split()) if line[0] == "-" else parse(line) for line in SAMPLES]
    every = [
        Example(parsed, command, value)
        for parsed in scripts
        for command in parsed.source.commands
        for value in values_in(command)
    ]

    def of(subject):
        found = [example for example in every if has(example.value, subject)]
        assert found, f"{subject}: add a script that has it to SAMPLES in {HERE}"
        return found

    return of


def as_debug_lists(parsed, command):
    return describe(command, parsed.locale)


def as_explained(parsed, command):
    """Only the meanings count. The code beside them is just what was typed."""
    source = parsed.source
    patterns = filter(None, program.patterns_of(command))
    rows = [row for p in patterns for row in pattern_rows(source, p, is_address=False)]
    if isinstance(command, program.Substitute):
        rows += replacement_rows(source, command)
    sentence = Sentences(source, quiet=False, separator="\n").about(command)
    return sentence, [row.meaning for row in rows]


def is_shown(subject, examples, show):
    """Whether it can be shown at all; and for a field, whether its value makes a difference."""
    kind, _, field = subject.partition(".")

    def text_of(example, **changes):
        command = with_change(example.command, example.value, example.value.but(**changes))
        try:
            return show(example.parsed, command)
        except (NotImplementedError, KeyError):
            return None

    found = [example for example in examples(subject) if text_of(example)]
    if not field:
        return bool(found)
    default = getattr(KINDS[kind], field, NO_DEFAULT)
    others = [getattr(e.value, field) for e in found] if default is NO_DEFAULT else [default]
    return any(text_of(e, **{field: other}) != text_of(e) for e in found for other in others)


def is_in_pattern(subject):
    return issubclass(KINDS.get(subject.partition(".")[0], object), tree.Node)


def test_debug_lists_every_subject(examples):
    """It lists a pattern as its text, which covers the nodes."""
    subjects = [s for s in SUBJECTS if not is_in_pattern(s) and s not in NOT_IN_DEBUG]
    missing = [s for s in subjects if not is_shown(s, examples, as_debug_lists)]
    assert not missing, f"spell {missing} in gsed_py/diagnostics/listing.py"


def test_explain_has_words_for_every_subject(examples):
    missing = [s for s in SUBJECTS if not is_shown(s, examples, as_explained)]
    assert not missing, (
        f"give {missing} words in gsed_py/diagnostics/: sentences.py for a command or an "
        "address, explain.py for a part of a pattern or a replacement"
    )
    for subject in SUBJECTS:
        parsed = examples(subject)[0].parsed
        assert explanation(parsed.source, parsed.line).startswith("Script\n")


def test_lint_reports_every_subject_that_posix_lacks(examples):
    def is_reported(parsed):
        unknown = {name for name, _ in parsed.source.program.uses} - set(FEATURES)
        assert not unknown, f"add {unknown} to FEATURES in gsed_py/diagnostics/lint/portability.py"
        findings = lint(parsed.call.but(targets=frozenset({"posix"}))).findings
        return any(finding.name == "posix" and finding.span for finding in findings)

    reported = {s: all(is_reported(e.parsed) for e in examples(s)) for s in SUBJECTS}
    missing = [s for s in SUBJECTS if not reported[s] and s not in STANDARD]
    assert not missing, (
        f"record {missing} with cursor.note() where gsed_py/script/ reads it, behind a switch of "
        f"gsed_py/mode.py; or if POSIX has it, add it to STANDARD in {HERE}"
    )
    assert not [s for s in STANDARD if reported[s]], "the linter reports what POSIX has"


def test_every_recorded_use_has_a_row_in_the_table_of_features():
    unknown = {name for _, _, name, _ in test_uses.SAMPLES} - set(FEATURES)
    assert not unknown, f"add {unknown} to FEATURES in gsed_py/diagnostics/lint/portability.py"


def test_the_listing_of_short_scripts_has_a_form_for_every_subject(parse):
    script = "\n".join([*FORMS, ":end"]).replace("@", "own")
    values = list(values_in(parse(script).source.commands))
    missing = [
        s for s in SUBJECTS if s not in NOT_IN_LISTING and not any(has(v, s) for v in values)
    ]
    assert not missing, f"add a form with {missing} to FORMS in testsuite/listing/scripts.py"


def test_the_exceptions_name_what_exists():
    assert set(SUBJECTS) >= NOT_IN_DEBUG | STANDARD | NOT_IN_LISTING
    assert {*KINDS, *FIELDS} >= DERIVED
