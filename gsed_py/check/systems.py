"""Which systems can reach a call, and so which targets it is held to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, reduce
from itertools import pairwise

from tree_sitter import Node

from gsed_py.value import Value

Systems = frozenset[str]

# Four are targets. `posix` is a system that no test names, and `other` one such as Solaris.
ALL: Systems = frozenset({"gnu", "macos", "alpine", "posix", "windows", "other"})
NONE: Systems = frozenset()
GNU, MACOS, ALPINE, WINDOWS = (frozenset({name}) for name in ("gnu", "macos", "alpine", "windows"))
LINUX = GNU | ALPINE

# Words that stand for systems. Where two match at one place, the first counts.
_NAMES = {
    r"sed --version|sed --help": LINUX | WINDOWS,
    r"darwin|macosx?|mac|osx|sw_vers|brew|(?<!\*)bsd": MACOS,
    r"linux-musl|alpine|musl|busybox|apk": ALPINE,
    r"gnu/linux|linux(?!-gnu)": LINUX,
    r"linux-gnu|gnu|debian|ubuntu|fedora|centos|rhel|redhat|apt-get|dpkg|yum|dnf": GNU,
    r"windows|cygwin|msys|mingw": WINDOWS,
    r"(?:free|open|net)?bsd|dragonfly|sunos|solaris|aix|hp-?ux": frozenset({"other"}),
}
# A name stands alone, or as in `xDarwin` and `isDarwin`.
_START = r"(?<![A-Za-z])x?|(?<=[a-z])(?=[A-Z])"
_ANY_NAME = re.compile(f"(?:{_START})(?i:({')|('.join(_NAMES)}))(?![A-Za-z])")
# The -a of `test`, and not that of `$(uname -a)` or `uname -a | grep`.
_AND = re.compile(r"&&|(?<!uname)\s-a\s")
_OR = re.compile(r"\|\||(?<!uname)(?<!grep)\s-o\s")
_DENIAL = re.compile(
    r"""(?ix) ! | (?<!command\s)(?<!\S)-(z|ne|q?vq?)\s | \bifn(eq|def)\b
    | ([=,]\s*|(?<=-eq\s|-ne\s)) ["']?(false|no|0)\b  # `$is_mac -eq 0`
    | ((?<!\w)=|,)\s*(""|'') | (""|'')(?=\s+!?=)  # `"$(uname | grep Darwin)" = ""`"""
)
# `${OSTYPE#darwin}` equals `$OSTYPE` on all other systems, and `-z ${OSTYPE##darwin*}` affirms.
_TRIMMED = re.compile(r"\$\{\w+[#%/]([^}/]*)/?\}")
# These name no system: the default in `${OSTYPE:-linux}`, and the file in `[ -d build/linux ]`.
_NO_NAME = re.compile(r""":-[\w-]+(?=\})|(?:^|(?<=\[ |! )|(?<=test ))-[defrsx] ["']?[\w.]\S*""")
_ASKS_SYSTEM = re.compile(r"\buname\b(?! -[mnpr])|\$\{?OSTYPE\b")
_NO_TEST = re.compile(r"(cd|pushd|curl|wget|git|make|tar|cp|mv|rm|mkdir)\s")  # As `cd linux`.
_LEAVES = re.compile(r"\b(exit|return|continue|break|die|fatal|abort)\b")
# Kinds of node in tree-sitter's grammar of the shell.
_COMPOUND = "if_statement elif_clause else_clause case_statement case_item list compound_statement"
_GROUPS = ("test_command", "parenthesized_expression", "subshell", "compound_statement")


class Host(Value):
    """The systems that may run some code."""

    systems: Systems = ALL
    is_named: bool = False  # The file says so itself, and then --target has no say.

    def within(self, systems: Systems) -> Host:
        return self.but(systems=self.systems & systems)

    def past_hidden_tests(self, code: str, reference: str) -> Host:
        """No system is sure if a reference that the shell never sees tests it: `if $(IS_MAC)`."""
        hidden = re.findall(rf"(?:\bif|\btest|\[) [^;&|\n]*?({reference})", code)
        return self.within(NONE) if named_in(" ".join(hidden)) else self

    def targets(self, asked: Systems) -> Systems:
        if not self.is_named:
            return self.systems & asked
        # The bash of a Windows runner comes with GNU sed.
        return self.systems - WINDOWS | GNU if "windows" in self.systems else self.systems


class Truth(Value):
    """The systems on which a condition may be true, and those on which it may be false."""

    true: Systems = ALL
    false: Systems = ALL

    def negated(self) -> Truth:
        return Truth(self.false, self.true)

    def both(self, other: Truth) -> Truth:
        return Truth(self.true & other.true, self.false | other.false)

    def either(self, other: Truth) -> Truth:
        return Truth(self.true | other.true, self.false & other.false)


def named_in(text: str) -> Systems:
    text = re.sub(r"\[([A-Za-z])[A-Za-z]\]", r"\1", text)  # [Dd]arwin
    systems = dict(enumerate(_NAMES.values(), start=1))  # By the number of their group.
    return NONE.union(*(systems[found.lastindex or 0] for found in _ANY_NAME.finditer(text)))


def truth_of(condition: str) -> Truth:
    """That of a condition with no parentheses, in the shell, in make or in a workflow."""
    choices = [map(_truth_of_test, _AND.split(choice)) for choice in _OR.split(condition)]
    return reduce(Truth.either, [reduce(Truth.both, tests) for tests in choices])


def _truth_of_test(test: str) -> Truth:
    """Any test that names a system is taken for a test of the system, since the value of `uname`
    has often been through a variable or two. If that is wrong, it costs only a miss.
    """
    if _NO_TEST.match(test):
        return Truth()
    if not (named := named_in(_NO_NAME.sub("", test))):
        is_obscure = _ASKS_SYSTEM.search(test) and re.search(r"\s!?=|\bgrep\b|^ifn?eq", test)
        return Truth(NONE, NONE) if is_obscure else Truth()
    truth = Truth(named, ALL - named)
    denials = _DENIAL.findall(test) + list(filter(named_in, _TRIMMED.findall(test)))
    is_denied = len(denials) % 2 == 1
    # In make, `ifneq (,$(findstring Darwin,$(OS)))` compares with nothing, and so affirms.
    if re.match(r"ifn?eq\s*(\(\s*,|\(.*,\s*\)\s*$)", test):
        is_denied = not is_denied
    return truth.negated() if is_denied else truth


def host_of_images(images: list[str]) -> Host:
    """A container is Linux, even if an expansion hides which."""
    each = list(map(_systems_of_image, images))
    return Host(NONE.union(*each), is_named=LINUX not in each)


def _systems_of_image(image: str) -> Systems:
    if re.search("(?i)alpine|busybox", image):
        return ALPINE
    return LINUX if "$" in image and named_in(image) != GNU and "-slim" not in image else GNU


class Branches:
    """Follows the tests of the system through `if`, `case`, `&&`, `||`, `exit` and `return`."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._entries = cache(lambda node: dict(self._entering(node)))

    def text_of(self, node: Node) -> str:
        return self._text[node.start_byte : node.end_byte]

    def reaching(self, path: list[Node]) -> Systems:
        """The systems that can get to the first node of a path, which leads up to the root."""
        steps = [self._entries(parent).get(child, ALL) for child, parent in pairwise(path)]
        return ALL.intersection(*steps)

    def _entering(self, node: Node) -> Iterator[tuple[Node, Systems]]:
        """The children, each with the systems that get to it."""
        has_lost_branches = node.is_error and named_in(self.text_of(node))
        # `sed -i x f || sed -i '' x f` tries one sed's spelling, and then another's.
        are_calls = (re.match(r"(sudo )?g?sed\b", self.text_of(c)) for c in node.named_children)
        is_fallback = node.type == "list" and _operator(node) == "||" and all(are_calls)
        is_unsure = has_lost_branches or is_fallback
        for systems, statements in [(NONE, node.named_children)] if is_unsure else self._arms(node):
            for statement in statements:
                yield statement, systems
                systems &= self._passing(statement)

    def _passing(self, node: Node) -> Systems:
        """The systems that may go on after a statement."""
        if node.type == "command":
            return NONE if _LEAVES.match(self.text_of(node)) else ALL
        if node.type not in _COMPOUND.split() or not _LEAVES.search(self.text_of(node)):
            return ALL
        ends = [start.intersection(*map(self._passing, arm)) for start, arm in self._arms(node)]
        return NONE.union(*ends)

    def _arms(self, node: Node) -> Iterator[tuple[Systems, list[Node]]]:
        """The ways through a node: the systems that may take each, and its statements."""
        children = node.named_children
        if node.type in ("if_statement", "elif_clause"):
            yield from self._arms_of_if(node)
        elif node.type == "case_statement":
            items = [child for child in children if child.type == "case_item"]
            yield from self._arms_of_case(self.text_of(children[0]), items)
        elif node.type == "function_definition":  # Such as `install_on_macos`.
            yield named_in(self.text_of(children[0])) or ALL, children
        elif node.type == "list":
            test = self._tested(children[0])
            test = test if _operator(node) == "&&" else test.negated()
            yield test.true, children[-1:]
            yield test.false, []
        else:
            yield ALL, children

    def _tested(self, node: Node) -> Truth:
        """What stands before `&&` or `||`. People write `TEST && a || b` for `if TEST`."""
        if node.type == "list" and _operator(node) == "&&":
            first, *_, last = node.named_children
            if last.type != "test_command" and not named_in(self.text_of(last)):
                return self._tested(first)
        return self._truth(node)

    def _arms_of_if(self, node: Node) -> Iterator[tuple[Systems, list[Node]]]:
        test, body = self._test_and_body(node)
        yield test.true, [child for child in body if not child.type.endswith("_clause")]
        rest = test.false
        for clause in (child for child in body if child.type.endswith("_clause")):
            yield rest, [clause]
            rest &= self._test_and_body(clause)[0].false if clause.type == "elif_clause" else NONE
        yield rest, []

    def _test_and_body(self, node: Node) -> tuple[Truth, list[Node]]:
        then = next((child.start_byte for child in node.children if child.type == "then"), 0)
        statements = [child for child in node.named_children if child.type != "comment"]
        tests = [child for child in statements if child.start_byte < then]
        return self._truth(tests[-1]) if tests else Truth(), statements[len(tests) :]

    def _arms_of_case(self, word: str, items: list[Node]) -> Iterator[tuple[Systems, list[Node]]]:
        patterns = [list(map(self.text_of, item.children_by_field_name("value"))) for item in items]
        named = [named_in(" ".join(choices)) for choices in patterns]
        asks_system = _ASKS_SYSTEM.search(word)
        is_argument = re.fullmatch(r"\W*\$\{?\d\W*", word)  # Which may be `linux`, or `clean`.
        is_about_systems = asks_system or (any(named) and not is_argument)
        rest = NONE if asks_system and not any(named) else ALL
        for item, choices, systems in zip(items, patterns, named, strict=True):
            if "*" in choices:
                yield rest, [item]
                return
            yield rest & systems if systems or is_about_systems else rest, [item]
            rest -= systems
        yield rest, []

    def _truth(self, node: Node) -> Truth:
        parts = [child for child in node.named_children if child.type != "comment"]
        operator = _operator(node)
        if operator in ("&&", "||") and parts:
            join = Truth.both if operator == "&&" else Truth.either
            return reduce(join, map(self._truth, parts))
        if operator == "!" and parts:
            return self._truth(parts[0]).negated()
        if node.type in _GROUPS and len(parts) == 1:
            return self._truth(parts[0])
        return truth_of(self.text_of(node))


def _operator(node: Node) -> str:
    return next((child.type for child in node.children if child.type in ("&&", "||", "!")), "")
