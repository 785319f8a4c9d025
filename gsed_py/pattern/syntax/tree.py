"""A regular expression as a tree."""

from __future__ import annotations

from gsed_py.value import Spanned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.pattern.syntax.charset import Charset


# The ASCII members of each `[:class:]`. Each pair of characters is a range.
ASCII_CLASSES = {
    "alnum": "09AZaz",
    "alpha": "AZaz",
    "blank": "\t\t  ",
    "cntrl": "\0\x1f\x7f\x7f",
    "digit": "09",
    "graph": "!~",
    "lower": "az",
    "print": " ~",
    "punct": "!/:@[`{~",
    "space": "\t\r  ",
    "upper": "AZ",
    "xdigit": "09AFaf",
}


class Node(Spanned):
    """A node that comes from a parser has the span of its text, as that was typed.

    The `Sequence` for a `${NAME}` has it as the sub-span "value" too.
    """


class Literal(Node):
    """One character."""

    char: str


class Bracket(Node):
    """A set as it was written: `[...]`, `\\w`, `\\s`, or `.`, which is "none of nothing"."""

    negated: bool = False
    ranges: tuple[tuple[int, int], ...] = ()  # By code point.
    classes: tuple[str, ...] = ()  # Names; or for -P, sets in the syntax of the `regex` package.
    collated: tuple[str, ...] = ()  # Ranges and equivalence classes that the locale decides.
    spans_lines: bool = False  # Matches a newline even under the M flag, as \W does.
    without: str = ""  # A member that `script/rewrite.py` has taken out. No syntax spells this.


class Chars(Node):
    """One character of a known set. `resolve` puts this in place of Literal and Bracket."""

    charset: Charset


class Anchor(Node):
    kind: str  # `^`, `$`, or the character after the backslash: one of ` ' b B < >.


class Backref(Node):
    number: int


class Group(Node):
    body: Node
    number: int


class Repeat(Node):
    body: Node
    least: int
    most: int | None


class Lazy(Node):
    """Perl's `*?` and its kin: the `Repeat` in `body` prefers fewer turns."""

    body: Node


class Look(Node):
    """Perl's look-around, which tests the text ahead or behind and consumes none."""

    body: Node
    behind: bool = False
    negated: bool = False


class Sequence(Node):
    parts: tuple[Node, ...]


class Choice(Node):
    parts: tuple[Node, ...]


WITH_PARTS = (Sequence, Choice)
WITH_BODY = (Group, Repeat, Lazy, Look)
START, END = Anchor("`"), Anchor("'")
LINE_START, LINE_END = Anchor("^"), Anchor("$")
WORD = Bracket(ranges=((ord("_"), ord("_")),), classes=("alnum",))


class Pattern(Spanned):
    """A parsed regular expression with its flags. Its span lies between the delimiters."""

    text: str
    tree: Node | None  # None for a pattern in Perl's syntax that only the `regex` package can run.
    groups: int
    ignore_case: bool = False
    multiline: bool = False
    separator: str = "\n"  # What ends a line for the M flag.
    loose_anchors: str = ""  # Those that, without M, match beside a newline that is consumed.
    perl: bool = False  # It is in Perl's syntax, so the first match wins, not the longest.
    needs_groups: bool = True  # False allows a matcher to get only the whole match right.
    keep_as_groups: bool = False  # Perl's `A\KB` is read as `(A)(B)`.
    without_keep: Pattern | None = None  # This pattern read in that way, if it then has a tree.
    values: tuple[tuple[int, int, str], ...] = ()  # Start and end of each `${NAME}`, and its text.

    @property
    def text_and_values(self) -> str:
        return self.text + "".join([value for _, _, value in self.values])


def walk(node: Node) -> Iterator[Node]:
    """The node and everything under it."""
    stack = [node]
    while stack:
        yield (node := stack.pop())
        if isinstance(node, WITH_PARTS):
            stack.extend(node.parts)
        elif isinstance(node, WITH_BODY):
            stack.append(node.body)


def map_leaves(node: Node, change: Callable[[Node], Node]) -> Node:
    """The same tree with `change` applied to each leaf."""
    if isinstance(node, WITH_PARTS):
        return node.but(parts=tuple([map_leaves(part, change) for part in node.parts]))
    if isinstance(node, WITH_BODY):
        return node.but(body=map_leaves(node.body, change))
    return change(node)


def flatten(node: Node) -> list[Node]:
    """The items that a match passes one after the other, without the groups around them."""
    if isinstance(node, Sequence):
        return [item for part in node.parts for item in flatten(part)]
    return flatten(node.body) if isinstance(node, Group) else [node]
