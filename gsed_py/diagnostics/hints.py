"""What a person at a terminal is told after an error: the place, and the likely mistake."""

from __future__ import annotations

import errno
import os
import re

from gsed_py.diagnostics.lint import calls, commands
from gsed_py.diagnostics.source import readable
from gsed_py.errors import FileError, ScriptError, SedError
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.system.files import native_path
from gsed_py.text import encode_name
from gsed_py.text.printable import WIDTH, printable, underline
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from gsed_py.arguments.scanner import CommandLine
    from gsed_py.script.program import Command
    from gsed_py.text import Locale

_SLASH = r"a / inside s/.../.../ ends it: write \/, or use another delimiter: s|a/b|c|"
_EXTENDED = r"without -E, ( ) { } + ? | are plain characters: add -E, or write \( \) and so on"
_PERL = r"\d, .*? and (?...) are Perl's syntax: "
_POSIX = "this is a GNU extension, and --posix turns those off"
_WORD_EDGE = r"[[:<:]] and [[:>:]] are BSD's spellings: write \< and \>"
_TYPOGRAPHIC = "the shell does not know typographic quotes: type ' in their place"
_QUOTED = 'the quotes came with the script, since cmd does not know them: write "..."'
_ONLY_CR = "the lines of this script end in CR alone: save it with LF"
_COPY = "--copy writes into the existing file instead of replacing it"
_RECURSIVE = "--recursive takes the files in a directory"
_PREVIEW = "--diff shows what -i would do, and writes nothing"
_OTHER_TOOLS = {"--dry-run": _PREVIEW, "--dryrun": _PREVIEW, "--preview": _PREVIEW, "R": _RECURSIVE}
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


def _script_hints(error: SedError, attempt: Attempt) -> list[str]:
    """A mistake in the command line comes first, since it makes the script's faults unreal."""
    line = error.position.text if error.position else attempt.last_piece
    text = readable(line, attempt.locale)
    return [*_detached_suffix(text, attempt.command_line), *_misplaced_text(text)] or [
        *_findings(error, attempt),
        *_syntax_hints(error.message, text, attempt),
    ]


def _detached_suffix(word: str, command_line: CommandLine) -> Iterator[str]:
    in_place = command_line.last("in_place")
    if in_place and not in_place.values[0] and re.fullmatch(_SUFFIX, word):
        pairs = zip(command_line.words, command_line.words[1:], strict=False)
        if any(re.fullmatch(r"-\w*i|--i[\w-]*", one) and other == word for one, other in pairs):
            joined = "-i" if in_place.spelling == "-i" else "--in-place="
            yield f"a suffix must be joined to its option: write {joined}{word}"


def _misplaced_text(text: str) -> Iterator[str]:
    if text.startswith(tuple("‘’“”„")):
        yield _TYPOGRAPHIC
    elif text.startswith("'"):
        yield _QUOTED
    elif re.match(r"[–—]\w", text):
        yield "an option starts with a plain -, not with a typographic dash"
    elif "\r" in text.rstrip("\r") and text.endswith("\r"):
        yield _ONLY_CR


def _findings(error: SedError, attempt: Attempt) -> list[str]:
    if attempt.command_line.has("lint"):  # It has just listed them.
        return []
    findings = calls.lint(calls.without_script(attempt.command_line, attempt.locale)).findings
    if braces := commands.swallowed_braces(error, attempt.pieces, attempt.locale):
        findings += braces.findings[:1]
    return [finding.message for finding in findings]


def _syntax_hints(message: str, text: str, attempt: Attempt) -> Iterator[str]:
    command_line = attempt.command_line
    opened = "{" * text.count("}")  # The line may close brace groups that earlier lines opened.
    may_be_extension = command_line.has("posix") and "sandbox" not in message
    if may_be_extension and _gnu_accepts(opened + text, attempt):
        yield _POSIX
        return
    ends_early = message.startswith(("unknown option to `s'", "multiple"))
    if ends_early and re.search(r"s/(?:(?:\\.|[^\\/])*/){3}", text):
        yield _SLASH
    else:
        yield from _slash_in_address(text)
    if re.search(r"\[\[:[<>]:\]\]", text):
        yield _WORD_EDGE
    if not command_line.last("regexp_perl"):
        yield from _dialect_hints(message, text, command_line)
    elif message.startswith("invalid reference") and "\\(" in text:
        yield r"in Perl's syntax, groups are ( ), and \( \) are plain characters"


def _slash_in_address(text: str) -> Iterator[str]:
    if meant := commands.address_with_slashes(text):
        yield rf"a / inside /.../ ends it: write \/, or use another delimiter: {meant}"


def _dialect_hints(message: str, text: str, command_line: CommandLine) -> Iterator[str]:
    extended = command_line.last("regexp_extended")
    if message.startswith(("invalid reference", "Invalid back reference", "Unmatched")):
        has_bare = re.search(r"(?<!\\)[()]", text)
        is_late = extended and command_line.comes_late("regexp_extended")
        if has_bare and not extended:
            yield _EXTENDED
        elif has_bare and extended and is_late:
            yield f"{extended.spelling} applies only to the script after it: put it first"
        elif "\\(" in text and extended and not is_late:
            yield rf"with {extended.spelling}, groups are ( ), and \( \) are plain characters"
    if re.search(r"\\d(?!\d)|[.\])][*+]\?|\(\?", text):
        yield _PERL + (f"use -P in place of {extended.spelling}" if extended else "add -P")


def _gnu_accepts(text: str, attempt: Attempt) -> bool:
    """Whether the start of a script would be right without --posix."""
    syntax = "extended" if attempt.command_line.has("regexp_extended") else "basic"
    try:
        Parser(attempt.locale).add(Piece(attempt.locale.decode(encode_name(text)), syntax=syntax))
    except ScriptError:
        return False
    return True


def _other_hints(error: SedError, attempt: Attempt) -> list[str]:
    command_line, message = attempt.command_line, error.message
    if unknown := re.fullmatch(r"(?:unrecognized option|invalid option --) '(.*)'", message):
        return [_OTHER_TOOLS[unknown[1]]] if unknown[1] in _OTHER_TOOLS else []
    if unread := re.fullmatch(r"(?s)can't read (.*): [^:]*", message):
        return [
            *_detached_suffix(unread[1], command_line),
            *_script_as_file(unread[1], command_line),
        ]
    if named := re.match(r"(?s)(?:couldn't edit|read error on) (.*): [^:]*$", message):
        return list(_directory(named[1], command_line))
    if message.startswith("couldn't open file"):  # `/var/www/d` writes to the file ww/d.
        return list(_slash_in_address(attempt.last_piece))
    return [_COPY] if _copy_would_help(error) and not command_line.last("copy") else []


def _script_as_file(name: str, line: CommandLine) -> Iterator[str]:
    """In `-i '' SCRIPT FILE`, a script that looks like a name is taken for a file."""
    follows_suffix = line.empty_suffix == 0 and line.operands[1:2] == [name]
    is_like_file = "." in name or "/" in name  # As a script, `changes.txt` replaces every line.
    if follows_suffix and line.operands[2:] and not (line.scripts() or is_like_file):
        yield "if that is the script, drop the '' before it"


def _directory(name: str, command_line: CommandLine) -> Iterator[str]:
    if os.path.isdir(native_path(encode_name(name))) and not command_line.last("recursive"):
        extended = command_line.last("regexp_extended")
        mistaken = extended and extended.spelling == "-r"
        yield f"-r means extended patterns; {_RECURSIVE}" if mistaken else _RECURSIVE


def _copy_would_help(error: SedError) -> bool:
    """A bind mount cannot be renamed over, and a directory may not take a new file."""
    cause = error.__cause__
    return (
        isinstance(error, FileError)
        and isinstance(cause, OSError)
        and error.message.startswith(("cannot rename", "couldn't open temporary file"))
        and cause.errno in (errno.EBUSY, errno.EXDEV, errno.EACCES, errno.EPERM, errno.EROFS)
    )
