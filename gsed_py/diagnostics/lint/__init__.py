"""Find the mistakes that sed would carry out without a word. `calls.py` applies the rules.

A false alarm costs more than a miss, so each rule keeps quiet where a script may mean what it says.
"""

import re

from gsed_py.arguments.scanner import CommandLine, Given
from gsed_py.diagnostics.source import Source
from gsed_py.value import Span, Value

_USUAL_SUFFIX = r"~|[._-]?(?:bak|backup|bk|bkp|bu|old|orig|original|save|sav|tmp|temp|sedbak)"
_MOST_NOTES = 3  # More would push the output of the run off the screen.


class Call(Value):
    """What the rules look at: a command line and its script."""

    line: CommandLine
    source: Source
    targets: frozenset[str] = frozenset()  # Where it must work.
    is_ours: bool = True  # It runs on gsed-py, so a remedy may name our own options.
    is_whole: bool = True  # False if some of the script is broken or unknown.
    lacking: frozenset[str] = frozenset()  # The features that a remedy must do without.

    @property
    def suffix_word(self) -> int | None:
        """The index of the word that is meant for the suffix of -i, as in BSD's `-i ''`."""
        line, index = self.line, self.line.after_bare_i
        if index is None or index not in line.operand_words:
            return None
        word, has_others = line.words[index], len(line.operands) > 1
        if not line.scripts():  # No script starts with a dot.
            looks_so = bool(re.fullmatch(rf"|\.[^/]+|{_USUAL_SUFFIX}", word))
            is_suffix = looks_so and has_others and index == line.operand_words[0]
        else:  # But `-e p -i .profile .bashrc` names two files.
            is_suffix = not word or (has_others and bool(re.fullmatch(_USUAL_SUFFIX, word)))
        return index if is_suffix else None

    @property
    def operand_words(self) -> list[int]:
        suffix = self.suffix_word
        return [index for index in self.line.operand_words if index != suffix]

    @property
    def script_word(self) -> int | None:
        """The index of the operand that is the script, if one is."""
        operands = self.operand_words
        return operands[0] if operands and not self.line.scripts() else None

    @property
    def l_without_number(self) -> Given | None:
        """An -l that was meant as on macOS, where it takes no argument."""
        given = self.line.last("line_length")
        if given and given.spelling == "-l" and not re.fullmatch(r"[-+]?\d+", given.values[0]):
            return given
        return None

    @property
    def option_of_macos(self) -> str | None:
        """The option at which scanning failed, if macOS has it."""
        message = self.line.error.message if self.line.error else ""
        found = re.fullmatch("invalid option -- '([aHI])'", message)
        return f"-{found[1]}" if found else None


class Finding(Value):
    name: str
    message: str  # What will happen, and what to write instead. It is safe to show.
    span: Span | None = None  # None if the fault lies in the options.
    word: int = 0  # The index of the word that has it, and how many characters into that word.
    offset: int = 0  # For a finding with a span, only `lint_call` sets these two.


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
