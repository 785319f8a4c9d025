"""The syntax of other tools in a pattern or a replacement, which sed reads as something else."""

import re
from collections.abc import Iterator
from itertools import pairwise

from gsed_py.diagnostics.lint import Call, Finding
from gsed_py.diagnostics.source import Source, span_of
from gsed_py.pattern.syntax import tree
from gsed_py.pattern.syntax.tree import Bracket, Group, Literal, Node, Pattern, Repeat, Sequence
from gsed_py.script.program import Substitute, patterns_of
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
_ONE_FOR_EACH = "write one command for each"
_LISTS = "abcdefghijklmnopqrstuvwxyz aeiouy 01234567890"  # A part of one is no word.
_ANY = Bracket(negated=True)
_DIGITS = (Bracket(ranges=((ord("0"), ord("9")),)), Bracket(classes=("digit",)))
_BARE_SPACES = (" +", "^ +", " +$")  # Whole patterns. In a longer one, ` +` may be part of a sum.
# Escapes of Perl and the shell. `\end` is more likely TeX, and `s/1/\000/` adds two zeros.
_FOREIGN_IN_REPLACEMENT = r"\\033|\\e(?![a-zA-Z])|\\u(?=[a-fA-F]{0,3}\d)[\da-fA-F]{4}"
_FOREIGN_IN_PATTERN = _FOREIGN_IN_REPLACEMENT + (
    r"|\\0[0-7]{2}|\\u[\da-fA-F]{4}|\\[ux]\{[\da-fA-F]+\}|\\[pP]\{\w+\}"
)
_ASCII_RANGE = r"\\(?:x0?[01]|[do]0{0,2}[01])-\\(?:x7[fF]|d127|o177)"
_OWN_AMPERSAND = (
    r"\?[\w-]+=[^ \t&]*&(?=(?:amp;)?[\w-]+=)|://[^\s&]+\?[\w-]+=[^\s&]+&(?=\w)"  # In a URL.
    r"|\s&(?=&(?:\s|$))|[a-z]{2}&(?=&[a-z]{2})"  # The shell's &&.
    r"|(?:\s|\b\d)>&(?=[12]\b)|\w &(?=> ?/dev/null)"  # 2>&1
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
    """`place` is "pattern", "brackets" or "replacement", as in the names of features."""
    source = call.source
    if "\\" not in source.text(within):
        return
    suspects = _FOREIGN_IN_REPLACEMENT if place == "replacement" else _FOREIGN_IN_PATTERN
    for match, span in source.find(rf"({suspects})|\\.", within):
        typed = match[1]
        if not typed or typed[1] == source.delimiter(within):
            continue
        octal = typed.replace(r"\e", r"\033")
        is_control = re.match(r"\\0[0-3]", octal)
        if typed[1] in "pP":
            meant, remedy = "a class", "write one such as [[:alpha:]]"
        elif is_control and rf"{place} \x" not in call.lacking:
            meant, remedy = "a character", rf"write \x{int(octal[1:], 8):02x}"
        else:
            meant, remedy = "a character", "type the character itself"
        yield Finding("perl-escape", f"{typed} does not stand for {meant} here; {remedy}", span)


def _unrepeated(node: Node) -> Node:
    return node.body if isinstance(node, Repeat) else node


class _PatternCheck:
    def __init__(
        self, call: Call, pattern: Pattern, replacement: str, bound_to_syntax: list[Pattern]
    ) -> None:
        self._call = call
        self._source = source = call.source
        self._pattern = pattern
        self._bound_to_syntax = bound_to_syntax
        self._typed = source.typed(pattern)
        self._delimiter = source.delimiter(span_of(pattern))
        self._basic = source.piece(span_of(pattern)).syntax == "basic"
        self._replacement = replacement

    def run(self, root: Node) -> Iterator[Finding]:
        place = "brackets" if re.search(r"(?<!\\)\[[^]]*\\[0e]", self._typed) else "pattern"
        yield from _foreign_characters(self._call, span_of(self._pattern), place)
        nodes = list(tree.walk(root))
        group_ends = {span_of(node.body).end for node in nodes if isinstance(node, Group)}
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
                    if "?" in self._typed:
                        yield from self._basic_lazy(parts, span_of(node).end in group_ends)
                        yield from self._bare_question_marks(parts)
                    yield from self._bare_repeats(parts)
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
        for match, span in self._source.find(suspects, span_of(node)):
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
        found = "|" in typed and re.fullmatch(r"\[\^?([\w.]{2,}(?:\\?\|[\w.]{2,})+)\]", typed)
        words = re.split(r"\\?\|", found[1]) if found else []
        if all(len(word) < len("yes") or word.lower() in _LISTS for word in words):
            return
        if node.negated:
            remedy = "pass over the lines that have one of them, as in /word/!"
        elif self._delimiter == "|" or (self._basic and r"pattern \|" in self._call.lacking):
            remedy = _ONE_FOR_EACH
        else:
            group = "({})".format("|".join(words))
            remedy = "write " + (re.sub("[(|)]", r"\\\g<0>", group) if self._basic else group)
            if self._pattern.groups:
                remedy += ", and count it among the groups"
        message = f"brackets match one character, not one of these words; {remedy}"
        yield Finding("words-in-brackets", self._source.printable(message), node.span)

    def _lazy(self, body: Node, last: Node, effect: str) -> Finding:
        span = span_of(last).but(start=span_of(body).end)
        typed = self._source.printable(self._source.text(span))
        remedy = f"leave out what ends the match, as in <[^>]*>{self._or_perl()}"
        return Finding("lazy-repeat", f"{typed} is not lazy: the ? {effect}; {remedy}", span)

    def _basic_lazy(self, parts: tuple[Node, ...], ends_group: bool) -> Iterator[Finding]:
        """Here `.*?` may well mean "up to the question mark", as in a URL or in `<?xml.*?>`."""
        if re.search(r"(?<![*+])\?|http|://|\?[\w-]+=|&", self._typed):
            return
        for index in range(1, len(parts)):
            if not self._is_literal(parts[index], "?"):
                continue
            has_plus = index > 1 and self._is_literal(parts[index - 1], "+")
            start = index - 2 if has_plus else index - 1
            is_repeated = has_plus or isinstance(parts[start], Repeat)
            is_enclosed = ends_group
            if index + 1 < len(parts):
                follows_text = not all(isinstance(part, tree.Anchor) for part in parts[:start])
                is_enclosed = follows_text and isinstance(parts[index + 1], Literal)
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
            span = span_of(parts[index + 1]).but(end=span_of(parts[-1]).end)
            rest = self._source.text(span)
            if count := re.match(r"\{(?=,?\d)(\d*)((?:,\d*)?)\}", rest):
                least = count[1] or "0"
                yield from self._bare(count[0], rf"\{{{least}{count[2]}\}}", span)
            elif rest.startswith("+") and not self._means_plus(item, parts[index + 2 :]):
                yield from self._bare("+", r"\{1,\}", span)

    def _bare_question_marks(self, parts: tuple[Node, ...]) -> Iterator[Finding]:
        """Only after what is often optional. `page.php?id=` and `"?>` mean what they say."""
        if "?" in self._replacement or re.search(r"\[\^?\?", self._typed):
            return
        for item, mark in pairwise(parts):
            if self._is_literal(mark, "?") and self._looks_optional(item):
                yield from self._bare("?", r"\{0,1\}", span_of(mark))

    def _looks_optional(self, item: Node) -> bool:
        at = span_of(item).end - span_of(self._pattern).start
        up_to_mark, after = self._typed[:at], self._typed[at + 1 :]
        if after == ".*":  # That would match the item anyway: `#?` starts a kind of comment.
            return False
        if re.search(r"(?<!\$)#$|^\^([; v-]|# |\([\w #]+\))$|\\r$|\bhttps$", up_to_mark):
            return True
        if up_to_mark.endswith("-") and after.startswith(("[0-9", "[[:digit:")):
            return True
        if re.match(r">|[\w-]+=", after):
            return False
        if isinstance(item, Group):
            return not any(isinstance(node, Repeat) for node in tree.walk(item))
        if isinstance(item, Bracket) and item != _ANY and not self._only_quotes(item):
            ends_a_question = after in ("", "$") and re.search(r"a-z|\[:|\\w", up_to_mark)
            return not ends_a_question
        return bool(re.fullmatch(r"[A-Za-z]+\?[a-z]{1,2}", self._typed))  # `colou?r`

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
        chars = "".join(p.char if isinstance(p, Literal) else "x" for p in map(_unrepeated, parts))
        for match in re.finditer(r"(?<!\$)\([^()|]+(?:\|[^()|]+)+\)", chars):
            if " | " not in match[0]:
                span = span_of(parts[match.start()]).but(end=span_of(parts[match.end() - 1]).end)
                lacks_bar = r"pattern \|" in self._call.lacking
                remedy = self._remedy(_ONE_FOR_EACH if lacks_bar else r"write \( \| \)", "")
                yield Finding("bare-operator", f"( | ) are plain characters here; {remedy}", span)

    def _bare(self, operator: str, escaped: str, rest: Span) -> Iterator[Finding]:
        """Whoever escapes the operator elsewhere in the pattern knows the difference."""
        if "\\" + operator[0] not in self._typed and "]" + operator not in self._replacement:
            remedy = self._remedy(f"write {escaped}", "()|")
            message = f"{operator} is plain text here, not a repeat; {remedy}"
            yield Finding("bare-operator", message, rest.but(end=rest.start + len(operator)))

    def _remedy(self, in_basic_syntax: str, plain: str) -> str:
        if late := self._call.line.last("regexp_extended"):
            return f"put {late.spelling} before the script, since it applies only to what follows"
        return f"{in_basic_syntax}, or use -E" if self._may_switch(plain) else in_basic_syntax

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
