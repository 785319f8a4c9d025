"""Small facts about a tree. Where one is unsure, it gives the answer that is safe to act on."""

from __future__ import annotations

from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Choice,
    Group,
    Literal,
    Node,
    Pattern,
    Repeat,
    Sequence,
)
from gsed_py.text import is_stray
from gsed_py.value import Value


class PlainText(Value):
    """A pattern that is just text, perhaps tied to the ends of the subject."""

    text: str
    at_start: bool
    at_end: bool


def plain_text(pattern: Pattern) -> PlainText | None:
    """The pattern as text for the methods of `str` and `bytes`, if it is no more than that."""
    if pattern.tree is None or pattern.ignore_case or pattern.multiline or pattern.groups:
        return None
    steps = tree.flatten(pattern.tree)
    at_start = steps[:1] == [tree.LINE_START]
    at_end = steps[-1:] == [tree.LINE_END]
    steps = steps[at_start : len(steps) - at_end]
    chars = [step.char for step in steps if isinstance(step, Literal) and not is_stray(step.char)]
    return PlainText("".join(chars), at_start, at_end) if len(chars) == len(steps) else None


def required_text(pattern: Pattern) -> str:
    """Text that every match holds; the longest stretch that is plain to see."""
    if pattern.tree is None or pattern.ignore_case:
        return ""
    runs = [""]
    for step in tree.flatten(pattern.tree):
        if isinstance(step, Literal):
            runs[-1] += step.char
        else:
            runs.append("")
    return "" if stray_bytes(pattern) else max(runs, key=len)


def can_be_empty(node: Node) -> bool:
    """False only if every match has at least one character."""
    match node:
        case Sequence(parts):
            return all(map(can_be_empty, parts))
        case Choice(parts):
            return any(map(can_be_empty, parts))
        case Group(body):
            return can_be_empty(body)
        case Repeat(body, least):
            return least == 0 or can_be_empty(body)
        case _:
            return isinstance(node, Anchor | Backref)


def is_tied_to(node: Node, anchor: Anchor) -> bool:
    """True only if every match passes the anchor."""
    match node:
        case Sequence(parts):
            return any(is_tied_to(part, anchor) for part in parts)
        case Choice(parts):
            return all(is_tied_to(part, anchor) for part in parts)
        case Group(body):
            return is_tied_to(body, anchor)
        case _:
            return node == anchor


def has_optional_end_anchor(pattern: Pattern) -> bool:
    """Whether there are groups, and an anchor that ends some matches may not end all."""
    steps = tree.flatten(pattern.tree) if pattern.tree and pattern.groups else []
    optional = [node for step in steps if not isinstance(step, Anchor) for node in tree.walk(step)]
    has_one = any(isinstance(node, Anchor) and node.kind not in "^`" for node in optional)
    return has_one and not isinstance(steps[-1], Anchor)


def has_backrefs(node: Node) -> bool:
    return any(isinstance(part, Backref) for part in tree.walk(node))


def is_word_anchor(node: Node) -> bool:
    return isinstance(node, Anchor) and node.kind in "bB<>"


def stray_bytes(pattern: Pattern) -> set[str]:
    """The bytes in the pattern that are no characters: `\\xe9` in a UTF-8 locale."""
    nodes = tree.walk(pattern.tree) if pattern.tree and not pattern.text.isascii() else ()
    return {n.char for n in nodes if isinstance(n, Literal) and is_stray(n.char)}
