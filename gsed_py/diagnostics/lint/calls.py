"""Apply the rules to one call of sed."""

from __future__ import annotations

from gsed_py.diagnostics.lint import Report, commands, patterns
from gsed_py.diagnostics.source import order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.diagnostics.lint import Call

# A normal run shows these too, at a terminal.
_NOTED = frozenset(
    "perl-escape lazy-repeat bare-operator dollar-group newline-never-matches empties-file "
    "suffix-is-option swallowed-command".split()
)


def lint(call: Call, *, posix: bool = False) -> Report:
    """The findings in the order of the script. `posix` adds each use of an extension."""
    findings = [*patterns.check(call), *commands.check(call)]
    if posix:
        from gsed_py.diagnostics.lint import extensions

        findings += extensions.check(call.source)
    findings.sort(key=lambda finding: order(finding.span) if finding.span else ())
    return Report(call.source, tuple(findings))


def notes(call: Call) -> Report:
    """The findings that are worth a note in a normal run."""
    noted = [finding for finding in lint(call).findings if finding.name in _NOTED]
    return Report(call.source, tuple(noted))
