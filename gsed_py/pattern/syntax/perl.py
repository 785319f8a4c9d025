"""Read Perl's syntax (-P). What is not known to match as in Perl is refused.

A pattern is written out again for the `regex` package, whose syntax is only nearly Perl's.
Most patterns also get a tree, so that the quicker engines can run them.
"""

from __future__ import annotations

from gsed_py.pattern.syntax import charset, tree
from gsed_py.pattern.syntax.parser import MAX_DEPTH, REPEATS, checked_size, too_big
from gsed_py.pattern.syntax.perl_chars import CharReader, named_class, refuse, spell, spell_set
from gsed_py.pattern.syntax.tree import Bracket, Group, Literal, Look, Node, Pattern, Sequence
from gsed_py.text import is_stray
from gsed_py.value import Span, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.pattern.syntax.parser import Locator
    from gsed_py.text import Locale

_MAX_COUNT = 65534  # In {m,n}, as in Perl. Only the `regex` package is given a greater one.
_MOST_DIGITS = 9
_NAME = r"(?u:[^\W\d]\w*)"
_GROUP = rf"\d{{1,9}}|{_NAME}"
_NUMBER = r"[-+]?\d{1,9}"
_INTERVAL = r"\{ *(?=,? *\d)(\d*) *(,?) *(\d*) *\}"
_TURKISH = "[\u0130\u0131]"  # `regex` takes this dotted I and dotless i for cases of i and I.
_BACKREF = r"\g<{}>"
_CONDITION = "(?({})"
_AT_LAST_NEWLINE = r"(?=\n?\Z)"
_ANCHORS = {
    "^": (tree.LINE_START, r"\A"),
    "$": (tree.LINE_END, _AT_LAST_NEWLINE),
    r"\A": (tree.START, r"\A"),
    r"\z": (tree.END, r"\Z"),
    r"\Z": (tree.LINE_END, _AT_LAST_NEWLINE),
}
_MULTILINE_ANCHORS = {"^": r"\A|(?<=\n)(?!\Z)", "$": "(?m:$)"}
_ESCAPES_WITHOUT_TREE = {
    r"\G": r"\G",
    r"\K": r"\K",
    r"\R": r"(?>\r\n|[\n-\r\x85\u2028\u2029])",
    r"\X": r"\X",
}
_OPENERS = {
    "?=": ("?=", "*pla:", "*positive_lookahead:"),
    "?!": ("?!", "*nla:", "*negative_lookahead:"),
    "?<=": ("?<=", "*plb:", "*positive_lookbehind:"),
    "?<!": ("?<!", "*nlb:", "*negative_lookbehind:"),
    "?>": ("?>", "*atomic:"),
}


class Translation(Value):
    pattern: Pattern  # With its groups counted, and its tree if it has one.
    source: str  # For the `regex` package, under VERSION1 and the pattern's own I flag.
    size: int  # In characters, with the counts written out.
    is_checked: bool  # Or else only the package can tell whether it is valid.


def translate(pattern: Pattern, locale: Locale, locate: Locator | None = None) -> Translation:
    """Without `locate`, the spans of the nodes are places in the pattern's own text."""
    return _Parser(pattern, locale, locate or (lambda start, end: Span(0, start, end))).parse()


class _Call(Node):
    """`(?1)`, `(?&name)` or `(?R)`, which is group 0. It is in no tree that leaves this module."""

    group: int | str


def _first_calls(node: Node, calls: set[int | str]) -> bool:
    """Add the calls that can come before any character. Return whether it may consume none."""
    if isinstance(node, _Call):
        calls.add(node.group)
    elif isinstance(node, Sequence):
        return all(_first_calls(part, calls) for part in node.parts)
    elif isinstance(node, tree.Choice):
        return max([_first_calls(part, calls) for part in node.parts])
    elif isinstance(node, tree.WITH_BODY):
        is_optional = isinstance(node, Look) or (isinstance(node, tree.Repeat) and not node.least)
        return _first_calls(node.body, calls) or is_optional
    return not isinstance(node, Literal | Bracket)


class _Parser(CharReader):
    """Each method that returns a node has also added the node's text to `_source`."""

    def __init__(self, pattern: Pattern, locale: Locale, locate: Locator) -> None:
        super().__init__(pattern, locale, locate)
        # As in sed's own patterns, `.` matches a newline unless the M flag is given.
        self._flags = ("i" if pattern.ignore_case else "") + ("m" if pattern.multiline else "s")
        self._source: list[str] = []
        self._references: list[tuple[int, str]] = []  # A place in `_source`, and a group's name.
        self._names: dict[str, set[int]] = {}
        self._fits_tree = True
        self._ignores_case: set[bool] = set()  # A tree has one I flag for all its characters.

    def parse(self) -> Translation:
        root = self._around_keep() if self._pattern.keep_as_groups else self._choice()
        if self._at < len(self._text):
            raise refuse("unbalanced parenthesis")
        size = checked_size(root)
        for place, name in self._references:
            self._source[place] = self._filled(self._source[place], name)
        if not self._fits_tree:  # Only then can it have calls.
            self._refuse_endless_calls(root)
        pattern = self._pattern.but(groups=self._groups)
        if self._fits_tree and len(self._ignores_case) < 2:
            pattern = pattern.but(tree=root, ignore_case=True in self._ignores_case)
        is_checked = pattern.tree is not None and not self._has_property
        return Translation(pattern, "".join(self._source), size, is_checked)

    def _filled(self, template: str, name: str) -> str:
        """A back-reference to a name that groups share means the first of them that is set."""
        numbers = sorted(self._names.get(name, ()))
        if len(numbers) > 1 and template == _CONDITION:
            any_is_set = "|".join([f"(?({number})|(?!))" for number in numbers])
            return f"(?(?={any_is_set})"
        if not numbers or (len(numbers) > 1 and _BACKREF not in template):
            raise refuse(f"the name {name} must belong to one group")
        source = template.format(numbers.pop())
        for number in reversed(numbers):
            source = f"(?({number}){template.format(number)}|{source})"
        return source

    def _around_keep(self) -> Node:
        """`A\\KB` as `(A)(B)`. It has no tree unless it is just that, with no back-references."""
        halves = []
        for is_first in (True, False):
            number = self._groups = self._groups + 1
            self._source.append("(")
            halves.append(self._add(Group(self._sequence(until=r"\K"), number), ")"))
            self._fits_tree &= self._accept(r"\K") if is_first else self._at == len(self._text)
            self._fits_tree &= not self._counts()
        self._at = len(self._text)
        return Sequence(tuple(halves))

    def _refuse_endless_calls(self, root: Node) -> None:
        """A group that calls itself before it consumes text would fill the memory."""
        import graphlib

        calls: dict[int | str, set[int | str]] = {n: {*each} for n, each in self._names.items()}
        for node in tree.walk(Group(root, 0)):
            if isinstance(node, Group):
                _first_calls(node.body, calls.setdefault(node.number, set()))
        try:
            graphlib.TopologicalSorter(calls).prepare()
        except graphlib.CycleError:
            raise refuse("infinite recursion") from None

    def _add(self, node: Node, source: str) -> Node:
        self._source.append(source)
        return node

    def _add_without_tree(self, source: str) -> Node:
        self._fits_tree = False
        return self._add(Sequence(()), source)

    def _skip_comments(self) -> None:
        start = -1
        while start != self._at:
            start = self._at
            self._skip_quote_marks()
            if self._peek() == "(" and self._text.startswith("(?#", self._at):
                self._match(r"[^)]*\)")
            if "x" in self._flags:
                self._match(r"[\s\x85\u200e\u200f\u2028\u2029]+|#.*")

    def _choice(self, *, restarts_numbers: bool = False) -> Node:
        start, first_group = self._at, self._groups
        parts = [self._sequence()]
        while self._accept("|"):
            self._source.append("|")
            last_group = self._groups
            self._groups = first_group if restarts_numbers else last_group
            parts.append(self._sequence())
            self._groups = max(self._groups, last_group)
        return self._joined(start, tree.Choice, parts)

    def _sequence(self, until: str = ")") -> Node:
        start, parts = self._at, []
        self._skip_comments()
        while self._at < len(self._text) and self._peek() not in ("|", ")"):
            if self._peek() and self._text.startswith(until, self._at):
                break
            at = self._at
            if atom := self._atom_under_word_flag():
                parts.append(self._repeated(at, self._since(at, atom)))
            self._skip_comments()
        return self._joined(start, Sequence, parts)

    def _repeated(self, start: int, node: Node) -> Node:
        self._skip_comments()
        if not (counts := self._counts()):
            return node
        least, most = counts
        self._source.append(f"{{{least},{'' if most is None else most}}}")
        if (most or least) > _MAX_COUNT:
            self._fits_tree, most = False, None  # The package writes out only `least` turns.
        body, node = node, self._since(start, tree.Repeat(node, least, most))
        self._skip_comments()
        if self._accept("+"):
            # A run of single characters gives none back if no further one may follow it.
            self._fits_tree &= most is None and isinstance(body, Literal | Bracket)
            stop = self._since(self._at - 1, Look(body, negated=True))
            node = self._add(self._since(start, Sequence((node, stop))), "+")
        elif self._accept("?") and least != most:
            node = self._add(self._since(start, tree.Lazy(node)), "?")
        self._skip_comments()
        if self._counts():
            raise refuse("multiple repeat")
        return node

    def _counts(self) -> tuple[int, int | None] | None:
        if (char := self._peek()) in REPEATS:
            self._at += 1
            return REPEATS[char]
        if char != "{" or not (found := self._match(_INTERVAL)):
            return None
        low, comma, high = found.groups()
        if max(len(low), len(high)) > _MOST_DIGITS:
            raise too_big()
        least = int(low or 0)
        if high and (not comma or least > int(high)):
            raise refuse("bad counts in a repeat")
        if not comma:
            return least, least
        return least, int(high) if high else None

    def _atom_under_word_flag(self) -> Node | None:
        """Under `(?w)`, the `regex` package finds words and lines by Unicode's rules."""
        if "w" not in self._flags or self._peek() == "(":
            return self._atom()
        self._add_without_tree("(?w:")
        atom = self._atom()
        self._source.append(")")
        return atom

    def _atom(self) -> Node | None:
        """None for `(?i)` and the like, which match nothing themselves."""
        if self._at in self._values:
            self._source.append("(?:")
            return self._add(self._value(self._literal), ")")
        if (char := self._peek()) in REPEATS:
            raise refuse("nothing to repeat")
        if self._accept("("):
            return self._parenthesis()
        if self._accept("["):
            return self._set(self._bracket())
        if self._accept("."):
            return self._any(but_newline="s" not in self._flags)
        if char in ("^", "$", "\\") and (node := self._anchor() or self._special_escape()):
            return node
        item = self._character()
        return self._set(item) if isinstance(item, Bracket) else self._literal(chr(item))

    @property
    def _folds_unicode(self) -> bool:
        """A tree knows Perl's rules of case only for ASCII."""
        return "i" in self._flags and not self._locale.ascii_only

    def _under_case_flag(self, source: str) -> str:
        ignores = "i" in self._flags
        self._ignores_case.add(ignores)
        self._fits_tree &= not ignores or self._locale.usual_ascii_case
        if ignores == self._pattern.ignore_case:
            return source
        return f"(?{'i' if ignores else '-i'}:{source})"

    def _literal(self, char: str) -> Node:
        self._fits_tree &= char.isascii() or not self._folds_unicode
        self._fits_tree &= not is_stray(char) and bool(char.encode(self._locale.codec, "ignore"))
        source = spell(ord(char))
        if self._folds_unicode and char in "iI":
            source = f"(?:{source}(?-i:(?<!{_TURKISH})))"
        elif self._folds_unicode and char in _TURKISH[1:-1]:
            source = f"(?-i:{source})"
        elif self._folds_unicode and len(char.casefold()) > 1:
            source = f"(?:(?-i:{source})|{source})"  # Or the package misses ß with `(?i:ß)`.
        return self._add(Literal(char), self._under_case_flag(source))

    def _set(self, members: Bracket) -> Node:
        self._fits_tree &= all(high < 128 for _, high in members.ranges) or not self._folds_unicode
        if self._has_property:
            self._fits_tree &= not ("i" in self._flags or self._locale.ascii_only)
        source = spell_set(members)
        if "i" in self._flags:  # Full case folding would let a set that holds ß match `ss`.
            exact, source = source, f"(?-f:{source})"
            if self._folds_unicode:
                source = f"(?:(?-i:(?={_TURKISH}){exact})|(?-i:(?!{_TURKISH})){source})"
        return self._add(members.but(spans_lines=True), self._under_case_flag(source))

    def _any(self, *, but_newline: bool) -> Node:
        node = Bracket(True, charset.single("\n") if but_newline else (), spans_lines=True)
        return self._add(node, "." if but_newline else "(?s:.)")

    def _anchor(self) -> Node | None:
        for text, (node, source) in _ANCHORS.items():
            if self._accept(text):
                multiline = "m" in self._flags and text in _MULTILINE_ANCHORS
                is_line_anchor = node in (tree.LINE_START, tree.LINE_END)
                self._fits_tree &= not is_line_anchor or multiline == self._pattern.multiline
                return self._add(node, f"(?:{_MULTILINE_ANCHORS[text] if multiline else source})")
        found = self._match(r"\\([bBmM])")
        return self._word_edge(found[1]) if found else None

    def _word_edge(self, kind: str) -> Node:
        """`\\m` and `\\M` are the start and the end of a word."""
        if kind in "bB" and self._match(r"\{ *(?:g|gcb|lb|sb|wb) *\}"):
            raise refuse(f"\\{kind}{{...}} is not supported")
        if "a" not in self._flags:
            self._fits_tree &= kind in "bB"
            return self._add(tree.Anchor(kind), f"(?:\\{kind})")
        word = spell_set(named_class("word", ascii_only=True))
        start, end = f"(?<!{word})(?={word})", f"(?<={word})(?!{word})"
        edges = {"m": start, "M": end, "b": f"{start}|{end}", "B": f"(?!{start}|{end})"}
        return self._add_without_tree(f"(?-i:{edges[kind]})")

    def _special_escape(self) -> Node | None:
        """The escapes that cannot stand inside brackets."""
        for text, source in _ESCAPES_WITHOUT_TREE.items():
            if self._accept(text):
                node = self._add_without_tree(source)
                return Bracket() if text in (r"\R", r"\X") else node  # These consume text.
        letter = self._text[self._at + 1 : self._at + 2]
        if letter == "N" and self._match(rf"\\N(?:(?!\{{)|(?={_INTERVAL}))"):
            return self._any(but_newline=True)
        if letter == "g" and (found := self._match(r"\\g(?:(-?\d{1,9})|\{ *(-?\w{1,99}) *\})")):
            return self._backref(found[1] or found[2])
        if letter in "gk" and (found := self._match(rf"\\(?:g<|k[<'{{]) *({_GROUP}) *[>'}}]")):
            return self._backref(found[1])
        if letter.isdigit() and (found := self._match(r"\\([1-9]\d{0,8})")):
            if len(found[1]) == 1 or int(found[1]) <= self._groups:
                return self._backref(found[1])
            self._at = found.start()  # It is a character in octal.
        return None

    def _number(self, group: str) -> int | None:
        """The group meant by `2`, `-1` or `+1`. None for a name, which may be defined later."""
        if not group.lstrip("+-").isdecimal():
            return None
        number = int(group)
        if group[0] in "+-":  # -1 is the group that was opened last, and +1 is the next.
            number += self._groups + 1 if group[0] == "-" else self._groups
        if number < 1 or not int(group):
            raise refuse("invalid group reference")
        return number

    def _refer(self, template: str, group: str) -> Node:
        """Add the template, with the number of the group for its `{}`."""
        if number := self._number(group):
            return self._add_without_tree(template.format(number))
        self._references.append((len(self._source), group))
        return self._add_without_tree(template)

    def _backref(self, group: str) -> Node:
        template, number = self._under_case_flag(_BACKREF), self._number(group)
        self._fits_tree &= not self._pattern.keep_as_groups  # The groups have other numbers.
        if number and number in self._closed and "i" not in self._flags:
            return self._add(tree.Backref(number), template.format(number))
        return self._refer(template, group)

    def _parenthesis(self) -> Node | None:
        if self._peek() not in ("?", "*"):
            return self._body("(?:") if "n" in self._flags else self._group(self._body)
        if self._accept("?:"):
            return self._body("(?:")
        for opener, spellings in _OPENERS.items():
            if any(map(self._accept, spellings)):
                return self._look(opener)
        if found := self._match(rf"\?(?:P?<({_NAME})>|'({_NAME})')"):
            self._names.setdefault(found[1] or found[2], set()).add(self._groups + 1)
            return self._group(self._body)
        if found := self._match(r"\?(\^?)((?:[imsxnapubefw]|V0)*)(?:-([imsxnapubefw]*))?([:)])"):
            flags = self._changed_flags(found[1], found[2], found[3] or "")
            if found[4] == ":":
                return self._body("(?:", flags)
            self._flags = flags
            return None
        return self._rare_parenthesis()

    def _changed_flags(self, reset: str, on: str, off: str) -> str:
        if ("u" in on and self._locale.ascii_only) or on.count("a") > 1:
            raise refuse(f"(?{on}) is not supported")
        replaced = off + on + ("a" if "u" in on else "")
        kept = [] if reset else [flag for flag in self._flags if flag not in replaced]
        return "".join(sorted(kept + [flag for flag in on if flag not in off]))

    def _rare_parenthesis(self) -> Node:
        self._fits_tree = False
        if self._accept("?|"):
            return self._body("(?|")
        if self._accept("?R)") or self._accept("?0)"):
            return self._add(_Call(0), "(?R)")
        if found := self._match(rf"\?(?:({_NUMBER})|(?:&|P[>&])({_NAME}))\)"):
            self._refer("(?{})", group := found[1] or found[2])
            return _Call(self._number(group) or group)
        if found := self._match(rf"\?P=({_GROUP})\)"):
            return self._backref(found[1])
        if found := self._match(r"\*(?:FAIL|F|SKIP|PRUNE)\)"):
            return self._add_without_tree(f"({found[0]}")
        if self._accept("?(DEFINE)"):
            return self._body("(?(DEFINE)")
        if found := self._match(rf"\?\((?:({_GROUP})|[<']({_NAME})[>'])\)"):
            self._refer(_CONDITION, found[1] or found[2])
            return self._body("")
        if found := self._match(r"\?\((\?<?[=!])"):
            return Sequence((self._body(f"(?({found[1]}"), self._body("")))
        raise refuse(f"({self._text[self._at : self._at + 2]}...) is not supported")

    def _body(self, opener: str = "(", flags: str | None = None) -> Node:
        """What stands inside parentheses, with the closing one. Changes of flags end there."""
        outer_flags = self._flags
        self._flags = outer_flags if flags is None else flags
        self._depth += 1
        if self._depth > MAX_DEPTH // 2:  # Each level takes twice the stack of one in -E.
            raise too_big()
        self._source.append(opener)
        body = self._choice(restarts_numbers=opener == "(?|")
        if not self._accept(")"):
            raise refuse("missing )")
        self._depth -= 1
        self._flags = outer_flags
        return self._add(body, ")")

    def _look(self, opener: str) -> Node:
        groups, behind = self._groups, "<" in opener
        body = self._body("(" + opener)
        # The engines differ on the groups that are left set, and `re` needs a fixed width behind.
        self._fits_tree &= opener != "?>" and groups == self._groups
        if behind:
            self._fits_tree &= all(isinstance(i, Literal | Bracket) for i in tree.flatten(body))
        return body if opener == "?>" else Look(body, behind, "!" in opener)
