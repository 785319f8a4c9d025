"""Small facts about a tree. Where one is unsure, it gives the answer that is safe to act on."""

from __future__ import annotations

from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.charset import Charset
from gsed_py.pattern.syntax.tree import (
    Anchor,
    Backref,
    Bracket,
    Chars,
    Choice,
    Group,
    Lazy,
    Literal,
    Node,
    Pattern,
    Repeat,
    Sequence,
)
from gsed_py.text import Locale, is_stray
from gsed_py.value import Value

_TELLING = 3  # Characters. So long a text is rare enough that no choice of others is better.


class LiteralText(Value):
    """A pattern that is just text, perhaps tied to the ends of the subject."""

    text: str
    at_start: bool
    at_end: bool


def unknown_node(node: Node) -> NotImplementedError:
    """For a pass that has no safe answer for a kind of node that it has not been taught."""
    return NotImplementedError(f"this pass does not know the pattern node {type(node).__name__}")


def literal_text(pattern: Pattern) -> LiteralText | None:
    """The pattern as text for the methods of `str` and `bytes`, if it is no more than that."""
    if pattern.tree is None or pattern.ignore_case or pattern.multiline or pattern.groups:
        return None
    items = tree.flatten(pattern.tree)
    at_start = items[:1] == [tree.LINE_START]
    at_end = items[-1:] == [tree.LINE_END] and not pattern.perl  # Perl's may precede a newline.
    items = items[at_start : len(items) - at_end]
    chars = [item.char for item in items if isinstance(item, Literal) and not is_stray(item.char)]
    return LiteralText("".join(chars), at_start, at_end) if len(chars) == len(items) else None


def required_text(pattern: Pattern) -> str:
    """Text that every match holds: the longest run of literals outside any repeat or choice."""
    if not pattern.tree or pattern.ignore_case or stray_bytes(pattern):
        return ""
    return _longest_run(tree.flatten(pattern.tree))


def required_texts(pattern: Pattern) -> list[str]:
    """Texts of which every match holds one, as for `(TODO|FIXME)`. At worst, the empty text."""
    if not pattern.tree or pattern.ignore_case or stray_bytes(pattern):
        return [""]
    return _best_texts(pattern.tree)


def required_uppers(pattern: Pattern, locale: Locale) -> list[str]:
    """The same for `locale.upper(subject)`. They serve under I too."""
    if not pattern.tree or pattern.perl or stray_bytes(pattern):
        return [""]
    return list(map(locale.upper, _best_texts(pattern.tree)))


def _best_texts(node: Node) -> list[str]:
    """Its longest run of literals, or those of a choice in it if even their shortest is longer."""
    items = tree.flatten(node)
    run = _longest_run(items)
    if len(run.strip()) >= _TELLING:
        return [run]
    choices = [item.parts for item in items if isinstance(item, Choice)]
    others = [[text for part in parts for text in _best_texts(part)] for parts in choices]
    return max([[run], *others], key=lambda texts: min([len(text.strip()) for text in texts]))


def _longest_run(items: list[Node]) -> str:
    runs: list[list[str]] = [[]]
    for item in items:
        if isinstance(item, Literal):
            runs[-1].append(item.char)
        else:
            runs.append([])
    return max(map("".join, runs), key=len)


def needs_non_ascii(pattern: Pattern) -> bool:
    """True only if the pattern cannot match a subject that is all ASCII."""

    def needs(node: Node) -> bool:
        match node:
            case Literal(char):  # Under I, the dotless i of Turkish matches an ASCII letter.
                return is_stray(char) or not (char.isascii() or pattern.ignore_case)
            case Sequence(parts):
                return any(map(needs, parts))
            case Choice(parts):
                return all(map(needs, parts))
            case Group(body):
                return needs(body)
            case _:
                return isinstance(node, Repeat) and node.least > 0 and needs(node.body)

    return pattern.tree is not None and needs(pattern.tree)


def starts_at_start(pattern: Pattern) -> bool:
    """True only if every match begins at the very start of the subject."""
    if pattern.tree is None or pattern.multiline:
        return False
    return tree.flatten(pattern.tree)[:1] in ([tree.LINE_START], [tree.START])


def ignores_context(pattern: Pattern) -> bool:
    """True only if the text around a stretch has no say in whether that stretch matches."""
    harmless = (Literal, Bracket, Backref, Group, Repeat, Lazy, Sequence, Choice)
    root = pattern.tree
    return root is not None and all(isinstance(node, harmless) for node in tree.walk(root))


def is_one_character(pattern: Pattern) -> bool:
    """True only if each match is one character, whatever is around it."""
    items = tree.flatten(pattern.tree) if pattern.tree else []
    return len(items) == 1 and isinstance(items[0], Literal | Bracket)


def weight(node: Node, depth: int = 1) -> int:
    """The sum of the depths of all nodes, which bounds the work of any pass over the tree."""
    if isinstance(node, tree.WITH_PARTS):
        return depth + sum([weight(part, depth + 1) for part in node.parts])
    return depth + (weight(node.body, depth + 1) if isinstance(node, tree.WITH_BODY) else 0)


def can_be_empty(node: Node) -> bool:
    """False only if every match has at least one character."""
    match node:
        case Sequence(parts):
            return all(map(can_be_empty, parts))
        case Choice(parts):
            return any(map(can_be_empty, parts))
        case Group(body) | Lazy(body):
            return can_be_empty(body)
        case Repeat(body, least):
            return least == 0 or can_be_empty(body)
        case _:
            return not isinstance(node, Literal | Bracket | Chars)


def may_prefer_empty(root: Node) -> bool:
    """After an empty match, Perl looks for a longer one at the same place: `s/^a*?/x/g`."""
    return can_be_empty(root) and any(isinstance(n, Lazy | Choice) for n in tree.walk(root))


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
    """Whether groups are needed, and some ways to match may end on an anchor and some not.

    Of two such ways to match the same text, GNU sed prefers the one without the anchor:
    `echo a, | sed -E 's/(.*)(,|$)/\\1/'` prints `a`, though the `.*` could have taken the comma.
    """
    if not (pattern.tree and pattern.groups and pattern.needs_groups) or pattern.perl:
        return False
    items = tree.flatten(pattern.tree)
    return _may_end_on_anchor(pattern.tree) and not isinstance(items[-1], Anchor)


def _may_end_on_anchor(node: Node) -> bool:
    match node:
        case Sequence(parts):
            for part in reversed(parts):
                if _may_end_on_anchor(part):
                    return True
                if not can_be_empty(part):
                    break
            return False
        case Choice(parts):
            return any(map(_may_end_on_anchor, parts))
        case Group(body) | Repeat(body):
            return _may_end_on_anchor(body)
        case _:
            return isinstance(node, Anchor) and node.kind not in "^`"


def is_regular(pattern: Pattern) -> bool:
    """True only if an automaton can match it, in time that is linear in the subject."""
    regular = (Literal, Bracket, Anchor, Group, Repeat, Sequence, Choice)
    root = None if pattern.perl else pattern.tree
    return root is not None and all(isinstance(node, regular) for node in tree.walk(root))


def chars_of(root: Node) -> Charset:
    """All the characters that the sets of a resolved tree hold."""
    sets = [node.charset for node in tree.walk(root) if isinstance(node, Chars)]
    return charset.from_ranges([pair for each in sets for pair in each])


def repeats_of(root: Node) -> list[Repeat]:
    return [node for node in tree.walk(root) if isinstance(node, Repeat)]


def groups_of(root: Node) -> dict[int, Group]:
    return {node.number: node for node in tree.walk(root) if isinstance(node, Group)}


def references(node: Node) -> set[int]:
    """The numbers of the groups to which it refers back."""
    return {part.number for part in tree.walk(node) if isinstance(part, Backref)}


def is_word_anchor(node: Node) -> bool:
    return isinstance(node, Anchor) and node.kind in "bB<>"


def stray_bytes(pattern: Pattern) -> set[str]:
    """The bytes in the pattern that are no characters: `\\xe9` in a UTF-8 locale."""
    root = None if pattern.text_and_values.isascii() else pattern.tree
    nodes = tree.walk(root) if root else ()
    return {n.char for n in nodes if isinstance(n, Literal) and is_stray(n.char)}
