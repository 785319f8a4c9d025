"""Prove that a script leaves a file as it is, if the file lacks certain texts."""

from __future__ import annotations

from gsed_py.pattern.analysis.facts import required_text
from gsed_py.pattern.syntax.tree import Choice, flatten
from gsed_py.script import commands as table
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Matching

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.script.facts import Facts
    from gsed_py.script.program import Command


def texts_to_act(
    commands: tuple[Command, ...], facts: Facts, *, counts_selection: bool
) -> set[str] | None:
    """Texts of which a line must hold one, or it only passes through. None if there are no such.

    With `counts_selection`, to be selected by an address is more than to pass through.
    """
    flow, texts, acting = facts.flow, set(), []

    def next_without_texts(index: int) -> list[int]:
        command, effects = commands[index], facts.effects_at[index]
        first, edit = command.selector.first, SimpleSubstitute.of(command)
        if edit and (needed := _one_of(edit.pattern)):
            texts.update(needed)
            return [index + 1]
        needed = _one_of(first.pattern) if isinstance(first, Matching) else []
        if needed and not command.selector.negated:
            texts.update(needed)
            return [flow.after_skipping(index)]
        if counts_selection and first:
            acting.append(index)
        if command.name == "t":  # No `s` has matched.
            return [index + 1]
        only_jumps_ahead = flow.jumps.get(index, index) > index
        if effects and not only_jumps_ahead:
            acting.append(index)
        return flow.successors(index)

    if facts.has_empty_pattern or facts.may(table.RUNS_SHELL):  # These remember earlier files.
        return None
    flow.reachable(successors=next_without_texts)
    return None if acting else texts


def _one_of(pattern: Pattern | None) -> list[str]:
    """Texts of which every match holds one; or none, if they are not known."""
    if not (pattern and pattern.tree):
        return []
    if text := required_text(pattern):
        return [text]
    for item in flatten(pattern.tree):
        if isinstance(item, Choice):
            texts = [required_text(pattern.but(tree=part)) for part in item.parts]
            if all(texts):
                return texts
    return []
