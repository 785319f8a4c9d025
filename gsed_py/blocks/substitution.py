"""`s` on every line of a block, in one call of PCRE2's JIT."""

from __future__ import annotations

from gsed_py.blocks import DeclinedError
from gsed_py.blocks.jit import BlockDialect, BlockPattern
from gsed_py.pattern.analysis import facts
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Group

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.blocks.case import CaseRepairs
    from gsed_py.pattern.syntax.tree import Node
    from gsed_py.script.program import Part, Substitute
    from gsed_py.text import Locale


class Substitution(BlockPattern):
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
        if self.asks_locale and not (locale.usual_ascii_case and command.text.isascii()):
            raise DeclinedError("only the locale can change the case of this replacement")
        if command.highest_group and facts.has_optional_end_anchor(command.pattern):
            from gsed_py.pattern.engines.ties import tie_breaker

            if tie_breaker(command.pattern, locale):
                raise DeclinedError("the JIT could fill the groups otherwise than GNU sed")
        pattern = command.pattern.but(needs_groups=command.highest_group > 0)
        super().__init__(pattern, locale, separator)
        parts = command.replacement
        self._template = b"".join([self._spell(part, part is parts[-1]) for part in parts])
        if self._takes_rest:
            self._template += b"${%d}" % (self._whole + self.pattern.groups + 1)

    def source(self, dialect: BlockDialect) -> str:
        once, everywhere = dialect.pattern.matches_once, self._command.everywhere
        root = dialect.pattern.tree
        match = f"({dialect.after_groups(self._whole).write(root)})"
        can_be_empty = facts.can_be_empty(root)
        if self._skipped:
            if dialect.pattern.has_backrefs:
                raise DeclinedError("a back-reference would see the groups of a skipped match")
            if can_be_empty:
                raise DeclinedError("s counts matches that may be empty")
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
            raise DeclinedError(r"a \u or \l may pass over an empty group")
        initial = "" if part.initial.upper() == part.case else part.initial
        case_escapes = "".join(["\\" + mark for mark in initial + part.case]).encode()
        return case_escapes + spelled + b"\\E" if case_escapes and spelled else spelled

    def apply(self, block: bytes) -> bytes:
        variant = self.variant(block)
        result = variant.replace(self._template, block)[0]
        if not (self.asks_locale and variant.utf8):
            return result
        if not self._case or self._case.alphabet is not self.alphabet:
            from gsed_py.blocks.case import CaseRepairs

            self._case = CaseRepairs(self.alphabet)
        return self._case.repair(block, result)


def _never_empty(root: Node, number: int) -> bool:
    parts = root.parts if isinstance(root, tree.Sequence) else (root,)
    groups = [item for item in parts if isinstance(item, Group) and item.number == number]
    return any(not facts.can_be_empty(node) for node in (groups if number else [root]))
