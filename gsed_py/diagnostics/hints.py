"""What a person at a terminal is told after an error: the place, and the likely mistake."""

import errno
import os
import re
from collections.abc import Iterator, Sequence

from gsed_py.arguments.scanner import CommandLine
from gsed_py.diagnostics.lint import calls, commands
from gsed_py.diagnostics.source import readable
from gsed_py.errors import ScriptError, SedError
from gsed_py.script.parser import Parser
from gsed_py.script.program import Command, Piece
from gsed_py.system.files import native_path
from gsed_py.text import Locale, encode_name
from gsed_py.text.printable import WIDTH, printable, underline
from gsed_py.value import Value

_OTHER_DELIMITER = r"ends it: write \/, or use another delimiter:"
_PLAIN_PARENTHESES = r"groups are ( ), and \( \) are plain characters"
_EXTENDED = r"without -E, ( ) { } + ? | are plain characters: add -E, or write \( \) and so on"
_RECURSIVE = "--recursive takes the files in a directory"
_PREVIEW = "--diff shows what -i would do, and writes nothing"
_OTHER_TOOLS = {"--dry-run": _PREVIEW, "--dryrun": _PREVIEW, "--preview": _PREVIEW, "R": _RECURSIVE}
# A bind mount cannot be renamed over, and a directory may not take a new file.
_COPY_HELPS = (errno.EBUSY, errno.EXDEV, errno.EACCES, errno.EPERM, errno.EROFS)
_SUFFIX = r"\.\w{1,8}|~|[_-]?(?:bak|backup|orig|old)"


class Attempt(Value):
    """All that is known of a run that has failed."""

    command_line: CommandLine
    locale: Locale
    pieces: Sequence[Piece | Command] = ()  # Those that had been parsed.

    @property
    def last_piece(self) -> str:
        return next((p.text for p in reversed(self.pieces) if isinstance(p, Piece)), "")


def after_error(error: SedError, attempt: Attempt, columns: int = WIDTH) -> str:
    """The lines to follow the message."""
    rows: tuple[str, ...] = ()
    if (position := error.position) and (line := position.text):
        parts = line[: position.column], line[position.column :]
        before, rest = (printable(readable(part, attempt.locale)) for part in parts)
        rows = underline(before, rest[:1], rest[1:], columns - 2)
    find = _script_hints if isinstance(error, ScriptError) else _other_hints
    hints = [f"hint: {printable(hint)}\n" for hint in find(error, attempt)]
    return "".join([f"  {row}\n" for row in rows] + hints)


def _script_hints(error: SedError, attempt: Attempt) -> Iterator[str]:
    """A mistake in the command line comes first, since it makes the script's faults unreal."""
    line = attempt.command_line
    text = readable(error.position.text if error.position else attempt.last_piece, attempt.locale)
    if mistakes := [*_detached_suffix(text, line), *_misplaced_text(text)]:
        yield from mistakes
        return
    if not line.has("lint"):  # Or else the findings have just been listed.
        findings = calls.lint(calls.without_script(line, attempt.locale)).findings
        yield from (finding.message for finding in findings)
        if braces := commands.swallowed_braces(error, attempt.pieces, attempt.locale):
            yield from (finding.message for finding in braces.findings[:1])
    if line.has("posix") and "sandbox" not in error.message and _gnu_accepts(text, attempt):
        yield "this is a GNU extension, and --posix turns those off"
    else:
        yield from _syntax_hints(error.message, text, line)


def _detached_suffix(word: str, command_line: CommandLine) -> Iterator[str]:
    in_place = command_line.last("in_place")
    if in_place and not in_place.values[0] and re.fullmatch(_SUFFIX, word):
        pairs = zip(command_line.words, command_line.words[1:], strict=False)
        if any(re.fullmatch(r"-\w*i|--i[\w-]*", one) and other == word for one, other in pairs):
            joined = "-i" if in_place.spelling == "-i" else "--in-place="
            yield f"a suffix must be joined to its option: write {joined}{word}"


def _misplaced_text(text: str) -> Iterator[str]:
    if text.startswith(tuple("‘’“”„")):
        yield "the shell does not know typographic quotes: type ' in their place"
    elif text.startswith("'"):
        yield 'the quotes came with the script, since cmd does not know them: write "..."'
    elif re.match(r"[–—]\w", text):
        yield "an option starts with a plain -, not with a typographic dash"
    elif "\r" in text.rstrip("\r") and text.endswith("\r"):
        yield "the lines of this script end in CR alone: save it with LF"


def _syntax_hints(message: str, text: str, line: CommandLine) -> Iterator[str]:
    ends_early = message.startswith(("unknown option to `s'", "multiple"))
    if ends_early and re.search(r"s/(?:(?:\\.|[^\\/])*/){3}", text):
        yield f"a / inside s/.../.../ {_OTHER_DELIMITER} s|a/b|c|"
    elif meant := commands.address_with_slashes(text):
        yield f"a / inside /.../ {_OTHER_DELIMITER} {meant}"
    if re.search(r"\[\[:[<>]:\]\]", text):
        yield r"[[:<:]] and [[:>:]] are BSD's spellings: write \< and \>"
    if line.has("regexp_perl"):
        if message.startswith("invalid reference") and "\\(" in text:
            yield f"in Perl's syntax, {_PLAIN_PARENTHESES}"
        return
    extended = line.last("regexp_extended")
    if message.startswith(("invalid reference", "Invalid back reference", "Unmatched")):
        has_bare = re.search(r"(?<!\\)[()]", text)
        is_late = extended and line.comes_late("regexp_extended")
        if has_bare and not extended:
            yield _EXTENDED
        elif has_bare and extended and is_late:
            yield f"{extended.spelling} applies only to the script after it: put it first"
        elif "\\(" in text and extended and not is_late:
            yield f"with {extended.spelling}, {_PLAIN_PARENTHESES}"
    if re.search(r"\\d(?!\d)|[.\])][*+]\?|\(\?|\\p\{", text):
        remedy = f"use -P in place of {extended.spelling}" if extended else "add -P"
        yield rf"\d, \p{{L}}, .*? and (?...) are Perl's syntax: {remedy}"


def _gnu_accepts(text: str, attempt: Attempt) -> bool:
    """Whether a line of a script would be right without --posix."""
    syntax = "extended" if attempt.command_line.has("regexp_extended") else "basic"
    opened = "{" * text.count("}")  # The line may close brace groups that earlier lines opened.
    piece = Piece(attempt.locale.decode(encode_name(opened + text)), syntax=syntax)
    try:
        Parser(attempt.locale).add(piece)
    except ScriptError:
        return False
    return True


def _other_hints(error: SedError, attempt: Attempt) -> Iterator[str]:
    line, message = attempt.command_line, error.message
    if unknown := re.fullmatch(r"(?:unrecognized option|invalid option --) '(.*)'", message):
        if unknown[1] in _OTHER_TOOLS:
            yield _OTHER_TOOLS[unknown[1]]
    elif unread := re.fullmatch(r"(?s)can't read (.*): [^:]*", message):
        yield from _detached_suffix(name := unread[1], line)
        # In `-i '' SCRIPT FILE`, a script that looks like a name is taken for a file.
        follows_suffix = line.empty_suffix == 0 and line.operands[1:2] == [name]
        is_like_file = "." in name or "/" in name  # As a script, `changes.txt` replaces every line.
        if follows_suffix and line.operands[2:] and not (line.scripts() or is_like_file):
            yield "if that is the script, drop the '' before it"
    elif named := re.match(r"(?s)(?:couldn't edit|read error on) (.*): [^:]*$", message):
        if os.path.isdir(native_path(encode_name(named[1]))) and not line.has("recursive"):
            extended = line.last("regexp_extended")
            mistaken = extended and extended.spelling == "-r"
            yield f"-r means extended patterns; {_RECURSIVE}" if mistaken else _RECURSIVE
    elif message.startswith("couldn't open file"):  # `/var/www/d` writes to the file ww/d.
        if meant := commands.address_with_slashes(attempt.last_piece):
            yield f"a / inside /.../ {_OTHER_DELIMITER} {meant}"
    elif message.startswith(("cannot rename", "couldn't open temporary file")):
        cause = error.__cause__
        if isinstance(cause, OSError) and cause.errno in _COPY_HELPS and not line.has("copy"):
            yield "--copy writes into the existing file instead of replacing it"
