"""Find the sed calls in shell code, and the systems that can reach each."""

from __future__ import annotations

import re
from collections.abc import Iterator

import tree_sitter_bash
from tree_sitter import Language, Node, Parser

from gsed_py.check.calls import Found, SedCall, Unread
from gsed_py.check.systems import ALPINE, GNU, LINUX, NONE, Branches, Host
from gsed_py.check.words import (
    ANY_UNKNOWN,
    BACKQUOTED,
    UNKNOWN,
    UNKNOWN_SED,
    Excerpt,
    QuotingError,
    WordReader,
)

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
_OWN_SED = re.compile(r"alias sed=|function sed\b|sed(?<![\w-]sed) *\(\)|/gnubin\b")
_PRINTS_CODE = re.compile(
    r"(?s)(echo|printf)\s.*['\"]\s*(>>?\s*(?!/dev/)[^&\s>]|\|\s*(sudo )?(ba)?sh\b)"
)
_OWNERS = ("command", "heredoc_body", "variable_assignment", "ERROR")
_UNPARSED = "the shell code does not parse"
IN_TEXT = "sed is in text that may be run later"
_PARSER = Parser(Language(tree_sitter_bash.language()))

# Commands that run another: their options that take a value, and how many operands come first.
_WRAPPERS = {
    "busybox": ("", 0),
    "chroot": ("", 1),
    "command": ("", 0),
    "doas": ("-u -C", 0),
    "env": ("-u -C --unset --chdir", 0),
    "exec": ("-a", 0),
    "fakeroot": ("-i -s", 0),
    "flock": ("-w -E --timeout", 1),
    "gosu": ("", 1),
    "ionice": ("-c -n", 0),
    "nice": ("-n", 0),
    "nohup": ("", 0),
    "runuser": ("-u -g", 0),
    "setsid": ("", 0),
    "stdbuf": ("-i -o -e", 0),
    "su-exec": ("", 1),
    "sudo": ("-u -g -h -p -C -D -R -T -U --user --group", 0),
    "time": ("-f -o", 0),
    "timeout": ("-k -s --signal --kill-after", 1),
    "xargs": ("-a -d -E -I -J -L -n -P -s --arg-file --delimiter --max-args --max-procs", 0),
}
# Commands that print, search or install the word `sed`.
_RUNS_NO_ARGUMENT = re.compile(
    r"(\S+ )?(?!\w*(run|exec|cmd|eval))(\S*/)?\w*(echo|print|grep|log|warn|error|info|die|msg)\w* "
    r"|: |\S+ (-\S+ )*(install|add|purge|remove) "
)


def calls_in(script: Excerpt, host: Host) -> Iterator[Found]:
    if not _MENTION.search(script.text):
        return
    has_own_sed = _OWN_SED.search(script.text)
    yield from _Script(script).calls(host.within(NONE) if has_own_sed else host)


def seeming_calls(text: Excerpt, reason: str) -> Iterator[Unread]:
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
    code = [after for before, after in zip(words, arguments, strict=False) if _is_c(before.text)]
    if name in ("sed", "gsed"):
        is_gnus = name == "gsed" or "/gnu-sed/" in words[0].text  # Homebrew's names for it.
        yield SedCall(words[0].place, arguments, Host(GNU, is_named=True) if is_gnus else host)
    elif code and (SHELL.fullmatch(name) or name == "su"):
        yield from calls_in(code[0], host)
    elif name in ("eval", "trap") and arguments:
        yield from calls_in(_spaced(arguments if name == "eval" else arguments[:1]), host)
    elif name in ("find", "gfind"):
        for command in _executed_by_find(arguments):
            yield from calls_of_command(command, host)
    elif not ANY_UNKNOWN.sub("", name) and arguments and _is_known(arguments[0]):
        yield from calls_of_command(arguments, host)  # As in `$SUDO sed`.
    elif name in _WRAPPERS and not (code and name in ("flock", "runuser")):
        hosts = {"busybox": Host(ALPINE, is_named=True), "chroot": host.within(LINUX)}
        yield from calls_of_command(_wrapped(name, arguments), hosts.get(name, host))
    elif not _RUNS_NO_ARGUMENT.match(_spaced(words).text):
        yield from seeming_calls(_spaced(words), "sed is handed to another command")


def _is_known(program: Excerpt) -> bool:
    return program_name(program.text) in ("sed", "gsed", "find", "sh", "bash", *_WRAPPERS)


def _is_c(option: str) -> bool:
    return bool(re.fullmatch("-[a-z]*c[a-z]*", option))


def _spaced(words: list[Excerpt]) -> Excerpt:
    parts = [part for word in words for part in (word, Excerpt.at(word.places[-1], " "))]
    return Excerpt.joined(parts)


def _executed_by_find(words: list[Excerpt]) -> Iterator[list[Excerpt]]:
    command: list[Excerpt] | None = None
    for word in words:
        if command is None:
            command = [] if word.text in ("-exec", "-execdir", "-ok", "-okdir") else None
        elif word.text in (";", "+"):
            yield command
            command = None
        else:
            command.append(word.replace(r"\{\}", UNKNOWN))
    if command:
        yield command


def _wrapped(name: str, words: list[Excerpt]) -> list[Excerpt]:
    """The command that a wrapper runs."""
    with_value, operands = _WRAPPERS[name]
    at = 0
    # An expansion is taken for the operand, or for options if there is none.
    while at < len(words) and re.match("-" if operands else r"-|\w+=|\W$", words[at].text):
        option = words[at].text
        last_option = option if option.startswith("--") else "-" + option[-1]
        takes_value = option.startswith("-") and last_option in with_value.split()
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
    def __init__(self, script: Excerpt) -> None:
        self._script = script
        # In a here-document it overlooks an indented `$(`, so the blanks go behind that.
        shown = re.sub(r"\n([ \t]+)\$\((?!\()", r"\n$(\1", _MASKED.sub("_", script.text))
        self._root = _PARSER.parse(shown.encode()).root_node
        self._branches = Branches(script.text)
        self._commands: dict[Node, tuple[list[Excerpt], int]] = {}
        self._done: set[int] = set()  # The starts of what has been searched.

    def calls(self, host: Host) -> Iterator[Found]:
        for mention in _MENTION.finditer(self._script.text):
            try:
                yield from self._calls_at(mention.start(), host)
            except QuotingError:
                yield Unread(self._script.places[mention.start()], _UNPARSED)

    def _calls_at(self, at: int, host: Host) -> Iterator[Found]:
        path = list(self._nodes_around(at))
        if path[0].type == "comment":
            return
        owner = next((node for node in path if node.type in _OWNERS), self._root)
        if owner.type == "ERROR" and path[1:] and path[1].type == "command_name":
            owner = path[1]  # The fault lies in what surrounds the command.
        name = next((node for node in path if node.type == "command_name"), None)
        if name and _VARIABLE.fullmatch(self._branches.text_of(name)):
            yield Unread(self._script.places[name.start_byte], "a variable names the command")
        elif backquoted := self._backquoted(at, path):
            start, code = backquoted
            if self._is_new(start):
                yield from calls_in(code, self._host_at(path, host))
        elif owner.type in ("command", "command_name") and at < self._read_command(owner)[1]:
            if self._is_new(owner.start_byte):
                yield from self._calls_of(owner, self._host_at(path, host))
        elif owner.type == "heredoc_body":
            if self._is_new(owner.start_byte):
                yield from self._calls_in_here_document(owner, self._host_at(path, host))
        elif _SEEMING_CALL.match(self._script.text, at):
            is_text = owner.type != "command" and not owner.has_error
            yield Unread(self._script.places[at], IN_TEXT if is_text else _UNPARSED)

    def _is_new(self, start: int) -> bool:
        is_new = start not in self._done
        self._done.add(start)
        return is_new

    def _host_at(self, path: list[Node], host: Host) -> Host:
        return host.within(self._branches.reaching(path))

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

    def _read_command(self, command: Node) -> tuple[list[Excerpt], int]:
        """Its words and its end, which tree-sitter sometimes puts a line too late."""
        if command not in self._commands:
            name = command.child_by_field_name("name") or command
            reader = WordReader(self._script, name.start_byte, self._end_of)
            self._commands[command] = list(reader.words()), reader.at
        return self._commands[command]

    def _calls_of(self, command: Node, host: Host) -> Iterator[Found]:
        words, parent = self._read_command(command)[0], command.parent
        is_passed_on = parent and parent.type in ("pipeline", "redirected_statement")
        if parent and is_passed_on and _PRINTS_CODE.match(self._branches.text_of(parent)):
            return seeming_calls(_spaced(words), IN_TEXT)
        return calls_of_command(words, host)

    def _backquoted(self, at: int, path: list[Node]) -> tuple[int, Excerpt] | None:
        """The start and the code of the outermost `...` around an offset, without its escapes.

        tree-sitter leaves those in, and overlooks backquotes in here-documents and in `${x:-}`.
        """
        text = self._script.text
        for node in reversed(path):
            is_backquoted = node.type == "command_substitution" and "`" in node.children[0].type
            if not (is_backquoted or node.type == "expansion" or self._is_expanded_document(node)):
                continue
            escapes = r"\\[$`\\\"]" if node.parent and node.parent.type == "string" else r"\\[$`\\]"
            pairs = re.compile(rf"{BACKQUOTED.pattern}|\\.")
            for found in pairs.finditer(text, node.start_byte, node.end_byte):
                if found.start() < at < found.end() - 1:
                    code = self._script.cut(found.start() + 1, found.end() - 1)
                    return found.start(), code.replace(escapes, lambda pair: pair[1])
        return None

    def _is_expanded_document(self, node: Node) -> bool:
        if node.type != "heredoc_body" or not node.parent:
            return False
        return bool(re.match(r"\d*<<-?\s*\w", self._branches.text_of(node.parent)))

    def _calls_in_here_document(self, body: Node, host: Host) -> Iterator[Found]:
        """It is code if a shell reads it."""
        text = self._script.text
        operator = (body.parent or body).start_byte
        reader = text[text.rfind("\n", 0, operator) + 1 : operator]
        code = self._script.cut(body.start_byte, body.end_byte)
        if re.fullmatch(rf"\s*(sudo\s+)?(\S*/)?({SHELL.pattern})(\s+-\w*)*\s*", reader):
            if self._is_expanded_document(body):
                code = code.replace(r"\\[$`\\]|\$\w+|\$\{.*?\}|\$\(.*?\)|`.*?`", _expanded)
            yield from calls_in(code, host)
        else:  # Its substitutions are found as commands of their own.
            substitutions = r"(?s)`.*?`|\$\(.*?\)" if self._is_expanded_document(body) else "(?!)"
            yield from seeming_calls(code.replace(substitutions, UNKNOWN), IN_TEXT)


def _expanded(typed: str) -> str:
    return typed[1] if typed.startswith("\\") else UNKNOWN
