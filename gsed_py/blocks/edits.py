"""`s` and `y` on every line of a block at once."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.case import CaseRepairs
from gsed_py.blocks.jit import BlockDialect, BlockPattern
from gsed_py.blocks.no_ops import without_no_ops
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.engines.ties import tie_breaker
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Group
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.pattern.syntax.tree import Node
    from gsed_py.script.program import Part, Substitute, Transliterate
    from gsed_py.text import Locale

    Edit = Callable[[bytes], bytes]


def _check_encodable(text: str, locale: Locale) -> None:
    """Beyond ASCII, blocks hold only UTF-8 or the bytes of the C locale."""
    is_utf8 = locale.codec == "utf-8" and not any(map(is_stray, text))
    if not (text.isascii() or locale.ascii_only or is_utf8):
        raise DeclinedError


def substitution(command: Substitute, locale: Locale, separator: str) -> Edit:
    assert command.pattern
    _check_encodable(command.text, locale)
    plain = facts.plain_text(command.pattern)
    adds_text = command.is_literal and (command.occurrence or 1) == 1
    if plain and not plain.text and plain.at_start != plain.at_end and adds_text:
        end, added = separator.encode(), locale.encode(command.text)
        if plain.at_end:
            return lambda block: block.replace(end, added + end)
        return lambda block: added + block.replace(end, end + added).removesuffix(added)
    return _Substitution(command, locale, separator).apply


class _Substitution(BlockPattern):
    """Its source has the match as group `_whole`, then the pattern's groups, then the rest."""

    needs_longest = True

    def __init__(self, command: Substitute, locale: Locale, separator: str) -> None:
        assert command.pattern
        self._command = command
        self._skipped = (command.occurrence or 1) - 1
        self._whole = command.pattern.groups + 1 if self._skipped else 1
        self._takes_rest = False
        self.asks_locale = command.changes_case and not locale.ascii_only
        self._case: CaseRepairs | None = None
        if self.asks_locale and not (locale.plain_case and command.text.isascii()):
            raise DeclinedError
        if command.highest_group and tie_breaker(command.pattern, locale):
            raise DeclinedError
        super().__init__(command.pattern, locale, separator)
        parts = command.replacement
        self._template = b"".join([self._spell(part, part is parts[-1]) for part in parts])
        if self._takes_rest:
            self._template += b"${%d}" % (self._whole + self.pattern.groups + 1)

    def source(self, dialect: BlockDialect) -> str:
        once, everywhere = dialect.pattern.matches_once, self._command.everywhere
        root = without_no_ops(dialect.pattern, self._command)
        match = f"({dialect.after_groups(self._whole).write(root)})"
        can_be_empty = facts.can_be_empty(root)
        if self._skipped:
            if can_be_empty:
                raise DeclinedError
            reach = f"^(?>.*?{dialect.text()}){{{self._skipped}}}"
            return (f"(?:{reach}|\\G(?!^))" if everywhere else reach) + f".*?\\K{match}"
        if not (once or everywhere):  # Taking the rest of the line leaves no second match.
            self._takes_rest = True
            return f"{match}(.*+{dialect.line_end})"
        # No empty match right after a match, nor after the last line.
        return match + r"(?:(?!\G)|\A)(?!\z)" * can_be_empty

    def _spell(self, part: Part, is_last: bool) -> bytes:
        spelled = self.locale.encode(part.text).replace(b"\\", b"\\\\").replace(b"$", b"\\$")
        if part.group is not None and part.group <= self.pattern.groups:
            spelled += b"${%d}" % (self._whole + part.group)
        may_pass_on = part.initial and not (part.text or is_last)
        if may_pass_on and part.group is not None and not _never_empty(self._root, part.group):
            raise DeclinedError  # After an empty group, a \u goes to the next part.
        initial = "" if part.initial.upper() == part.case else part.initial
        marks = "".join(["\\" + mark for mark in initial + part.case]).encode()
        return marks + spelled + b"\\E" if marks and spelled else spelled

    def apply(self, block: bytes) -> bytes:
        variant = self.variant(block)
        result = variant.replace(self._template, block)[0]
        if not (self.asks_locale and variant.utf8):
            return result
        if not self._case or self._case.alphabet is not self.alphabet:
            self._case = CaseRepairs(self.alphabet)
        return self._case.repair(block, result)


def _never_empty(root: Node, number: int) -> bool:
    steps = root.parts if isinstance(root, tree.Sequence) else (root,)
    groups = [step for step in steps if isinstance(step, Group) and step.number == number]
    return any(not facts.can_be_empty(node) for node in (groups if number else [root]))


def transliteration(command: Transliterate, locale: Locale, separator: str) -> Edit:
    _check_encodable(command.source + command.target, locale)
    table = command.table(locale)
    table.pop(ord(separator), None)  # No line holds one.
    bytewise = locale.ascii_only or (command.source + command.target).isascii()
    if bytewise and (locale.codec == "utf-8" or not locale.multibyte):
        byte_table = bytes.maketrans(bytes(table), bytes(table.values()))
        return lambda block: block.translate(byte_table)
    if locale.codec == "utf-8" and table.keys().isdisjoint(table.values()):
        pairs = [(chr(old).encode(), chr(new).encode()) for old, new in table.items()]
        return lambda block: _replace_each(block, pairs)
    return lambda block: locale.encode(locale.decode(block).translate(table))


def _replace_each(block: bytes, pairs: list[tuple[bytes, bytes]]) -> bytes:
    for old, new in pairs:
        block = block.replace(old, new)
    return block
