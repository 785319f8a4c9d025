"""A regular expression in a script."""

from __future__ import annotations

from gsed_py import deadline
from gsed_py.errors import BAD_USAGE, ScriptError
from gsed_py.pattern.syntax.parser import RegexParser, too_big_for_limits
from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.script.delimited import take_values, unescape_regex

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.parser import Locator
    from gsed_py.script.cursor import Cursor
    from gsed_py.script.delimited import Delimited
    from gsed_py.text import Locale
    from gsed_py.value import Span

_LONGEST_TIMED = 50_000  # The parsers do not look at the deadline; this takes them half a second.


def parse_pattern(
    typed: Delimited, ignore_case: bool, multiline: bool, cursor: Cursor, *, replaces: bool = False
) -> Pattern | None:
    """None for the empty pattern. Call it after the flags: that is where errors are placed."""
    if not typed.text:
        if ignore_case or multiline:
            raise cursor.error("cannot specify modifiers on empty regexp")
        cursor.note("empty pattern", typed.offsets[0] - 1, typed.offsets[0] + 1)
        return None
    syntax = cursor.piece.syntax
    excerpt = typed if syntax == "perl" else unescape_regex(typed, cursor)
    text, offsets = excerpt.text, excerpt.offsets

    def locate(start: int, end: int) -> Span:
        return cursor.span(offsets[start], offsets[end])

    def note(name: str, start: int, end: int) -> None:
        cursor.note(name, offsets[start], offsets[end])

    pattern = Pattern(text, None, 0, ignore_case, multiline, cursor.piece.separator)
    pattern = pattern.written_at(locate(0, len(text)))
    if values := take_values(excerpt, cursor):
        pattern = pattern.but(values=tuple(values))
        if sum([end - start for start, end, value in values if not value]) == len(text):
            raise cursor.error(f"the whole pattern is {text}, which is empty")
    if len(pattern.text_and_values) > _LONGEST_TIMED and deadline.seconds_left() is not None:
        raise too_big_for_limits()
    try:
        if syntax == "perl":
            note("perl syntax", 0, len(text))
            return _parse_perl(pattern.but(perl=True), cursor.locale, locate)
        extended = syntax == "extended"
        parser = RegexParser(pattern, cursor.mode, cursor.locale, locate, note, extended=extended)
        pattern = pattern.but(tree=parser.parse(), groups=parser.groups)
    except ScriptError as error:
        raise (cursor.error(error.message) if error.status == BAD_USAGE else error) from None
    return pattern.but(loose_anchors=_loose_anchors(pattern, replaces))


def _parse_perl(pattern: Pattern, locale: Locale, locate: Locator) -> Pattern:
    from gsed_py.pattern.syntax.perl import translate

    translation = translate(pattern, locale, locate)
    if not translation.is_checked:
        from gsed_py.pattern.engines.backtracking import compile_perl

        compile_perl(pattern, locale)  # It finds the remaining errors, such as an unknown \p{...}.
    if translation.pattern.tree is None and "\\K" in pattern.text:
        try:
            regrouped = translate(pattern.but(keep_as_groups=True), locale).pattern
        except ScriptError:  # Its references to groups mean something else now.
            return translation.pattern
        return translation.pattern.but(without_keep=regrouped if regrouped.tree else None)
    return translation.pattern


def _loose_anchors(pattern: Pattern, replaces: bool) -> str:
    """Even without M, GNU sed lets `N;s/a$.^b/x/` match: the pattern consumes the newline.

    It does not under -z, nor for a `$` when it has groups to fill.
    """
    if pattern.multiline or pattern.separator != "\n":
        return ""
    return "^" if replaces and pattern.groups else "^$"
