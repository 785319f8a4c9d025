"""Apply the rules to one call of sed: our own command line, or one that stands in a file."""

import re
from collections.abc import Collection, Iterator, Sequence

from gsed_py.arguments.options import TARGETS
from gsed_py.arguments.scanner import CommandLine
from gsed_py.diagnostics.lint import Call, Finding, Report, commands, patterns
from gsed_py.diagnostics.source import order
from gsed_py.errors import ScriptError
from gsed_py.mode import GNU
from gsed_py.script.program import Piece
from gsed_py.text import Locale, decode_name, encode_name
from gsed_py.text.printable import escaped
from gsed_py.value import Span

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
    return Call(line, commands.parsed([], locale), is_whole=False)


def notes(call: Call) -> Report:
    """The findings that are worth a note in a normal run."""
    noted = [finding for finding in lint(call).findings if finding.name in _NOTED]
    return Report(call.source, tuple(noted))


def has_unclear_script(words: list[str]) -> bool:
    """Whether an option that macOS reads in its own way keeps `lint_call` from the script."""
    call = without_script(CommandLine(words, permute=True), Locale())
    return bool(call.option_of_macos or call.l_without_number)


def lint_call(words: Sequence[str], targets: Collection[str]) -> list[Finding]:
    """Lint the words that follow the name of some sed. The file of -f is not opened."""
    from gsed_py.text import UnicodeLocale

    line, locale = CommandLine(list(words), permute=True), UnicodeLocale()
    if line.has("help", "version"):  # Scripts ask this to learn which sed they have.
        return []
    call = without_script(line, locale).but(targets=frozenset(targets), is_ours=False)
    if line.error and not call.option_of_macos:
        message = escaped(line.error.message or "invalid option")
        return [Finding("syntax", message, word=line.last_word)]
    if line.error or call.l_without_number:  # Which word is the script is not known.
        return list(lint(call).findings)
    by_word = dict(_pieces(call))
    pieces, errors = list(by_word.values()), []
    is_whole = bool(pieces) and len(pieces) >= len(line.scripts())
    try:
        call = call.but(source=commands.parsed(pieces, locale), is_whole=is_whole)
    except ScriptError as error:
        if is_whole:  # Otherwise the part that is missing may have the label or the brace.
            errors.append(_syntax_error(error, pieces, locale))

    def placed(finding: Finding) -> Finding:
        if not finding.span:
            return finding
        word, piece = list(by_word.items())[finding.span.piece]
        piece_start = len(words[word]) - len(piece.text)  # As in `-es/a/b/`.
        return finding.but(word=word, offset=piece_start + finding.span.start)

    return list(map(placed, [*lint(call).findings, *errors]))


def _pieces(call: Call) -> Iterator[tuple[int, Piece]]:
    """Those that are known, each after the index of its word. Only some seds obey --posix."""
    line = call.line
    # Only GNU sed limits -E to the script after it.
    all_extended = line.has("regexp_extended") and bool(call.targets) and "gnu" not in call.targets

    def piece(text: str, is_extended: bool) -> Piece:
        syntax = "extended" if is_extended or all_extended else "basic"
        mode = GNU.but(bsd_word_edges=True)
        return Piece(text, mode, "perl" if line.has("regexp_perl") else syntax, line.separator)

    if (word := call.script_word) is not None:
        yield word, piece(line.words[word], line.has("regexp_extended"))
    options = [given for given in line.given if given.option.adds_script]
    for given, script in zip(options, line.scripts(), strict=True):
        if script.kind == "expression":
            word = given.word if given.is_attached else given.word + 1
            yield word, piece(given.values[0], script.regexp_extended)


def _syntax_error(error: ScriptError, pieces: list[Piece], locale: Locale) -> Finding:
    """At the last character that the parser read, or at a jump, or else at the start."""
    if braces := commands.swallowed_braces(error, pieces, locale):
        cause = braces.findings[0]
        return Finding("syntax", f"{error.message}: {cause.message}", cause.span)
    index, at = 0, 0
    if position := error.position:
        index = position.expression - 1
        if position.char:
            at = len(decode_name(encode_name(pieces[index].text)[: position.char])) - 1
        else:  # It is an unmatched brace.
            earlier_lines = pieces[index].text.split("\n")[: position.line - 1]
            at = sum(len(text) + 1 for text in earlier_lines) + position.column
    elif label := re.fullmatch("can't find label for jump to `(.*)'", error.message):
        jump = re.compile(rf"[btT][ \t]*{re.escape(label[1])}(?![^\s;}}#])")
        jumps = [
            (i, found.start()) for i, p in enumerate(pieces) for found in jump.finditer(p.text)
        ]
        index, at = jumps[-1] if jumps else (0, 0)
    return Finding("syntax", escaped(error.message), Span(index, at, at))
