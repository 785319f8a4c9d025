"""The table of features that some sed lacks, and where a call uses them.

`macos` is Apple's sed of text_cmds-199, and `alpine` is BusyBox 1.37 on musl. A remedy works on
all four targets, unless its row has another one for POSIX.
"""

import re
from collections.abc import Collection, Iterator
from functools import partial

from gsed_py.arguments.options import GNU_OPTIONS
from gsed_py.arguments.scanner import Given
from gsed_py.diagnostics.lint import Call, Finding
from gsed_py.diagnostics.source import Source
from gsed_py.script import commands as table
from gsed_py.script.program import Brace, Matching, Substitute
from gsed_py.value import Span, Value

# The effects that many features have. Each follows the feature's name in a sentence.
_WORKS = ""
_FAILS = "is an error"
_PLAIN = "has no special meaning"
_TWO_CHARACTERS = "is a backslash and a letter"
_DIFFERS = "gives another result"
_NOT_STANDARD = "is not in POSIX"


class Feature(Value):
    """One row of the table. In `what`, TEXT stands for the feature as it was typed."""

    what: str
    remedy: str
    macos: str = _FAILS
    alpine: str = _FAILS
    gnu: str = _WORKS
    posix: str = _NOT_STANDARD
    posix_remedy: str = ""


_in_place = partial(Feature, posix_remedy="write to a new file, and move that")
_not_on_macos = partial(Feature, alpine=_WORKS)
_only_posix_lacks = partial(Feature, macos=_WORKS, alpine=_WORKS)


def _escapes(place: str, what: str, effect: str, *, macos: str, alpine: str) -> dict[str, Feature]:
    """A row for each escape of a character. `macos` and `alpine` are the letters known there."""
    rows = {}
    for letter in "afnrtvcdox":
        rows[f"{place} \\{letter}"] = Feature(
            what,
            "type the character itself",
            macos=_WORKS if letter in macos else effect,
            alpine=_WORKS if letter in alpine else effect,
        )
    return rows


_STANDARD = Feature("TEXT", "", macos=_WORKS, alpine=_WORKS, posix=_WORKS)
_BACKUP = "write -i.bak, and remove the backup"
_SHELL = "run the command in the shell"
_AWK = "do this step in awk"
_BOTH_CASES = "list both cases, as in [Aa]"
_NEWLINES = r"match the \n itself"
_NEW_LINE = "go on in a new line, or in another -e"
_NEXT_LINE = "end the line with a \\ after the command's letter, and put the text on the next"
_BREAK = "write a \\ and a real newline"
_WORD_EDGE = "match [^[:alnum:]_] beside the word, and ^ or $ where the line may end there"
_IN_LABEL = "becomes part of the label"
_READ_AS_FILE = "is taken for a file"
_IS_A_FILE = "is taken for the script or a file"

# By the names that the parser records, and those that this module finds itself.
FEATURES = {
    # Options
    "-i": _in_place("-i", _BACKUP, macos="takes the next word for its suffix", alpine=_WORKS),
    "-i SCRIPT": _in_place("-i", _BACKUP, macos="takes the script for its suffix", alpine=_WORKS),
    "-iSUFFIX": _in_place("-i", "", macos=_WORKS, alpine=_WORKS),
    "-i*": _in_place("a * in the suffix of -i", "write -i.bak", macos=_PLAIN, alpine=_PLAIN),
    "-i ''": _in_place("the '' after -i", _BACKUP, macos=_WORKS, alpine=_IS_A_FILE, gnu=_IS_A_FILE),
    "-i SUFFIX": _in_place(
        "a suffix apart from -i", "join the two", macos=_WORKS, alpine=_IS_A_FILE, gnu=_IS_A_FILE
    ),
    "--in-place": _in_place("TEXT", _BACKUP, alpine=_WORKS),
    "--expression": _not_on_macos("TEXT", "write -e"),
    "--file": _not_on_macos("TEXT", "write -f"),
    "--quiet": _not_on_macos("TEXT", "write -n"),
    "--regexp-extended": _not_on_macos("TEXT", "write -E"),
    "-r": _only_posix_lacks("TEXT", "write -E"),
    "-u": Feature("TEXT", "leave it out", macos=_WORKS),
    "--null-data": Feature("TEXT", "if the text has no NUL, start the script with H;1h;$!d;x;"),
    "--separate": Feature("TEXT", "call sed once for each file"),
    "--follow-symlinks": Feature("TEXT", "name the file that the link points to"),
    "--line-length": Feature("TEXT with a number", "leave it out"),
    **{f"--{name}": Feature("TEXT", "leave it out") for name in ("binary", "debug", "unbuffered")},
    "--posix": Feature("TEXT", "leave it out, and keep to POSIX in the script"),
    "--sandbox": Feature("TEXT", "run only a script that you trust"),
    "option of gsed-py": Feature("TEXT", "call gsed-py by its own name", gnu=_FAILS),
    "option of macOS": Feature("TEXT", "write -i for -I, or leave it out", _WORKS, gnu=_FAILS),
    "late option": _not_on_macos("an option after an operand", "put it first", _READ_AS_FILE),
    "operand -": _not_on_macos("- as a file", "write /dev/stdin", posix=_WORKS),
    # Labels and braces
    "more after label": _not_on_macos("the rest of the line after :LABEL", _NEW_LINE, _IN_LABEL),
    "more after jump": _not_on_macos("the rest of the line after a jump", _NEW_LINE, _IN_LABEL),
    "} after jump": Feature("} after a jump", _NEW_LINE),
    "} after command": _not_on_macos("} straight after a command", "write ;}"),
    "comment after command": _not_on_macos("# straight after a command", "write ;#"),
    # Text
    "one-line text": _not_on_macos("text on the line of TEXT", _NEXT_LINE),
    "text after backslash": _not_on_macos("text on the line of TEXT", _NEXT_LINE),
    "text in next piece": _not_on_macos("text in the next -e", _NEXT_LINE, posix=_WORKS),
    "missing text": Feature(
        "a \\ with no text after it",
        "add a line of text, or let awk 1 add a last newline",
        macos=_WORKS,
        alpine="adds an empty line",
    ),
    **{f"range on {c}": Feature("a range on TEXT", "put the command in { }") for c in "air"},
    "range on =": _not_on_macos("a range on =", "put the command in { }"),
    # Addresses
    "blank in range": Feature("a blank beside the comma of a range", "leave it out", macos=_WORKS),
    "first~step": Feature("FIRST~STEP", _AWK),
    "addr,+N": _only_posix_lacks("a range that ends in +N", "end it with a number or a pattern"),
    "addr,~N": Feature("a range that ends in ~N", "end it with a number or a pattern"),
    "line 0": Feature("line 0", "start at 1, if line 1 cannot match", _DIFFERS, _DIFFERS),
    "0r": Feature("line 0", "print the file in the shell", _DIFFERS, _DIFFERS),
    "address flag I": Feature("the I flag", _BOTH_CASES, macos=_WORKS),
    "address flag M": Feature("the M flag", _NEWLINES),
    "empty pattern": _STANDARD,
    "unsure empty pattern": _STANDARD.but(
        alpine="may stand for another of the patterns", remedy="write the pattern out"
    ),
    # Commands
    "command e": Feature("the e command", _SHELL),
    "command F": Feature("the F command", "print the name in the shell"),
    "command L": Feature("the L command", "remove it", gnu=_FAILS),
    "command Q": Feature("the Q command", "delete from there to the end, as in /end/,$d"),
    "command R": Feature("the R command", _AWK),
    "command T": _not_on_macos("the T command", "jump over a b with t"),
    "command v": Feature("the v command", "remove it"),
    "command W": Feature("the W command", "hold the line, cut the rest off with s, and use w"),
    "command z": Feature("the z command", "write s/.*//"),
    "command l": _STANDARD.but(alpine="spells characters in another way", remedy="use od -c"),
    "N on the last line": _STANDARD.but(
        macos="drops the last line if none follows", remedy="put ${p;d;}; before it"
    ),
    **{f"number after {c}": Feature(f"a number after {c}", "leave it out") for c in "lq"},
    "special file": _only_posix_lacks("TEXT as the open stream", "name a file"),
    # Flags of s
    "flag i": _STANDARD,
    "flag I": _only_posix_lacks("the I flag", _BOTH_CASES),
    **{f"flag {letter}": Feature("the TEXT flag", _NEWLINES) for letter in "Mm"},
    "flag e": Feature("the e flag", _SHELL),
    "flag Ng": Feature("a number together with g", _AWK, alpine=_DIFFERS),
    # Patterns
    r"pattern \+": _not_on_macos("TEXT", r"write \{1,\}", _PLAIN),
    r"pattern \?": _not_on_macos("TEXT", r"write \{0,1\}", _PLAIN),
    r"pattern \|": _not_on_macos("TEXT", "rewrite the patterns for -E, which has |", _PLAIN),
    r"pattern \w": _not_on_macos("TEXT", "write [[:alnum:]_]", _PLAIN),
    r"pattern \W": _not_on_macos("TEXT", "write [^[:alnum:]_]", _PLAIN),
    r"pattern \s": _not_on_macos("TEXT", "write [[:space:]]", _PLAIN),
    r"pattern \S": _not_on_macos("TEXT", "write [^[:space:]]", _PLAIN),
    r"pattern \B": _not_on_macos("TEXT", "match the [[:alnum:]_] beside it", _PLAIN),
    **{f"pattern \\{char}": _not_on_macos("TEXT", _WORD_EDGE, _PLAIN) for char in "b<>"},
    r"pattern \`": Feature("TEXT", "write ^", _PLAIN, _PLAIN),
    r"pattern \'": Feature("TEXT", "write $", _PLAIN, _PLAIN),
    "word edge of BSD": Feature("TEXT", _WORD_EDGE, macos=_WORKS, gnu=_FAILS),
    "basic {,n}": Feature("TEXT", "write a 0 before the comma"),
    "extended {,n}": Feature("TEXT", "write a 0 before the comma", macos=_PLAIN),
    "extended back-reference": Feature(
        "TEXT under -E", "rewrite the patterns without -E", _PLAIN, _PLAIN
    ),
    "empty alternative": _not_on_macos("an empty alternative", "make the others an optional group"),
    "repeated repeat": _not_on_macos("a repeat of a repeat", "join the two, as in a* for a+?"),
    "perl syntax": Feature("Perl's syntax", "rewrite the patterns for -E", gnu=_FAILS),
    # Escapes
    **_escapes("pattern", "TEXT", _PLAIN, macos="nrtx", alpine="afnrtx"),
    **_escapes("brackets", "TEXT in brackets", _TWO_CHARACTERS, macos="", alpine="nrt"),
    **_escapes("replacement", "TEXT in a replacement", _PLAIN, macos="nrtx", alpine="nrt"),
    **_escapes("text", "TEXT in a text", _PLAIN, macos="", alpine="nrt"),
    **_escapes("y", "TEXT in y", _TWO_CHARACTERS, macos="nrtx", alpine="nrt"),
    r"replacement \0": _not_on_macos("TEXT", "write &", _PLAIN),
    **{
        rf"replacement \{c}": Feature("TEXT", "change case with y", _PLAIN, _PLAIN) for c in "LUElu"
    },
}
# A newline cannot simply be typed.
FEATURES |= {
    r"pattern \n": _STANDARD,
    r"y \n": _STANDARD,
    r"brackets \n": FEATURES[r"brackets \n"].but(
        remedy=r"match \n outside them, or write [[:print:][:blank:]] for [^\n]"
    ),
    r"replacement \n": FEATURES[r"replacement \n"].but(remedy=_BREAK),
    r"text \n": FEATURES[r"text \n"].but(remedy=_BREAK),
}

_SYSTEMS = {"gnu": "with GNU sed, ", "macos": "on macOS, ", "alpine": "on Alpine, ", "posix": ""}


def lacking(targets: Collection[str]) -> frozenset[str]:
    """The features that do not work on all of these targets."""
    rows = FEATURES.items()
    return frozenset(name for target in targets for name, row in rows if getattr(row, target))


def check(call: Call) -> Iterator[Finding]:
    """A finding for each use of a feature, and each target that lacks it."""
    source = call.source
    for name, word, typed in _uses_in_options(call):
        for target, message in _messages(name, typed, call.targets):
            yield Finding(target, message, word=word)
    for name, span in _uses_in_script(call):
        for target, message in _messages(name, source.printable(source.text(span)), call.targets):
            yield Finding(target, message, span)


def _messages(name: str, typed: str, targets: Collection[str]) -> Iterator[tuple[str, str]]:
    feature = FEATURES[name]
    what, remedy = feature.what.replace("TEXT", typed), feature.remedy
    if "posix" in targets and feature.posix_remedy:
        remedy = feature.posix_remedy
    for target, system in _SYSTEMS.items():
        if target in targets and (effect := getattr(feature, target)):
            yield target, f"{system}{what} {effect}; {remedy}"


def _uses_in_options(call: Call) -> Iterator[tuple[str, int, str]]:
    """The name of each feature, the index of its word, and its spelling."""
    line, operands = call.line, call.operand_words
    for given in line.given:
        if given.option.key == "lint" or given is call.l_without_number:
            continue
        if name := _name_of_option(given, call):
            yield name, given.word, given.spelling
        if operands and given.word > operands[0]:
            yield "late option", given.word, given.spelling
    for word in operands:
        if line.words[word] == "-":
            yield "operand -", word, "-"
    if option := call.option_of_macos:
        yield "option of macOS", line.last_word, option


def _name_of_option(given: Given, call: Call) -> str | None:
    if given.option not in GNU_OPTIONS:
        return "option of gsed-py"
    if given.spelling in ("-e", "-f", "-n", "-E"):
        return None
    if given.spelling != "-i":
        return given.spelling if given.spelling in FEATURES else given.option.long_flag
    if suffix := given.values[0]:
        return "-i*" if "*" in suffix else "-iSUFFIX"
    if call.suffix_word == given.word + 1:
        return "-i SUFFIX" if call.line.words[given.word + 1] else "-i ''"
    return "-i SCRIPT" if call.script_word == given.word + 1 else "-i"


def _uses_in_script(call: Call) -> Iterator[tuple[str, Span]]:
    source = call.source
    for name, span in source.program.uses:
        is_octal = source.text(span.but(end=span.start + 4)) == r"\033"  # It has its own finding.
        if not (is_octal or _is_escape_without_digits(source, span)):
            yield name, span
    yield from _unsure_empty_patterns(source)
    for command in source.commands:
        if command.name == "l":
            yield "command l", source.letter(command)
        first, last = command.selector.first, command.selector.last
        if first and first.span and last and last.span and last.span.start > first.span.end + 1:
            yield "blank in range", first.span.but(start=first.span.end, end=last.span.start)
    if not (call.line.has("quiet") or source.program.quiet):
        yield from _n_on_last_line(source)


def _is_escape_without_digits(source: Source, span: Span) -> bool:
    r"""`\d`, `\o` and `\x` are then just letters, in GNU sed as well."""
    start = source.text(span.but(end=span.start + 3))
    return start[:2] in (r"\d", r"\o", r"\x") and not re.match(r".(?:.\d|x[a-fA-F])", start)


def _unsure_empty_patterns(source: Source) -> Iterator[tuple[str, Span]]:
    """For `//`, BusyBox passes over the end of a range, and in an address also the last `s`."""
    last = ""  # Where the last pattern stood: "first", "last" or "s".
    for command in source.commands:
        for role, address in (("first", command.selector.first), ("last", command.selector.last)):
            if isinstance(address, Matching) and address.pattern:
                last = role
            elif isinstance(address, Matching) and address.span and last in ("last", "s"):
                yield "unsure empty pattern", address.span
        if isinstance(command, Substitute) and command.pattern:
            last = "s"
        elif isinstance(command, Substitute) and last == "last":
            argument = source.argument(command)
            yield "unsure empty pattern", argument.but(end=argument.start + 2)


def _n_on_last_line(source: Source) -> Iterator[tuple[str, Span]]:
    """Only an N that every line gets to. Behind an address, the last line may never meet it."""
    for command in source.commands:
        selector, effects = command.selector, table.effects_of(command)
        if not selector.first and command.name == "N":
            yield "N on the last line", source.letter(command)
            return
        if isinstance(command, Brace) or effects & {table.JUMPS, table.ENDS_CYCLE, table.QUITS}:
            return
