"""Leave out the matches that would be replaced by themselves. Each match costs the JIT 50 ns."""

from __future__ import annotations

from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.tree import Anchor, Chars, Choice, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.analysis.resolve import Resolved
    from gsed_py.script.program import Substitute


def without_no_ops(pattern: Resolved, command: Substitute) -> Node:
    """A tree that makes the same text, when every match is replaced."""
    root = pattern.tree
    replaces_all = (command.everywhere or pattern.matches_once) and (command.occurrence or 1) == 1
    if not (command.is_literal and replaces_all):
        return root
    assert command.pattern
    steps = [] if command.pattern.groups else tree.flatten(root)
    new = command.text
    match [step for step in steps if not isinstance(step, Anchor)]:
        case [Repeat(Chars(), 0, None) as run] if not new:  # s/ *$//
            return Sequence(tuple([run.but(least=1) if step is run else step for step in steps]))
    match steps:
        case [Repeat(Chars() as member, 1, None)] if len(new) == 1:  # s/ +/ /g
            return _other_runs(member, new)
        case [Chars() as member, Repeat(again, 0, None)] if len(new) == 1 and again == member:
            return _other_runs(member, new)
    return root


def _other_runs(member: Chars, char: str) -> Node:
    """All runs of the set but the character alone."""
    longer = Sequence((member, member, Repeat(member, 0, None)))
    others = charset.difference(member.charset, charset.single(char))
    return Choice((longer, Chars(others))) if others else longer
