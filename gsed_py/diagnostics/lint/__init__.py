"""Find the mistakes that sed would carry out without a word.

A false alarm costs more than a miss, so each rule keeps quiet where a script may mean what it says.
"""

from __future__ import annotations

from gsed_py.diagnostics.lint import commands, flow, options, patterns
from gsed_py.diagnostics.lint.finding import Report
from gsed_py.diagnostics.source import order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.diagnostics.source import Source

# A normal run shows these too, at a terminal. `notes.may_have_findings` must let each through.
_NOTED = frozenset(
    "perl-escape lazy-repeat bare-operator dollar-group newline-never-matches empties-file "
    "suffix-is-option swallowed-command".split()
)


def lint(source: Source, line: CommandLine, *, posix: bool = False) -> Report:
    """The findings in the order of the script. `posix` adds each use of an extension."""
    findings = [
        *options.check(line),
        *patterns.check(source, line),
        *commands.check(source, line),
        *flow.check(source, line),
    ]
    if posix:
        from gsed_py.diagnostics.lint import extensions

        findings += extensions.check(source)
    findings.sort(key=lambda f: order(f.span) if f.span else ())
    return Report(source, tuple(findings))


def notes(source: Source, line: CommandLine) -> Report:
    """The findings that are worth a note in a normal run."""
    findings = lint(source, line).findings
    return Report(source, tuple([finding for finding in findings if finding.name in _NOTED]))
