"""Run a pattern over a whole block of lines with Python's `re`. This needs no extra package.

Nothing here runs Python code for each match, as a template of `re.sub` would: `split` gives all
the matches in one list, and slices of that list are put together again.
"""

from __future__ import annotations

import re
from itertools import repeat, takewhile
from operator import add

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.plan import Selection, TextSelection
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.cost import RARE, rarest_part
from gsed_py.pattern.engines.dialects import Dialect
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Group, Lazy, Look, Repeat, Sequence
from gsed_py.script.program import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from gsed_py.blocks import Edit
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset
    from gsed_py.pattern.syntax.tree import Node
    from gsed_py.script.narrow import SimpleSubstitute

_LARGEST_SPLIT = 1 << 20  # Bytes. A list of matches can take forty times the size of its text.
_WHITE_SPACE = b" \t\n\v\f\r\x1c\x1d\x1e\x1f"  # To `str.split`.
_HIDDEN_SPACE = bytes(range(0xF0, 0xF0 + len(_WHITE_SPACE)))
_HIDE = bytes.maketrans(_WHITE_SPACE, _HIDDEN_SPACE)
_REVEAL = bytes.maketrans(_HIDDEN_SPACE, _WHITE_SPACE)


class BlockDialect(Dialect):
    """A syntax that `re` and PCRE2 share, in which no match crosses the end of a line.

    The text is UTF-8 if `is_wide`, and else each byte is a character. Of the groups, only those
    in `captured` are kept, under the names g1, g2 and so on.
    """

    def __init__(
        self, pattern: Resolved, terminator: str, is_wide: bool, captured: Iterable[int] = ()
    ) -> None:
        super().__init__(pattern)
        self.terminator = terminator
        self.is_wide = is_wide
        self.codec = "utf-8" if is_wide else "latin-1"
        self.end = self.char(ord(terminator))
        self.any = f"[^{self.end}]"
        self._captured = set(captured)
        self.anchors = {"`": "^", "'": "$"}
        if terminator != "\n":
            self.anchors = {"`": f"(?<!{self.any})", "'": f"(?!{self.any})"}

    def whole_match(self, root: Node, parts: Iterable[Part]) -> str:
        """The tree, with the groups that a replacement needs. The whole match is g0."""
        captured = {part.group for part in parts if part.group is not None}
        dialect = type(self)(self.pattern, self.terminator, self.is_wide, captured)
        return dialect.write(Group(root, 0))

    def group(self, body: str, number: int) -> str:
        is_needed = number in self._captured or (number and self.pattern.has_backrefs)
        return f"(?P<g{number}>{body})" if is_needed else f"(?:{body})"

    def backref(self, number: int) -> str:
        return f"(?P=g{number})"

    def word_anchor(self, kind: str) -> str:
        if kind not in "^$":
            return super().word_anchor(kind)
        if self.terminator != "\n":
            raise DeclinedError("an anchor could match beside a newline within a line")
        return kind

    def chars(self, members: Charset) -> str:
        return self.any if members == self.pattern.alphabet else super().chars(members)

    def none_of(self, others: Charset) -> str:
        if self.is_wide:
            return f"[^{self.ranges(others)}{self.end}]"
        return f"[{self.ranges(charset.difference(self.pattern.alphabet, others))}]"  # Quicker.


def selection(dialect: BlockDialect) -> Selection:
    literal = facts.literal_text(dialect.pattern.source.but(ignore_case=False))
    is_text = literal and literal.text.isascii() and not (literal.at_start or literal.at_end)
    if is_text and (with_text := _lines_with_text(dialect)):  # `/error/I`: they all match.
        return with_text
    pattern = _rare_set_first(dialect.pattern)
    dialect = BlockDialect(pattern, dialect.terminator, dialect.is_wide)
    to_line_end = f"{dialect.write(_quick_to_find(pattern.tree))}{dialect.any}*"
    if facts.is_tied_to(pattern.tree, tree.START):
        return _FromStart(dialect, f"({dialect.end}{to_line_end})", _candidates(dialect))
    return _Anywhere(dialect, f"({to_line_end}){dialect.end}", _candidates(dialect))


def _rare_set_first(pattern: Resolved) -> Resolved:
    r"""`\w .*[0-9]` reads a line again from each word. So first ask whether it has a digit."""
    items, anything = tree.flatten(pattern.tree), Repeat(Chars(pattern.alphabet), 0, None)
    if anything not in items or tree.START in items or facts.required_text(pattern.source).strip():
        return pattern
    chance, part = rarest_part(pattern.tree)
    match tree.flatten(part):
        case [Chars(members)] if chance < RARE and items[0] != Chars(members):
            others = Repeat(Chars(charset.difference(pattern.alphabet, members)), 0, None)
            has_one = Look(Sequence((others, tree.END)), negated=True)
            return pattern.but(tree=Sequence((tree.START, has_one, Lazy(anything), pattern.tree)))
    return pattern


class _Anywhere(Selection):
    def __init__(self, dialect: BlockDialect, source: str, candidates: Selection | None) -> None:
        super().__init__(dialect.terminator.encode())
        self._dialect = dialect
        self._regex = _compile(source)
        self._width = self._regex.groups + 1
        self._candidates = candidates

    def cut(self, block: bytes) -> list[bytes]:
        parts = self._regex.split(_decode(block, self._dialect))
        pieces = [*map(add, parts[:: self._width], parts[1 :: self._width]), parts[-1]]
        return list(map(str.encode, pieces, repeat(self._dialect.codec)))

    def lines(self, block: bytes, *, matching: bool) -> bytes:
        if matching and self._candidates and self._candidates.is_rare(block):
            block = self._candidates.lines(block, matching=True)
        return super().lines(block, matching=matching)


class _FromStart(_Anywhere):
    """Each line is taken with the terminator before it, which `re` can seek quickly."""

    def _split(self, block: bytes) -> list[str]:
        text = self._dialect.terminator + _decode(block, self._dialect)
        return self._regex.split(text[:-1]) if block else [""]

    def _as_block(self, text: str) -> bytes:
        return (text[1:] + text[:1]).encode(self._dialect.codec)

    def cut(self, block: bytes) -> list[bytes]:
        parts, codec = self._split(block), self._dialect.codec
        pieces = map(add, parts[:: self._width], parts[1 :: self._width])
        return [*[piece[1:].encode(codec) for piece in pieces], self._as_block(parts[-1])]

    def lines(self, block: bytes, *, matching: bool) -> bytes:
        first = 1 if matching else 0
        return self._as_block("".join(self._split(block)[first :: self._width]))


def _candidates(dialect: BlockDialect) -> Selection | None:
    """Finds the lines that may match, if that is quicker than the search of `re` itself."""
    if with_text := _lines_with_text(dialect):
        return with_text
    root = dialect.pattern.tree
    items = [item for item in tree.flatten(root) if not isinstance(item, Anchor)]
    if not (items and isinstance(items[0], Repeat)) or facts.is_tied_to(root, tree.START):
        return None
    chance, part = rarest_part(root)  # `re` would run the repeat from each place.
    if chance >= RARE or not isinstance(part, Choice):
        return None
    return _Anywhere(dialect, f"({dialect.write(part)}{dialect.any}*){dialect.end}", None)


def _lines_with_text(dialect: BlockDialect) -> TextSelection | None:
    pattern, locale = dialect.pattern.source, dialect.pattern.locale
    if pattern.ignore_case:
        text, *others = facts.required_uppers(pattern, locale)
        is_useful = text.isascii() and locale.usual_ascii_case and not (others or dialect.is_wide)
    else:
        text = facts.required_text(pattern)
        items = tree.flatten(dialect.pattern.tree)
        first = next((item for item in items if not isinstance(item, Anchor)), None)
        is_useful = bool(text) and first != Chars(charset.single(text[0]))
    if not (text and is_useful) or dialect.terminator in text:
        return None
    terminator = dialect.terminator.encode()
    return TextSelection(locale.encode(text), terminator, ignores_case=pattern.ignore_case)


def substitution(dialect: BlockDialect, edit: SimpleSubstitute, parts: list[Part]) -> Edit:
    """`parts` is the replacement, of which each part is text or a group, never both."""
    substitute = _by_stripping(dialect, edit) or _Substitution(dialect, edit, parts)
    substitute = _by_splitting(dialect, edit, substitute) or substitute
    candidates = _candidates(dialect)
    return candidates.sparing(substitute) if candidates else substitute


class _Substitution:
    def __init__(self, dialect: BlockDialect, edit: SimpleSubstitute, parts: list[Part]) -> None:
        self._dialect = dialect
        pattern, end = dialect.pattern, dialect.end
        root, once = pattern.tree, pattern.matches_once or not edit.everywhere
        # `re` seeks a terminator far more quickly than it tries `^` at every place.
        self._from_start = bool(edit.skipped) or facts.is_tied_to(root, tree.START)
        source = dialect.whole_match(_quick_to_find(root), parts)
        if not once and (edit.skipped or facts.can_be_empty(root)):
            raise DeclinedError("re cannot tell where the last match ended")
        if edit.skipped:
            gap = f"{dialect.any}*?"
            match tree.flatten(root):
                case [Chars(members)]:  # One loop finds the next, with no try at each place.
                    gap = dialect.chars(charset.difference(pattern.alphabet, members)) + "*"
            passed = f"(?>{gap}{dialect.text()}){{{edit.skipped}}}{gap}"
            source = f"({end}{passed}){dialect.whole_match(root, parts)}"
        elif self._from_start:
            source, parts = end + source, [Part(dialect.terminator), *parts]
        elif facts.can_be_empty(root) or not (edit.everywhere or pattern.matches_once):
            source += f"(?P<rest>{dialect.any}*{end})"  # So the line has no second match.
        self._regex = _compile(source)
        # What is printed for each match: the text before it first. A number is that of a group
        # of the regex, and has the part that says what to make of it.
        places, as_it_is = self._regex.groupindex, Part("")
        self._row: list[str | tuple[int, Part]] = [(0, as_it_is)]
        if edit.skipped:
            self._row.append((1, as_it_is))
        for part in parts:
            text = pattern.locale.encode(part.text).decode(dialect.codec, "surrogateescape")
            self._row.append(text if part.group is None else (places[f"g{part.group}"], part))
        if "rest" in places:
            self._row.append((places["rest"], as_it_is))
        self._always_set = {None, *groups_always_set(root)}

    def __call__(self, block: bytes) -> bytes:
        dialect = self._dialect
        text = _decode(block, dialect)
        if self._from_start:
            text = self._replace(dialect.terminator + text[:-1])[1:] + dialect.terminator
        else:
            text = self._replace(text)
        return text.encode(dialect.codec, "surrogateescape")

    def _replace(self, text: str) -> str:
        found, width = self._regex.split(text), self._regex.groups + 1
        if width == 1:
            return "".join([item for item in self._row if isinstance(item, str)]).join(found)
        after_last = found.pop()
        output = [item if isinstance(item, str) else "" for item in self._row]
        output *= len(found) // width
        for place, item in enumerate(self._row):
            if found and not isinstance(item, str):
                number, part = item
                output[place :: len(self._row)] = self._expanded(found[number::width], part)
        output.append(after_last)
        return "".join(output)

    def _expanded(self, texts: list[str], part: Part) -> list[str]:
        """What the part makes of the text of its group in each match."""
        if part.group not in self._always_set:
            texts = [text or "" for text in texts]
        locale, terminator = self._dialect.pattern.locale, self._dialect.terminator
        if part.initial:
            convert = locale.case_converter(part.initial, part.case)
            converted = {text: convert(text) for text in set(texts)}
            return list(map(converted.__getitem__, texts))
        if part.case:
            return locale.case_converter("", part.case)(terminator.join(texts)).split(terminator)
        return texts


def by_translation(dialect: BlockDialect, edit: SimpleSubstitute) -> Edit | None:
    """`s/[abc]/x/g` and `s/[abc]+//g`, which need no search."""
    new = dialect.pattern.locale.encode(edit.text)
    if dialect.is_wide or edit.skipped or not (edit.is_literal and edit.everywhere):
        return None
    match tree.flatten(dialect.pattern.tree):
        case [Chars(members) | Repeat(Chars(members), 1, _)] if not new:
            deleted = bytes(charset.codes(members))
            return lambda block: block.translate(None, deleted)
        case [Chars(members)] if len(new) == 1:
            old = bytes(charset.codes(members))
            table = bytes.maketrans(old, new * len(old))
            return lambda block: block.translate(table)
    return None


def _by_stripping(dialect: BlockDialect, edit: SimpleSubstitute) -> Edit | None:
    """`s/[abc]*$//` and `s/^[abc]+|[abc]+$//g`, for which `re` would try each run of those."""
    if edit.skipped or edit.text or not edit.is_literal:
        return None
    items, is_both_ends = tree.flatten(dialect.pattern.tree), False
    match items:
        case [Choice((first, second))] if edit.everywhere:
            at_end = tree.flatten(second)
            if tree.flatten(first) == [tree.START, *at_end[:1]]:
                items, is_both_ends = at_end, True
    match items:
        case [Repeat(Chars(members), 0 | 1, None), tree.END] if members and members[-1][1] < 256:
            pass
        case _:
            return None
    stripped, terminator = "".join(map(chr, charset.codes(members))), dialect.terminator
    after_run = _compile(f"{dialect.end}(?<={dialect.chars(members)}{dialect.end})")

    def strip(block: bytes) -> bytes:
        text = _decode(block, dialect)
        if is_both_ends:
            pieces = map(str.strip, text.split(terminator), repeat(stripped))
        else:
            pieces = map(str.rstrip, after_run.split(text), repeat(stripped))
        return terminator.join(pieces).encode(dialect.codec)

    return strip


def _by_splitting(dialect: BlockDialect, edit: SimpleSubstitute, otherwise: Edit) -> Edit | None:
    """`s/[0-9]+/N/g` on ASCII, by `str.split`, which is over twice as quick as `re`.

    The set is turned into spaces, while true white space is moved out of ASCII.
    """
    if edit.skipped or not (edit.is_literal and edit.everywhere and edit.text.isascii()):
        return None
    match tree.flatten(dialect.pattern.tree):
        case [Repeat(Chars(members), 1, None)]:
            pass
        case [Chars(members), Repeat(Chars(again), 0, None)] if again == members:
            pass
        case _:
            return None
    in_set = bytes([code for code in range(128) if charset.contains(members, code)])
    mark = bytes.maketrans(_WHITE_SPACE + in_set, _HIDDEN_SPACE + b" " * len(in_set))
    new = edit.text.encode().translate(_HIDE).decode("latin-1")

    def replace_runs(block: bytes) -> bytes:
        if len(block) > _LARGEST_SPLIT or not block.isascii():
            return otherwise(block)
        pieces = ("x" + block.translate(mark).decode("latin-1")).split()  # A run may come first.
        return new.join(pieces)[1:].encode("latin-1").translate(_REVEAL)

    return replace_runs


def groups_always_set(root: Node) -> dict[int, Node]:
    """The groups that take part in every match, by number. The whole match is 0."""
    groups, waiting = {0: root}, [root]
    for node in waiting:  # It grows meanwhile.
        if isinstance(node, Group):
            groups[node.number] = node
            waiting.append(node.body)
        elif isinstance(node, Sequence):
            waiting += node.parts
    return groups


def _quick_to_find(node: Node, anchors: tuple[Node, ...] = ()) -> Node:
    r"""The tree after `anchors`, in a form that begins with characters where that can be done.

    `re` scans for those, but tries any other pattern at every place, ten times as slowly. So
    `[0-9]+` becomes `[0-9][0-9]*`, and `\bthe` becomes `the(?<=\bthe)`.
    """
    match node:
        case Sequence((tree.START, *rest)) if not anchors:  # The caller has put a terminator first.
            return Sequence(tuple(rest))
        case Sequence((Anchor() as anchor, *rest)) if facts.is_word_anchor(anchor):
            return _quick_to_find(Sequence(tuple(rest)), (*anchors, anchor))
        case Sequence((Chars(), *_) as parts) if anchors:
            run = tuple(takewhile(lambda part: isinstance(part, Chars), parts))
            looks_back = Look(Sequence((*anchors, *run)), behind=True)
            return Sequence((*run, looks_back, *parts[len(run) :]))
        case Sequence((first, *rest)):
            return Sequence((_quick_to_find(first, anchors), *rest))
        case Group(body):
            return node.but(body=_quick_to_find(body, anchors))
        case Choice(parts) if not any(tree.START in tree.walk(part) for part in parts):
            return Choice(tuple([_quick_to_find(part, anchors) for part in parts]))
        case Repeat(Chars() as member, least, most) if least:
            others = Repeat(member, least - 1, most and most - 1)
            return _quick_to_find(Sequence((member, others)), anchors)
    return Sequence((*anchors, node))


def _compile(source: str) -> re.Pattern[str]:
    try:
        return re.compile(source, re.MULTILINE | re.ASCII)
    except (OverflowError, re.error) as error:  # As for the count in `s/a/b/5000000000`.
        raise DeclinedError(f"re says: {error}") from None


def _decode(block: bytes, dialect: BlockDialect) -> str:
    if len(block) > _LARGEST_SPLIT:
        raise DeclinedError("the block is too large to hold all its matches")
    return decode_valid(block) if dialect.is_wide else block.decode(dialect.codec)


def decode_valid(block: bytes) -> str:
    try:
        return block.decode()
    except UnicodeDecodeError:
        raise DeclinedError("a pattern could meet a byte that is no character") from None
