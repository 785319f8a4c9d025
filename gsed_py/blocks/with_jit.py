"""Run a pattern over a whole block of lines with PCRE2's JIT, which is quicker than `re`.

The JIT has missed matches, so it gets only the constructs that `make patterns` tests on it.
"""

from __future__ import annotations

import pcre2

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.plan import Selection
from gsed_py.blocks.with_re import BlockDialect
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Lazy, Look, Repeat
from gsed_py.system.workers import check_spare_memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from gsed_py.blocks import Edit
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset
    from gsed_py.pattern.syntax.tree import Node
    from gsed_py.script.narrow import SimpleSubstitute
    from gsed_py.script.program import Part
    from gsed_py.text import Locale

_COUNTS = ("?", "*", "+", "{n}", "{0,n}", "{m,n}", "{m,}")
# A test fails unless the generator of patterns brings each of these to the JIT.
COVERED = frozenset(
    {
        *("character", "set", "wide set", "Sequence", "Choice", "Group", "Lazy"),
        *("look ahead", "look behind"),
        *[f"anchor {kind}" for kind in "`'bB<>"],
        *[f"{body} {count}" for body in ("set", "group") for count in _COUNTS],
    }
)
_LARGEST_COUNT = 40
# Long, because `split` strides over text by the length of what it seeks. It cannot overlap itself.
_MARK = b"\x01\x02\x03\x04\x05\x06\x07\x08\x0e\x0f\x10\x11"
_SMALL_RESULT = 1 << 17  # Bytes. Reading the block has just taken and freed more than this.
_SPARE_MEMORY = 1 << 21  # What the C library may add to a request.


def constructs(pattern: Resolved) -> set[str]:
    """The names of the constructs that a pattern is made of."""
    beyond_ascii = charset.difference(pattern.alphabet, charset.ASCII)
    nodes = list(tree.walk(pattern.tree))
    if pattern.word:  # The word anchors are spelled with this set.
        nodes.append(Chars(pattern.word))
    return {_construct(node, beyond_ascii) for node in nodes}


def _construct(node: Node, beyond_ascii: Charset) -> str:
    match node:
        case Chars(()):
            return "empty set"
        case Chars(((low, high),)) if low == high:
            return "character"
        case Chars(members):
            if members[-1][1] < 128 or not charset.difference(beyond_ascii, members):
                return "set"
            # The JIT misses U+0100 in a set that lists many members from U+8000 up.
            return "wide set" if beyond_ascii[-1][1] < 0x8000 else "very wide set"
        case Repeat(body, least, most):
            if max(least, most or 0) > _LARGEST_COUNT or facts.can_be_empty(body):
                return "large count, or repeat of nothing"
            return f"{'set' if isinstance(body, Chars) else 'group'} {_count(least, most)}"
        case Anchor(kind):
            return f"anchor {kind}"
        case Look(_, behind):
            return "look behind" if behind else "look ahead"
    return type(node).__name__


def _count(least: int, most: int | None) -> str:
    if most is None:
        return {0: "*", 1: "+"}.get(least, "{m,}")
    if least:
        return "{n}" if least == most else "{m,n}"
    return {0: "{0}", 1: "?"}.get(most, "{0,n}")


class JitDialect(BlockDialect):
    def write(self, node: Node) -> str:
        """The JIT misses matches of `(WARN|INFO)[0-9]{0,2}`, so no set gets a count from 0."""
        match node:
            case Repeat(Chars(), 0, int(most)) if most > 1:
                return f"(?:{self.write(node.but(least=1))})?"
            case Lazy(Repeat(Chars(), 0, int(most)) as counted) if most > 1:
                return f"(?:{self.write(counted.but(least=1))}?)??"
            case tree.START | tree.END:  # PCRE2 is told what ends a line.
                return "^" if node == tree.START else "$"
        return super().write(node)

    def compile(self, source: str) -> Any:
        newline = "(*LF)" if self.terminator == "\n" else "(*NUL)"
        flags = pcre2.MULTILINE | pcre2.ASCII | (pcre2.UNICODE if self.is_wide else 0)
        return _call(pcre2.compile, (newline + source).encode(), flags)


class Matches(Selection):
    def __init__(self, dialect: JitDialect) -> None:
        super().__init__(dialect.terminator.encode())
        self._compiled = dialect.compile(f"({dialect.text()}.*+){dialect.end}")
        self._from_start = facts.is_tied_to(dialect.pattern.tree, tree.START)

    def cut(self, block: bytes) -> list[bytes]:
        marked, count = _replace(self._compiled, b"${1}" + _MARK, block)
        pieces = marked.split(_MARK) if count else [block]
        if len(pieces) != count + 1:
            raise DeclinedError("the text holds the bytes that mark a match")
        return pieces

    def lines(self, block: bytes, *, matching: bool) -> bytes:
        if self._from_start and not matching:
            return _replace(self._compiled, b"", block)[0]
        return super().lines(block, matching=matching)


def substitution(dialect: JitDialect, edit: SimpleSubstitute, parts: list[Part]) -> Edit:
    """`parts` is the replacement, of which each part is text or a group, never both."""
    pattern = dialect.pattern
    source = dialect.whole_match(pattern.tree, parts)
    if edit.skipped:
        passed = f"^(?>.*?{dialect.text()}){{{edit.skipped}}}"
        start = f"(?:{passed}|\\G(?!^))" if edit.everywhere else passed
        source = f"{start}.*?\\K{source}"
    elif not (pattern.matches_once or edit.everywhere):
        source += f"(?P<rest>.*+{dialect.end})"  # So the line has no second match.
    elif facts.can_be_empty(pattern.tree):
        source += r"(?:(?!\G)|\A)(?!\z)"  # No empty match after a match, nor after the last line.
    compiled = dialect.compile(source)
    places = dict(compiled.groupindex)
    template = b"".join([_spell(part, places, pattern.locale) for part in parts])
    if "rest" in places:
        template += b"${%d}" % places["rest"]
    return lambda block: _replace(compiled, template, block)[0]


def _spell(part: Part, places: dict[str, int], locale: Locale) -> bytes:
    if part.group is None:
        return locale.encode(part.text).replace(b"\\", b"\\\\").replace(b"$", b"\\$")
    group = b"${%d}" % places[f"g{part.group}"]
    initial = "" if part.initial.upper() == part.case else part.initial
    escapes = "".join(["\\" + mark for mark in initial + part.case]).encode()
    return escapes + group + b"\\E" if escapes else group


def _replace(compiled: Any, template: bytes, block: bytes) -> tuple[bytes, int]:
    # pcre2 crashes if `malloc` fails, so make sure that the largest result would have room.
    # No byte of a template adds more than two for each of the block.
    largest = (len(block) + 1) * (2 * len(template) + 2)
    if largest > _SMALL_RESULT:
        check_spare_memory(largest + _SPARE_MEMORY)
    return _call(compiled.subn, template, block)  # type: ignore[no-any-return]


def _call(function: Any, *arguments: object) -> Any:
    try:
        return function(*arguments)
    except pcre2.LibraryError as error:  # Invalid UTF-8, a full stack, or no JIT.
        raise DeclinedError(f"PCRE2 says: {error}") from None
