"""A pattern for blocks: whether it can run on one, and with which back end."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError, with_re
from gsed_py.blocks.with_re import BlockDialect
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.analysis.resolve import alphabet_of, depends_on_locale, resolve
from gsed_py.pattern.engines.selection import Engines
from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Backref, Bracket, Chars, Literal, Repeat, Sequence
from gsed_py.script.program import Part
from gsed_py.stage_log import log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks import Edit
    from gsed_py.blocks.plan import Selection
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.pattern.syntax.charset import Charset
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.script.narrow import SimpleSubstitute
    from gsed_py.text import Locale

_BYTES: Charset = ((0, 255),)
_ASCII_BYTES = bytes(range(128))
_KNOWN_NODES = {Literal, Bracket, Backref, Sequence, Repeat}
_KNOWN_NODES |= {tree.Choice, tree.Group, tree.Lazy, tree.Look}
_KNOWN_ANCHORS = [Anchor(kind) for kind in "^$`'bB<>"]


class BlockPattern:
    """It is compiled for each kind of text when that first turns up."""

    def __init__(
        self,
        pattern: Pattern,
        edit: SimpleSubstitute | None,
        locale: Locale,
        terminator: str,
        *,
        has_jit: bool,
    ) -> None:
        self._root = _checked_tree(pattern, terminator)
        self._pattern = pattern.but(needs_groups=bool(edit and edit.highest_group))
        self._edit = edit
        self._locale = locale
        self._terminator = terminator
        self._has_jit = has_jit
        self._changes_case = bool(edit and edit.changes_case)
        self._asks_locale = depends_on_locale(pattern, self._root)
        self._alphabet = alphabet_of(locale, charset.ASCII)
        self._is_bytewise = locale.ascii_only
        may_be_bytewise = locale.codec == "utf-8" and not (self._asks_locale or self._changes_case)
        if may_be_bytewise and (in_bytes := _in_bytes(self._root, locale)):
            self._root, self._is_bytewise = in_bytes, True
        self._compiled: dict[Charset, tuple[Edit | Selection, int] | str] = {}

    def for_block(self, block: bytes) -> Edit | Selection:
        """The edit for this block, or if there is no `edit`, the selection."""
        chars = self._chars_for(block)
        if chars not in self._compiled:
            try:
                self._compiled[chars] = self._compile(chars)
            except DeclinedError as error:
                self._compiled[chars] = str(error)
        compiled = self._compiled[chars]
        if isinstance(compiled, str):
            raise DeclinedError(compiled)
        form, longest_line = compiled
        _check_lines(block, self._terminator.encode(), longest_line)
        return form

    def _chars_for(self, block: bytes) -> Charset:
        """The characters for which the pattern must be compiled, to be right on this block."""
        if self._is_bytewise:
            return _BYTES
        if block.isascii():
            return charset.ASCII
        if self._locale.codec != "utf-8":
            raise DeclinedError("the text is neither ASCII nor UTF-8")
        if not self._asks_locale:
            return charset.EVERYTHING
        beyond_ascii = with_re.decode_valid(block.translate(None, _ASCII_BYTES))
        self._alphabet = self._alphabet.covering(beyond_ascii)
        return self._alphabet.chars

    def _compile(self, chars: Charset) -> tuple[Edit | Selection, int]:
        """The function for blocks of these characters, and the longest line that it may get."""
        is_wide = not self._is_bytewise and chars != charset.ASCII
        if is_wide and facts.stray_bytes(self._pattern):
            raise DeclinedError("a pattern could match a part of a character")
        alphabet = self._alphabet
        if chars != alphabet.chars:
            alphabet = alphabet_of(self._locale, chars)
        absent = charset.union(charset.single(self._terminator), charset.SURROGATES)
        resolved = resolve(self._pattern, self._root, alphabet, absent)
        engines = Engines(resolved if self._edit else _enough_to_test(resolved))
        longest_line = engines.span_limit if self._edit else engines.test_limit
        if self._pattern.perl and not resolved.has_backrefs:
            longest_line = min(longest_line, engines.cheap_limit)  # The script may skip that line.
        if longest_line < 0:
            raise DeclinedError("backtracking could be slow, or miss a pattern's longest match")
        return self._by_back_end(engines.pattern, is_wide), longest_line

    def _by_back_end(self, pattern: Resolved, is_wide: bool) -> Edit | Selection:
        edit, dialect = self._edit, BlockDialect(pattern, self._terminator, is_wide)
        if edit and edit.skipped and (pattern.has_backrefs or facts.can_be_empty(pattern.tree)):
            raise DeclinedError("s counts matches that may be empty, or that refer back")
        if edit and (translation := with_re.by_translation(dialect, edit)):
            return translation
        parts = _simple_parts(edit, pattern.tree, self._locale) if edit else []
        # Beyond ASCII, PCRE2 has ideas of its own on changing the case of a letter.
        if self._has_jit and not (is_wide and self._changes_case):
            from gsed_py.blocks import with_jit

            if with_jit.constructs(pattern) <= with_jit.COVERED:
                log("engine", f"/{self._pattern.text}/ on blocks: the JIT")
                jit = with_jit.JitDialect(pattern, self._terminator, is_wide)
                return with_jit.substitution(jit, edit, parts) if edit else with_jit.Matches(jit)
        log("engine", f"/{self._pattern.text}/ on blocks: re")
        return with_re.substitution(dialect, edit, parts) if edit else with_re.selection(dialect)


def _checked_tree(pattern: Pattern, terminator: str) -> Node:
    root = pattern.tree
    if root is None:
        raise DeclinedError("a -P pattern uses syntax that only its own engine knows")
    if not all(type(node) in _KNOWN_NODES or node in _KNOWN_ANCHORS for node in tree.walk(root)):
        raise DeclinedError("a pattern has a part with no form for blocks")
    if pattern.multiline and pattern.separator != terminator:
        raise DeclinedError("a pattern with the M flag could meet several lines")
    if pattern.ignore_case and facts.references(root):
        raise DeclinedError("a back-reference ignores case")
    return root


def _check_lines(block: bytes, terminator: bytes, longest: int) -> None:
    """On a longer line, backtracking could take too long."""
    start = 0
    while len(block) - start > longest + 1:
        start = block.rfind(terminator, start, start + longest + 1) + 1
        if not start:
            raise DeclinedError("a line is too long for a pattern that backtracks")


def _in_bytes(root: Node, locale: Locale) -> Node | None:
    """The pattern with a literal for each byte of UTF-8, if that is sure to match the same."""

    def spell(leaf: Node) -> Node:
        if isinstance(leaf, Literal) and not leaf.char.isascii():
            return Sequence(tuple([Literal(chr(byte)) for byte in locale.encode(leaf.char)]))
        return leaf

    for node in tree.walk(root):
        if isinstance(node, Bracket) and (node.negated or any(end > 127 for _, end in node.ranges)):
            return None
    # An empty match could fall inside a character.
    tied = facts.is_tied_to(root, tree.LINE_START) or facts.is_tied_to(root, tree.LINE_END)
    return tree.map_leaves(root, spell) if tied or not facts.can_be_empty(root) else None


def _enough_to_test(pattern: Resolved) -> Resolved:
    """A shorter pattern that matches the same lines: `a[0-9]` for `^.*a[0-9]+ *`."""
    if pattern.has_backrefs:
        return pattern
    anything = Repeat(Chars(pattern.alphabet), 0, None)
    items = tree.flatten(pattern.tree)
    for anchor, direction in ((tree.START, 1), (tree.END, -1)):
        while items:  # `items[0]` is the outermost at this end.
            if items[:2] == [anchor, anything]:
                del items[:2]
            elif isinstance(items[0], Repeat) and items[0].least <= 1:
                items[:1] = tree.flatten(items[0].body)[::direction] * items[0].least
            else:
                break
        items.reverse()
    if len(items) == 1 and isinstance(items[0], Repeat) and items[0].body == anything.body:
        items.insert(0, tree.START)  # `.{80}` matches at the start of a line, or not at all.
    return pattern.but(tree=Sequence(tuple(items)))


def _simple_parts(edit: SimpleSubstitute, root: Node, locale: Locale) -> list[Part]:
    """The replacement in parts that are each text, in its final case, or else one group."""
    if edit.changes_case and not locale.usual_ascii_case:
        raise DeclinedError("only the locale can change the case of this replacement")
    groups = {0, *facts.groups_of(root)}
    always_set = with_re.groups_always_set(root)
    never_empty = {number for number, group in always_set.items() if not facts.can_be_empty(group)}
    parts = []
    for place, part in enumerate(edit.replacement, 1):
        if part.text:
            parts.append(Part(locale.case_converter(part.initial, part.case)(part.text)))
        elif part.initial and part.group not in never_empty and place < len(edit.replacement):
            raise DeclinedError(r"a \u or \l may pass over an empty group")
        if part.group in groups:
            parts.append(part.but(text="", initial="" if part.text else part.initial))
    return parts
