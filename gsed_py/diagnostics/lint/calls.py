"""Apply the rules to one call of sed: our own command line, or one that stands in a file."""

from __future__ import annotations

from gsed_py.arguments.options import TARGETS
from gsed_py.arguments.scanner import CommandLine
from gsed_py.diagnostics.lint import Call, Finding, Report, commands, patterns
from gsed_py.diagnostics.source import Source, order
from gsed_py.errors import ScriptError
from gsed_py.mode import GNU
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.text import decode_name, encode_name
from gsed_py.text.printable import escaped
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

    from gsed_py.text import Locale

# A normal run shows these too, at a terminal.
_NOTED = (
    "perl-escape lazy-repeat bare-operator dollar-group newline-never-matches empties-file "
    "suffix-is-option swallowed-command swallowed-option bare-ampersand words-in-brackets"
).split()
_NOT_NOTED = (
    "unreachable unused-label slash-in-address range-in-y mixed-range locale-range quiet-comment"
).split()
NAMES = (*_NOTED, *_NOT_NOTED, "syntax", *TARGETS)


def lint(call: Call) -> Report:
    """The findings in the order of the script."""
    findings: list[Finding] = []
    if call.targets:
        from gsed_py.diagnostics.lint import portability

        call = call.but(lacking=portability.lacking(call.targets))
        findings += portability.check(call)
    findings = [*patterns.check(call), *commands.check(call), *findings]
    findings.sort(key=lambda finding: order(finding.span) if finding.span else ())
    return Report(call.source, tuple(findings))


def without_script(line: CommandLine, locale: Locale) -> Call:
    """A call of which only the options can be checked."""
    return Call(line, _source([], locale), is_whole=False)


def notes(call: Call) -> Report:
    """The findings that are worth a note in a normal run."""
    noted = [finding for finding in lint(call).findings if finding.name in _NOTED]
    return Report(call.source, tuple(noted))


class CallFinding(Value):
    """A finding, placed in the words of a call."""

    name: str
    message: str
    word: int  # Its index.
    offset: int  # In characters.


class _PlacedPiece(Value):
    piece: Piece
    word: int
    offset: int = 0


def lint_call(words: list[str], targets: Collection[str]) -> list[CallFinding]:
    """Lint the words that follow the name of some sed. The file of -f is not opened."""
    from gsed_py.text.unicode_locale import UnicodeLocale

    line, locale = CommandLine(words, permute=True), UnicodeLocale()
    if line.has("help", "version"):  # Scripts ask this to learn which sed they have.
        return []
    call = without_script(line, locale).but(targets=frozenset(targets), is_ours=False)
    if line.error and not call.option_of_macos:
        message = escaped(line.error.message or "invalid option")
        return [CallFinding("syntax", message, line.last_word, 0)]
    if line.error or call.l_without_number:  # Which word is the script is not known.
        return [_placed(finding, []) for finding in lint(call).findings]
    placed, errors = list(_pieces(call)), []
    is_whole = bool(placed) and len(placed) >= len(line.scripts())
    try:
        call = call.but(source=_source([each.piece for each in placed], locale), is_whole=is_whole)
    except ScriptError as error:
        if is_whole:  # Otherwise the part that is missing may have the label or the brace.
            errors.append(_syntax_error(error, placed, locale))
    return [_placed(finding, placed) for finding in lint(call).findings] + errors


def _source(pieces: list[Piece], locale: Locale) -> Source:
    return Source(Parser(locale, pieces).finish(GNU), locale)


def _pieces(call: Call) -> Iterator[_PlacedPiece]:
    """Those that are known. They are read without --posix, which only a sed that has it obeys."""
    line = call.line

    # Only GNU sed limits -E to the script after it.
    all_extended = line.has("regexp_extended") and bool(call.targets) and "gnu" not in call.targets

    def piece(text: str, is_extended: bool) -> Piece:
        syntax = "extended" if is_extended or all_extended else "basic"
        mode = GNU.but(bsd_word_edges=True)
        return Piece(text, mode, "perl" if line.has("regexp_perl") else syntax, line.separator)

    if (word := call.script_word) is not None:
        yield _PlacedPiece(piece(line.words[word], line.has("regexp_extended")), word)
    options = [given for given in line.given if given.option.adds_script]
    for given, script in zip(options, line.scripts(), strict=True):
        text = given.values[0]
        if script.kind == "expression":
            word = given.word if given.is_attached else given.word + 1
            offset = len(line.words[word]) - len(text)
            yield _PlacedPiece(piece(text, script.regexp_extended), word, offset)


def _placed(finding: Finding, placed: list[_PlacedPiece]) -> CallFinding:
    if not finding.span:
        return CallFinding(finding.name, finding.message, finding.word, 0)
    at = placed[finding.span.piece]
    return CallFinding(finding.name, finding.message, at.word, at.offset + finding.span.start)


def _syntax_error(error: ScriptError, placed: list[_PlacedPiece], locale: Locale) -> CallFinding:
    """At the last character that the parser read, or else at the start of the script."""
    pieces = [each.piece for each in placed]
    if braces := commands.swallowed_braces(error, pieces, locale):
        cause = braces.findings[0]
        return _placed(Finding("syntax", f"{error.message}: {cause.message}", cause.span), placed)
    at, offset = placed[0], 0
    if position := error.position:
        at = placed[position.expression - 1]
        if position.char:
            offset = len(decode_name(encode_name(at.piece.text)[: position.char])) - 1
        else:  # It is an unmatched brace.
            earlier_lines = at.piece.text.split("\n")[: position.line - 1]
            offset = sum(len(text) + 1 for text in earlier_lines) + position.column
    return CallFinding("syntax", escaped(error.message), at.word, at.offset + offset)
