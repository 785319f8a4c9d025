"""Find the sed calls in shell code, and the systems that can reach each."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, pairwise, takewhile

import tree_sitter_bash
from tree_sitter import Language, Node, Parser

from gsed_py.check.calls import Found, SedCall, Unread
from gsed_py.check.systems import ALPINE, GNU, LINUX, NONE, Branches, Host
from gsed_py.check.words import ANY_UNKNOWN, UNKNOWN, UNKNOWN_SED, Excerpt, QuotingError, read_words

SHELL = re.compile(r"(ba|da|a|k|mk|z)?sh|bats")
# Where a call may be, and where one seems to be in text that cannot be parsed.
_MENTION = re.compile(rf"sed(?<![^\Wgn_]sed)(?![/-])|SED(?<![^\WG_]SED)|{UNKNOWN_SED}")
_SEEMING_CALL = re.compile(
    rf"""(sed((?<![^\Wg]sed)(?<![.-]sed)|(?<=\\nsed))|SED(?<=\$SED)|{UNKNOWN_SED})[ \t]+"""
    r"""(--?[A-Za-z]|['"$\\/]|s[^\w\s]|[\d,]+[dpqs]\b)"""
)
# The name of a command that is `$SED_INPLACE`, `${X:-sed}` or `$(which sed)`.
_VARIABLE = re.compile(
    rf"""(?i)"?(\$(\w+_)?g?sed(i|_\w+)?|\$\{{.*\}}|(\$\(|`)(which|command) .*|.?{UNKNOWN_SED})"?"""
)
# tree-sitter counts bytes, and stumbles over a `$` that expands nothing. It sees `_` for both.
_MASKED = re.compile(r"""[^\x01-\x7f]|(?<!\$)\$(?![\w{('"@*#?$!-])""")
_OWN_SED = re.compile(
    r"(?m)^(?![ \t]*#).*(alias sed=|function sed\b|(?<![\w-])sed *\(\)|/gnubin\b)"
)
_PRINTS_CODE = re.compile(
    r"(?s)(echo|printf)\s.*['\"]\s*(>>?\s*(?!/dev/)[^&\s>]|\|\s*(sudo )?(ba)?sh\b)"
)
_BACKQUOTES = re.compile(r"(?s)`(?:\\.|[^`\\])*`|\\.")  # An escaped one opens nothing.
_FIND_RUNS = ("-exec", "-execdir", "-ok", "-okdir")
_OPTION_C = "-[a-z]*c[a-z]*"
_OWNERS = ("command", "heredoc_body", "variable_assignment", "ERROR")
_IN_VARIABLE = "a variable names the command"
_UNPARSED = "the shell code does not parse"
_IN_TEXT = "sed is in text that may be run later"
_PARSER = Parser(Language(tree_sitter_bash.language()))

# Commands that run another, with their options that take a value.
_WRAPPERS = {
    **dict.fromkeys(("busybox", "chroot", "command", "gosu", "nohup", "setsid", "su-exec"), ""),
    "doas": "-u -C",
    "env": "-u -C --unset --chdir",
    "exec": "-a",
    "fakeroot": "-i -s",
    "flock": "-w -E --timeout",
    "ionice": "-c -n",
    "nice": "-n",
    "runuser": "-u -g",
    "stdbuf": "-i -o -e",
    "sudo": "-u -g -h -p -C -D -R -T -U --user --group",
    "time": "-f -o",
    "timeout": "-k -s --signal --kill-after",
    "xargs": "-a -d -E -I -J -L -n -P -s --arg-file --delimiter --max-args --max-procs",
}
_WITH_OPERAND = ("chroot", "flock", "gosu", "su-exec", "timeout")  # It comes before the command.
_RUNNERS = ("sed", "gsed", "find", "sh", "bash", *_WRAPPERS)
# Commands that print, search or install the word `sed`.
_RUNS_NO_ARGUMENT = re.compile(
    r"(git |\W )?(\S*/)?(?!\w*(run|exec|cmd|eval))\w*(echo|print|grep|log|warn|error|info|die|msg)"
    r"\w* |: |\S+ (-\S+ )*(install|add|purge|remove) "
)


def calls_in(script: Excerpt, host: Host) -> Iterator[Found]:
    if _MENTION.search(script.text):
        has_own_sed = _OWN_SED.search(script.text)
        yield from _Script(script, host.within(NONE) if has_own_sed else host).calls()


def seeming_calls(text: Excerpt, reason: str = _IN_TEXT) -> Iterator[Unread]:
    """For text that we cannot read as shell code."""
    for found in _SEEMING_CALL.finditer(text.text):
        yield Unread(text.places[found.start()], reason)


def program_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1].removesuffix(".exe")


def calls_of_command(words: list[Excerpt], host: Host) -> Iterator[Found]:
    """The calls that one command makes, itself or through others."""
    if not words:
        return
    name, arguments = program_name(words[0].text), words[1:]
    pairs = pairwise(word for word in words if word.text != "--")
    code = [after for before, after in pairs if re.fullmatch(_OPTION_C, before.text)]
    if name in ("sed", "gsed"):
        is_gnus = name == "gsed" or "/gnu-sed/" in words[0].text  # Homebrew's names for it.
        yield SedCall(words[0].place, arguments, Host(GNU, is_named=True) if is_gnus else host)
    elif code and (SHELL.fullmatch(name) or name == "su"):
        yield from calls_in(code[0], host)
    elif name in ("eval", "trap") and arguments:
        yield from calls_in(_spaced(arguments if name == "eval" else arguments[:1]), host)
    elif name in ("find", "gfind"):
        for at in (at for at, word in enumerate(words) if word.text in _FIND_RUNS):
            command = takewhile(lambda word: word.text not in (";", "+"), words[at + 1 :])
            yield from calls_of_command([word.replace(r"\{\}", UNKNOWN) for word in command], host)
    elif not ANY_UNKNOWN.sub("", name) and arguments and program_name(words[1].text) in _RUNNERS:
        yield from calls_of_command(arguments, host)  # As in `$SUDO sed`.
    elif name in _WRAPPERS and not (code and name in ("flock", "runuser")):
        hosts = {"busybox": Host(ALPINE, is_named=True), "chroot": host.within(LINUX)}
        yield from calls_of_command(_wrapped(name, arguments), hosts.get(name, host))
    elif not _RUNS_NO_ARGUMENT.match(_spaced(words).text):
        yield from seeming_calls(_spaced(words), "sed is handed to another command")


def _spaced(words: list[Excerpt]) -> Excerpt:
    parts = [part for word in words for part in (word, Excerpt.at(word.places[-1], " "))]
    return Excerpt.joined(parts)


def _wrapped(name: str, words: list[Excerpt]) -> list[Excerpt]:
    """The command that a wrapper runs."""
    at, operands = 0, _WITH_OPERAND.count(name)
    # An expansion is taken for the operand, or for options if there is none.
    while at < len(words) and re.match("-" if operands else r"-|\w+=|\W$", words[at].text):
        option = words[at].text
        last_option = option if option.startswith("--") else "-" + option[-1]
        takes_value = option.startswith("-") and last_option in _WRAPPERS[name].split()
        at += 2 if takes_value and re.fullmatch(r"-[\w-]+", option) else 1
    options, command = " ".join(word.text for word in words[:at]), words[at + operands :]
    if name == "command" and re.search("[vV]", options):
        return []
    if name != "xargs" or not command:
        return command
    if found := re.search(r"(?:^| )(?:-[0rt]*(?:[IJ] ?|i)|--replace=?)(\S*)", options):
        return [word.replace(re.escape(found[1] or "{}"), UNKNOWN) for word in command]
    return [*command, Excerpt.at(command[-1].places[-1], UNKNOWN)]


class _Script:
    def __init__(self, script: Excerpt, host: Host) -> None:
        self._script = script
        self._host = host
        # In a here-document it overlooks an indented `$(`, so the blanks go behind that.
        shown = re.sub(r"\n([ \t]+)\$\((?!\()", r"\n$(\1", _MASKED.sub("_", script.text))
        self._root = _PARSER.parse(shown.encode()).root_node
        self._branches = Branches(script.text)
        self._read_command = cache(self._words_of)

    def calls(self) -> Iterator[Found]:
        searches: dict[int, Iterable[Found]] = {}  # One for all the mentions in a piece of code.
        for mention in _MENTION.finditer(self._script.text):
            try:
                searches.setdefault(*self._search_at(mention.start()))
            except QuotingError:
                yield Unread(self._script.places[mention.start()], _UNPARSED)
        yield from chain.from_iterable(searches.values())

    def _search_at(self, at: int) -> tuple[int, Iterable[Found]]:
        """The start of the code that a mention is in, and its calls, which are found lazily."""
        path = list(self._nodes_around(at))
        if path[0].type == "comment":
            return at, []
        host = self._host.within(self._branches.reaching(path))
        owner = next((node for node in path if node.type in _OWNERS), self._root)
        if owner.type == "ERROR" and path[1:] and path[1].type == "command_name":
            owner = path[1]  # The fault lies in what surrounds the command.
        name = next((node for node in path if node.type == "command_name"), None)
        if name and _VARIABLE.fullmatch(self._branches.text_of(name)):
            return at, [Unread(self._script.places[name.start_byte], _IN_VARIABLE)]
        if backquoted := self._backquoted(at, path):
            return backquoted[0], calls_in(backquoted[1], host)
        if owner.type in ("command", "command_name") and at < self._read_command(owner)[1]:
            return owner.start_byte, self._calls_of(owner, host)
        if owner.type == "heredoc_body":
            return owner.start_byte, self._calls_in_here_document(owner, host)
        is_text = owner.type != "command" and not owner.has_error
        unread = Unread(self._script.places[at], _IN_TEXT if is_text else _UNPARSED)
        return at, [unread] if _SEEMING_CALL.match(self._script.text, at) else []

    def _nodes_around(self, at: int) -> Iterator[Node]:
        """The innermost comes first."""
        node = self._root.descendant_for_byte_range(at, at + 1)
        while node:
            yield node
            node = node.parent

    def _end_of(self, start: int) -> int:
        for node in self._nodes_around(start):
            if node.type.endswith(("expansion", "substitution")) and not node.has_error:
                return node.end_byte
            if node.start_byte < start - 1:
                break
        raise QuotingError

    def _words_of(self, command: Node) -> tuple[list[Excerpt], int]:
        """With its end, which tree-sitter sometimes puts a line too late."""
        name = command.child_by_field_name("name") or command
        return read_words(self._script, name.start_byte, self._end_of)

    def _calls_of(self, command: Node, host: Host) -> Iterator[Found]:
        words, _ = self._read_command(command)
        statement = command.parent or command
        is_passed_on = statement.type in ("pipeline", "redirected_statement")
        if is_passed_on and _PRINTS_CODE.match(self._branches.text_of(statement)):
            return seeming_calls(_spaced(words))
        return calls_of_command(words, host)

    def _backquoted(self, at: int, path: list[Node]) -> tuple[int, Excerpt] | None:
        """The start and the code of the outermost `...` around an offset, without its escapes.

        tree-sitter leaves those in, and overlooks backquotes in here-documents and in `${x:-}`.
        """
        for node in reversed(path):
            is_backquoted = node.type == "command_substitution" and "`" in node.children[0].type
            if not (is_backquoted or node.type == "expansion" or self._is_expanded_document(node)):
                continue
            escapes = r"\\[$`\\\"]" if node.parent and node.parent.type == "string" else r"\\[$`\\]"
            for found in _BACKQUOTES.finditer(self._script.text, node.start_byte, node.end_byte):
                if found.start() < at < found.end() - 1:
                    code = self._script.cut(found.start() + 1, found.end() - 1)
                    return found.start(), code.replace(escapes, lambda pair: pair[1])
        return None

    def _is_expanded_document(self, node: Node) -> bool:
        redirection = node.parent if node.type == "heredoc_body" else None
        return bool(redirection and re.match(r"\d*<<-?\s*\w", self._branches.text_of(redirection)))

    def _calls_in_here_document(self, body: Node, host: Host) -> Iterator[Found]:
        """It is code if a shell reads it."""
        text, operator = self._script.text, (body.parent or body).start_byte
        reader = text[text.rfind("\n", 0, operator) + 1 : operator]
        code = self._script.cut(body.start_byte, body.end_byte)
        if re.fullmatch(rf"\s*(sudo\s+)?(\S*/)?({SHELL.pattern})(\s+-\w*)*\s*", reader):
            if self._is_expanded_document(body):
                code = code.replace(r"\\[$`\\]|\$\w+|\$\{.*?\}|\$\(.*?\)|`.*?`", _expanded)
            yield from calls_in(code, host)
        else:  # Its substitutions are found as commands of their own.
            substitutions = r"(?s)`.*?`|\$\(.*?\)" if self._is_expanded_document(body) else "(?!)"
            yield from seeming_calls(code.replace(substitutions, UNKNOWN))


def _expanded(typed: str) -> str:
    return typed[1] if typed.startswith("\\") else UNKNOWN
