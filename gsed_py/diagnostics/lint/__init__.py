"""Find the mistakes that sed would carry out without a word. `calls.py` applies the rules.

A false alarm costs more than a miss, so each rule keeps quiet where a script may mean what it says.
"""

from __future__ import annotations

from gsed_py.value import Span, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.diagnostics.source import Source

_MOST_NOTES = 3  # More would push the output of the run off the screen.


class Call(Value):
    """What the rules look at: a command line and its script."""

    line: CommandLine
    source: Source


class Finding(Value):
    name: str
    message: str  # What will happen, and what to write instead. It is safe to show.
    span: Span | None = None  # None if the fault lies in the options.


class Report(Value):
    source: Source
    findings: tuple[Finding, ...]

    def listing(self, columns: int | None = None) -> str:
        """A line for each finding. With the width of a terminal, its place follows each."""
        return "".join(
            f"{self.source.place(finding.span)}: {finding.message} [{finding.name}]\n"
            + (self._pointer(finding, columns) if columns else "")
            for finding in self.findings
        )

    def as_notes(self, prefix: str, columns: int) -> str:
        """The first few that differ. Only in a script file does a person need a line's number."""
        notes = []
        distinct: dict[str, Finding] = {}
        for finding in self.findings:
            distinct.setdefault(finding.message, finding)
        for finding in list(distinct.values())[:_MOST_NOTES]:
            in_file = finding.span and self.source.piece(finding.span).file is not None
            place = f"{self.source.place(finding.span)}: " if in_file else ""
            notes.append(f"{prefix}{place}{finding.message}\n{self._pointer(finding, columns)}")
        if (more := len(distinct) - _MOST_NOTES) > 0:
            notes.append(f"{prefix}and {more} more; --lint lists them all\n")
        return "".join(notes)

    def _pointer(self, finding: Finding, columns: int) -> str:
        rows = self.source.pointer(finding.span, columns - 2) if finding.span else ()
        return "".join([f"  {row}\n" for row in rows])
