"""The syntax of other tools in a pattern or a replacement, which sed reads as something else."""

from __future__ import annotations

import re
from itertools import pairwise

from gsed_py.diagnostics.lint import Finding
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Anchor, Bracket, Group, Literal, Repeat, Sequence
from gsed_py.script.program import Substitute, patterns_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from gsed_py.diagnostics.lint import Call
    from gsed_py.diagnostics.source import Source
    from gsed_py.pattern.syntax.tree import Node, Pattern
    from gsed_py.value import Span

# What each of Perl's escapes means there, and how sed spells that.
_PERL_ESCAPES = {
    "d": ("a digit", "[0-9]"),
    "D": ("a non-digit", "[^0-9]"),
    "h": ("a blank", "[[:blank:]]"),
    "A": ("the start", "^"),
    "z": ("the end", "$"),
    "Z": ("the end", "$"),
    "K": ("the start of the match", "a group"),
}
_IN_BRACKETS = {"d": "0-9", "s": "[:space:]", "w": "[:alnum:]_"}
_ALPHABET = "abcdefghijklmnopqrstuvwxyz"
_ANY = Bracket(negated=True)
_DIGITS = (Bracket(ranges=((ord("0"), ord("9")),)), Bracket(classes=("digit",)))
_BARE_SPACES = (" +", "^ +", " +$")  # Whole patterns. In a longer one, ` +` may be part of a sum.
# Spellings of a character, or of a set, in Perl and the shell. `\end` is more likely TeX.
_FOREIGN_CHARACTER = r"\\0[0-7]{2}|\\e(?![a-zA-Z])|\\u(?=[a-fA-F]*\d)[\da-fA-F]{4}"
_PROPERTY = r"\\[pP]\{\w+\}"
_ASCII_RANGE = r"\\(?:x0?[01]|[do]0{0,2}[01])-\\(?:x7[fF]|d127|o177)"
_OWN_AMPERSAND = (
    r"\?[\w-]+=[^\s&]+&(?=[\w-]+=)"  # In the query of a URL.
    r"|\s&(?=&(?:\s|$))"  # The shell's &&.
    r"|[\s\d]>&(?=[12]\b)"  # 2>&1
    r"|&(?=(?:lt|gt|quot|nbsp);)"  # HTML's entities.
)


def check(call: Call) -> Iterator[Finding]:
    source = call.source
    patterns = [pattern for c in source.commands for pattern in patterns_of(c) if pattern]
    bound = [pattern for pattern in patterns if _is_bound_to_syntax(source, pattern, "(){}|+?")]
    for command in source.commands:
        replacement = ""
        if isinstance(command, Substitute) and command.span:
            replacement = command.text
            yield from _dollar_groups(source, command)
            yield from _ampersands(source, command)
            yield from _foreign_characters(call, source.replacement(command), "replacement")
        for pattern in patterns_of(command):
            if pattern and pattern.span and pattern.tree and not pattern.perl:
                yield from _PatternCheck(call, pattern, replacement, bound).run(pattern.tree)


def _is_bound_to_syntax(source: Source, pattern: Pattern, plain: str) -> bool:
    """Whether -E or -P would read it in another way, or make an operator of any of `plain`."""
    typed = source.typed(pattern)
    escaped = "<>`'"
    if pattern.span and source.piece(pattern.span).syntax == "basic":
        if any(char in typed for char in plain):
            return True
        escaped += "(){}|+?"
    return any(f"\\{char}" in typed for char in escaped)


def _dollar_groups(source: Source, command: Substitute) -> Iterator[Finding]:
    """A replacement that also has `\\1` is taken to mean its `$1`, as shell code would."""
    if "$" not in command.text:
        return
    pattern = _pattern_of(command)
    used = {part.group for part in command.replacement}
    replacement = source.replacement(command)
    for match, span in source.find(r"\\.|\$([1-9])(?!\d)|\$\{([1-9])\}", replacement):
        group = int(match[1] or match[2] or 0)
        if pattern and 0 < group <= pattern.groups and group not in used:
            message = f"{match[0]} is copied as it stands, not replaced by a group; write \\{group}"
            yield Finding("dollar-group", message, span)


def _ampersands(source: Source, command: Substitute) -> Iterator[Finding]:
    """Whoever escapes one knows what it means, and where the match is an &, it does no harm."""
    replacement, pattern = source.replacement(command), _pattern_of(command)
    typed = source.text(replacement)
    if "&" not in typed or r"\&" in typed or (pattern and pattern.text in ("&", r"\&", "[&]")):
        return
    for _, span in source.find(_OWN_AMPERSAND, replacement):
        message = r"& stands for the whole match; write \& for each & that is meant as text"
        yield Finding("bare-ampersand", message, span.but(start=span.end - 1))


def _pattern_of(command: Substitute) -> Pattern | None:
    """Its own, or as in `/a/s//b/`, that of its address."""
    return next(filter(None, reversed(patterns_of(command))), None)


def _foreign_characters(call: Call, within: Span, place: str) -> Iterator[Finding]:
    r"""`place` is as in the names of features. In a replacement, `\000` is the match and 00."""
    source = call.source
    if "\\" not in source.text(within):
        return
    for match, span in source.find(rf"({_FOREIGN_CHARACTER}|{_PROPERTY})|\\.", within):
        typed = match[0]
        if not match[1] or typed[1] == source.delimiter(within):
            continue
        code = int(typed[1:], 8) if typed[1] == "0" else 0x1B if typed == r"\e" else None
        if place == "replacement" and (typed[1] in "pP" or code not in (None, 0x1B)):
            continue
        if typed[1] in "pP":
            message = f"{typed} is plain text, not a class; write one such as [[:alpha:]]"
        elif code is not None and code < ord(" ") and rf"{place} \x" not in call.lacking:
            message = rf"{typed} does not stand for a character here; write \x{code:02x}"
        else:
            message = f"{typed} does not stand for a character here; type the character itself"
        yield Finding("perl-escape", message, span)


def _span(node: Node | Pattern) -> Span:
    assert node.span
    return node.span


def _unrepeated(node: Node) -> Node:
    return node.body if isinstance(node, Repeat) else node


class _PatternCheck:
    def __init__(
        self, call: Call, pattern: Pattern, replacement: str, bound_to_syntax: list[Pattern]
    ) -> None:
        assert pattern.span
        self._call = call
        self._source = source = call.source
        self._pattern = pattern
        self._bound_to_syntax = bound_to_syntax
        self._typed = source.text(pattern.span)
        self._delimiter = source.delimiter(pattern.span)
        self._basic = source.piece(pattern.span).syntax == "basic"
        self._replacement = replacement

    def run(self, root: Node) -> Iterator[Finding]:
        place = "brackets" if re.search(r"(?<!\\)\[[^]]*\\[0e]", self._typed) else "pattern"
        yield from _foreign_characters(self._call, _span(self._pattern), place)
        nodes = list(tree.walk(root))
        group_ends = {_span(node.body).end for node in nodes if isinstance(node, Group)}
        for node in nodes:
            match node:
                case Bracket() if self._source.typed(node).startswith("["):
                    yield from self._in_brackets(node)
                    yield from self._words_in_brackets(node)
                case Literal() | Bracket() if "\\" in self._typed:
                    yield from self._escape(node)
                case Repeat(Repeat(body, most=None) as inner, 0, 1) if inner.least < 2:
                    yield self._lazy(body, node, "only makes the repeat optional")
                case Sequence(parts) if self._basic:
                    yield from self._basic_lazy(parts, _span(node).end in group_ends)
                    yield from self._bare_repeats(parts)
                    yield from self._bare_question_marks(parts)
                    yield from self._bare_choice(parts)

    def _escape(self, node: Node) -> Iterator[Finding]:
        typed = self._source.typed(node)
        letter = typed[1:] if typed.startswith("\\") else ""
        if letter in _PERL_ESCAPES and letter != self._delimiter:
            meaning, ours = _PERL_ESCAPES[letter]
            message = f"{typed} is the letter {letter}, not {meaning}; write {ours}"
            yield Finding("perl-escape", message + self._or_perl(), node.span)

    def _in_brackets(self, node: Bracket) -> Iterator[Finding]:
        suspects = rf"\\\\|({_ASCII_RANGE})|(A-z)|\\(d(?!\d)|[DsSwW])"
        for match, span in self._source.find(suspects, _span(node)):
            ascii_range, mixed_range, letter = match.groups()
            if ascii_range:
                message = (
                    f"in a locale such as en_US, {ascii_range} leaves out most of ASCII; "
                    "write [:print:][:cntrl:] there, and run sed with LC_ALL=C"
                )
                yield Finding("locale-range", message, span)
            elif mixed_range:
                message = r"A-z also takes in [ \ ] ^ _ and `, or depends on the locale"
                yield Finding("mixed-range", f"{message}; write A-Za-z", span)
            elif letter:
                ours = _IN_BRACKETS.get(letter)
                remedy = f"write {ours} there" if ours else "list the characters that you mean"
                is_escape = letter == "d" and self._source.piece(span).mode.escapes_in_brackets
                meaning = "the letter d" if is_escape else f"a backslash or the letter {letter}"
                message = f"in brackets, {match[0]} is {meaning}; {remedy}{self._or_perl()}"
                yield Finding("perl-escape", message, span)

    def _words_in_brackets(self, node: Bracket) -> Iterator[Finding]:
        """`[a|b]` and `[Yy|Nn]` do no harm, and whoever writes `[abc|xyz]` may mean letters."""
        typed = self._source.typed(node)
        found = "|" in typed and re.fullmatch(r"\[\^?([a-zA-Z][\w.]+(?:\\?\|\w[\w.]+)+)\]", typed)
        words = re.split(r"\\?\|", found[1]) if found else []
        if all(len(word) < len("yes") or word.lower() in _ALPHABET for word in words):
            return
        if node.negated:
            remedy = "pass over the lines that have one of them, as in /word/!"
        elif self._delimiter == "|" or (self._basic and r"pattern \|" in self._call.lacking):
            remedy = "write one command for each"
        else:
            group = "({})".format("|".join(words))
            remedy = "write " + (re.sub("[(|)]", r"\\\g<0>", group) if self._basic else group)
            if self._pattern.groups:
                remedy += ", and count it among the groups"
        message = f"brackets match one character, not one of these words; {remedy}"
        yield Finding("words-in-brackets", self._source.printable(message), node.span)

    def _lazy(self, body: Node, last: Node, effect: str) -> Finding:
        span = _span(last).but(start=_span(body).end)
        return Finding(
            "lazy-repeat",
            f"{self._source.printable(self._source.text(span))} is not lazy: the ? {effect}; "
            f"leave out what ends the match, as in <[^>]*>{self._or_perl()}",
            span,
        )

    def _basic_lazy(self, parts: tuple[Node, ...], ends_group: bool) -> Iterator[Finding]:
        """Here `.*?` may well mean "up to the question mark", as in a URL or in `<?xml.*?>`."""
        if re.search(r"(?<![*+])\?|http|://|\?[\w-]+=|&", self._typed):
            return
        for index in range(1, len(parts)):
            if not self._is_literal(parts[index], "?"):
                continue
            start = index - 1 - (index > 1 and self._is_literal(parts[index - 1], "+"))
            is_repeated = isinstance(parts[start], Repeat) or start == index - 2
            before = [part for part in parts[:start] if not isinstance(part, Anchor)]
            after = parts[index + 1 : index + 2]
            is_enclosed = before and isinstance(after[0], Literal) if after else ends_group
            if _unrepeated(parts[start]) == _ANY and is_repeated and is_enclosed:
                yield self._lazy(_unrepeated(parts[start]), parts[index], "is a question mark")

    def _bare_repeats(self, parts: tuple[Node, ...]) -> Iterator[Finding]:
        if "+" not in self._typed and "{" not in self._typed:
            return
        for index, item in enumerate(parts[:-1]):
            is_set = isinstance(item, Bracket) and not self._only_quotes(item)
            is_blank = item == Literal(" ") and self._typed in _BARE_SPACES
            if not (is_set or is_blank) or isinstance(parts[index + 1], Repeat):  # As in `[ab]+*`.
                continue
            span = _span(parts[index + 1]).but(end=_span(parts[-1]).end)
            rest = self._source.text(span)
            if count := re.match(r"\{(?=,?\d)(\d*)((?:,\d*)?)\}", rest):
                least = count[1] or "0"
                yield from self._bare(count[0], rf"\{{{least}{count[2]}\}}", span)
            elif rest.startswith("+") and not self._means_plus(item, parts[index + 2 :]):
                yield from self._bare("+", r"\{1,\}", span)

    def _bare_question_marks(self, parts: tuple[Node, ...]) -> Iterator[Finding]:
        """Only after what is often optional. `page.php?id=` and `"?>` mean what they say."""
        if "?" not in self._typed or "?" in self._replacement or re.search(r"\[\^?\?", self._typed):
            return
        for item, mark in pairwise(parts):
            if not self._is_literal(mark, "?"):
                continue
            before = self._source.text(_span(self._pattern).but(end=_span(mark).start))
            after = self._typed[len(before) + 1 :]
            is_set = isinstance(item, Bracket) and item != _ANY and not self._only_quotes(item)
            is_usual = re.search(r"(?<!\$)#$|^\^[; -]$|\\r$|\bhttps$", before)
            if is_usual or (is_set and not re.match(r">|[\w-]+=|\$?$", after)):
                yield from self._bare("?", r"\{0,1\}", _span(mark))

    def _only_quotes(self, item: Bracket) -> bool:
        """Whether the brackets just make one character plain, as in `[$]{1}`."""
        typed = self._source.typed(item)
        return len(typed) == len("[$]") and not typed[1].isspace()

    def _means_plus(self, item: Node, after: tuple[Node, ...]) -> bool:
        """As in `[0-9]+[0-9]`, `[0-9]+00:00`, `[cg]++` and `\\s+=`. `.+?` is another finding."""
        if not isinstance(item, Bracket):
            return "+" in self._replacement
        following = _unrepeated(after[0]) if after else None
        is_blank = item.classes in (("space",), ("blank",)) and not item.negated
        return (
            following in (item, Literal("+"))
            or (item in _DIGITS and isinstance(following, Literal) and following.char.isdigit())
            or (following == Literal("=") and is_blank)
            or (following == Literal("?") and item == _ANY)
        )

    def _bare_choice(self, parts: tuple[Node, ...]) -> Iterator[Finding]:
        """Code has `(a || b)`, `(a | b)` and `$(a|b)`, so those are left alone."""
        if "|" not in self._typed or "|" in self._replacement or re.search(r"\\[(|]", self._typed):
            return
        # One character for each part, so that an index in this is one in `parts`.
        chars = "".join(
            [p.char if isinstance(p, Literal) else "x" for p in map(_unrepeated, parts)]
        )
        for match in re.finditer(r"(?<!\$)\([^()|]+(?:\|[^()|]+)+\)", chars):
            if " | " not in match[0]:
                span = _span(parts[match.start()]).but(end=_span(parts[match.end() - 1]).end)
                remedy = self._choice_remedy()
                yield Finding("bare-operator", f"( | ) are plain characters here; {remedy}", span)

    def _bare(self, operator: str, escaped: str, rest: Span) -> Iterator[Finding]:
        """Whoever escapes the operator elsewhere in the pattern knows the difference."""
        if "\\" + operator[0] not in self._typed and "]" + operator not in self._replacement:
            message = f"{operator} is plain text here, not a repeat; {self._remedy(escaped)}"
            yield Finding("bare-operator", message, rest.but(end=rest.start + len(operator)))

    def _remedy(self, escaped: str) -> str:
        if late := self._call.line.last("regexp_extended"):
            return f"put {late.spelling} before the script, since it applies only to what follows"
        return f"write {escaped}, or use -E" if self._may_switch("()|") else f"write {escaped}"

    def _choice_remedy(self) -> str:
        if self._call.line.has("regexp_extended"):
            return self._remedy("")
        remedy = r"write \( \| \)"
        if r"pattern \|" in self._call.lacking:
            remedy = "write one command for each"
        return f"{remedy}, or use -E" if self._may_switch("") else remedy

    def _or_perl(self) -> str:
        """The offer of -P, where it is to be had, and would change nothing else."""
        line = self._call.line
        if not self._call.is_ours or line.has("posix") or not self._may_switch("()|"):
            return ""
        extended = line.last("regexp_extended")
        return f", or use -P in place of {extended.spelling}" if extended else ", or use -P"

    def _may_switch(self, plain: str) -> bool:
        """Whether the script would keep its meaning in another syntax, but for this mistake.

        `plain` are the characters that must not turn into operators in this pattern.
        """
        if any(pattern is not self._pattern for pattern in self._bound_to_syntax):
            return False
        return not _is_bound_to_syntax(self._source, self._pattern, plain)

    def _is_literal(self, node: Node, char: str) -> bool:
        return node == Literal(char) and self._source.typed(node) == char
