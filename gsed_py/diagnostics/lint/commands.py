"""Mistakes in the options, in the arguments of commands, and in the order of the commands."""

import re
from collections.abc import Iterable, Iterator

from gsed_py.arguments.scanner import Given
from gsed_py.diagnostics.lint import Call, Finding, Report
from gsed_py.diagnostics.source import Source
from gsed_py.errors import ScriptError, SedError
from gsed_py.mode import GNU
from gsed_py.pattern.syntax import tree
from gsed_py.script import commands as table
from gsed_py.script import program
from gsed_py.script.facts import Facts, Flow
from gsed_py.script.parser import Parser
from gsed_py.script.program import Command, Piece, Substitute, Transliterate, WithText, patterns_of
from gsed_py.text import Locale
from gsed_py.text.printable import clip, escaped
from gsed_py.value import Span

_LONGEST_QUOTE = 24  # Columns of the script that a message repeats.
_MOST_TRIES = 16  # Of places where a command may begin, and of missing braces: each is a parse.
# A table's header, such as `name;x;y;z`. Its last field may spell a command by chance.
_FIELDS = r"[^;]*(?:;[^\W\d][\w ]*){2,}"
_NEWLINES = (tree.Literal("\n"), tree.Bracket(ranges=((ord("\n"), ord("\n")),)))
# Options that a suffix may spell, each once. A longer suffix, such as `sure`, is taken for a word.
_OPTION_LETTERS = r"(?!.*(.).*\1|.*[ef].*[ef])[nErsuzPef]{1,3}"
_TAKE_SCRIPT = frozenset("ef")
_N_DROPS = "-n would drop every line that the script does not print"
_WITHIN_A_LINE = "match the line alone, as in /^text$/, or /^$/ for an empty one"


def check(call: Call) -> Iterator[Finding]:
    source, line = call.source, call.line
    yield from _check_options(call)
    for command in source.commands:
        yield from _swallowed(source, command, depth=0)
        meant = address_with_slashes(source.typed(command))
        if meant and not source.text(source.argument(command)).startswith("/"):  # `/a/i/d`
            message = f"the second / ends the address, and the command is {command.name}"
            yield Finding("slash-in-address", f"{message}; write {meant}", source.letter(command))
        if isinstance(command, Transliterate):
            yield from _range_in_y(source, command)
    is_quiet_by_comment = source.program.quiet and not line.has("quiet")
    if is_quiet_by_comment and (comment := re.match(r"#n\w+", source.program.pieces[0].text)):
        message = "a script that starts with #n prints only what it asks for; put a blank after #"
        yield Finding("quiet-comment", message, Span(0, 0, comment.end()))
    if call.is_whole:
        facts = Facts(source.commands, line.separator)
        if facts.separator == "\n":
            yield from _newlines(call, facts)
        if in_place := line.last("in_place"):
            yield from _empties_file(call, facts, in_place)
        yield from _unreachable(source, facts)
        yield from _unused_labels(source, facts.flow)


def _check_options(call: Call) -> Iterator[Finding]:
    in_place = call.line.last("in_place")
    suffix = in_place.values[0] if in_place and in_place.spelling == "-i" else ""
    if in_place and re.fullmatch(_OPTION_LETTERS, suffix):
        message = f"-i{suffix} takes {suffix} for a suffix, and leaves a backup named FILE{suffix}"
        remedy = _options_apart(in_place, call)
        yield Finding("suffix-is-option", f"{message}; {remedy}", word=in_place.word)
    if (length := call.l_without_number) and call.targets != {"macos"}:
        taken = escaped(length.values[0])
        message = f"-l takes `{taken}` for the length of lines; leave -l out"
        letters = taken if re.fullmatch("-?[a-zA-Z]+", taken) else ""
        is_quiet = "n" in letters or call.line.has("quiet")
        if is_quiet and (in_place or "i" in letters) and not _prints_lines(call.source):
            message += f", and -n too, since {_N_DROPS}"
        yield Finding("swallowed-option", message, word=length.word)


def _options_apart(in_place: Given, call: Call) -> str:
    """The remedy for `-in` and its kin. It leaves out each letter that would do harm."""
    if "-iSUFFIX" in call.lacking:
        return "write to a new file, and move that"
    letters = set(in_place.values[0])
    if call.targets - {"gnu"}:
        letters -= set("suzP")
    if call.script_word != in_place.word + 1:
        letters -= _TAKE_SCRIPT
    caveats = ", which keeps only what the script prints" if "n" in letters else ""
    if "n" in letters and not _prints_lines(call.source):
        letters.remove("n")
        caveats = f", since {_N_DROPS}"
    if "z" in letters and not _is_safe_on_whole_text(call.source.commands):
        letters.remove("z")
        caveats += ", and add -z only if the script is to take the whole file for one line"
    remedy = "write -i.bak" if "-i" in call.lacking else "write -i"
    if letters:
        remedy += " -" + "".join(sorted(letters - _TAKE_SCRIPT) + sorted(letters & _TAKE_SCRIPT))
    return remedy + caveats


def _prints_lines(source: Source) -> bool:
    flow = Facts(source.commands).flow
    commands = [source.commands[index] for index in flow.reachable() - {flow.end}]
    return any(c.name in "pP" or (isinstance(c, Substitute) and c.prints) for c in commands)


def address_with_slashes(text: str) -> str | None:
    """What was meant by a command such as `/usr/include/d`, which inserts `nclude/d`."""
    path = r"\^?/?[\w.-]+/[\w.-]+(?:/[\w.-]*)*\$?"
    found = re.fullmatch(rf"(\d+,|)/({path})/(!?[dp])", text, re.ASCII)
    return rf"{found[1]}\|{found[2]}|{found[3]}" if found else None


def swallowed_braces(
    error: SedError, pieces: Iterable[Piece | Command], locale: Locale
) -> Report | None:
    """If the error is for want of a `}`: the arguments that have taken one, if there are such."""
    if error.message != "unmatched `{'":
        return None
    for missing in range(1, _MOST_TRIES):
        if source := _if_sound([*pieces, Piece("}" * missing)], locale):
            break
    else:
        return None
    depth = 0
    findings: list[Finding] = []
    for command in source.commands:
        if isinstance(command, program.Brace):
            depth += 1
        elif table.COMMANDS[command.name].syntax == "close":
            depth -= 1
        findings += _swallowed(source, command, depth)
    return Report(source, tuple(findings)) if findings else None


def parsed(pieces: Iterable[Piece | Command], locale: Locale) -> Source:
    return Source(Parser(locale, pieces).finish(GNU), locale)


def _if_sound(pieces: Iterable[Piece | Command], locale: Locale) -> Source | None:
    try:
        return parsed(pieces, locale)
    except ScriptError:
        return None


def _swallowed(source: Source, command: Command, depth: int) -> Iterator[Finding]:
    """A file name or a text runs to the end of its line, whatever it holds."""
    is_text = isinstance(command, WithText)
    if not (command.span and (is_text or getattr(command, "path", None))):
        return
    argument = source.argument(command)
    if isinstance(command, Substitute):
        argument = source.flags(command)
    if "\n" in source.text(argument):  # A text on lines of its own is meant as text.
        return
    tries = 1 if is_text and re.fullmatch(_FIELDS, source.text(argument)) else _MOST_TRIES
    # The `;` of `\;` or of `&lt;` is meant as text.
    for match, span in source.find(r"\\.|&#?\w+;|[;}]", argument)[:tries]:
        rest = span.but(end=argument.end)
        if match[0] in (";", "}") and _is_script(source, rest, depth, is_text):
            quoted = clip(source.printable(source.text(rest)), _LONGEST_QUOTE)
            message = f"`{quoted}` becomes part of the {'text' if is_text else 'file name'}"
            remedy = f"end the {command.name} command with a newline, or start another -e"
            yield Finding("swallowed-command", f"{message}; {remedy}", rest)
            return


def _is_script(source: Source, rest: Span, depth: int, is_text: bool) -> bool:
    """Whether the rest would be commands, inside at most `depth` brace groups."""
    text = source.text(rest)
    targets = re.findall(r"(?=[btT][ \t]*([^\s;}#]+))", text)
    labels = [f"\n:{label}" for label in targets if label in source.labels]
    for opened in range(min(depth, text.count("}")) + 1):
        piece = source.piece(rest).but(text="{" * opened + text + "".join(labels))
        if inner := _if_sound([piece], source.locale):
            if not is_text:  # Hardly any file has a `;` in its name, but many a text has one.
                return True
            commands = inner.commands[opened : len(inner.commands) - len(labels)]
            return bool(commands) and all(_is_surely_a_command(inner, c) for c in commands)
    return False


def _is_surely_a_command(source: Source, command: Command) -> bool:
    """After the `;` of `color: red; width: 0` or `i<n; i++`, there is a command only by chance."""
    argument = source.text(source.argument(command))
    match command:
        case WithText() | program.WithFile():
            return bool(command.selector.first and re.match(r"\\| +[^ =+*<>.-]", argument))
        case Substitute() | Transliterate():
            return argument[0] in "/|,#:@!%~"
        case _:
            return table.COMMANDS[command.name].syntax != "label"


def _range_in_y(source: Source, command: Transliterate) -> Iterator[Finding]:
    ranges = r"\[?(?:a-z|A-Z|0-9|a-f|A-F|a-m|n-z|A-M|N-Z)+\]?"
    if re.fullmatch(ranges, command.source):
        meaning = f"{command.source} stands for just those {len(command.source)} characters"
        message = f"y has no ranges, so {meaning}; list each one"
        yield Finding("range-in-y", message, source.argument(command))


def _newlines(call: Call, facts: Facts) -> Iterator[Finding]:
    source = call.source
    if facts.may(table.ADDS_SEPARATOR) and facts.has_empty_pattern:
        return  # `//` may use any pattern again, later.
    after_adding = []
    for index, effects in enumerate(facts.effects_at):
        if table.ADDS_SEPARATOR in effects:
            after_adding += facts.flow.after_running(index)
    with_newline = facts.flow.reachable(after_adding)
    remedy = "join the next line to it with $!N first"
    if len(source.commands) > 1:  # The others would act on both lines.
        remedy += ", in a run that does nothing else"
    if _is_safe_on_whole_text(source.commands):
        whole = "start the script with H;1h;$!d;x;" if "--null-data" in call.lacking else "use -z"
        remedy = f"to see all lines at once, {whole}"
    fault = "this never matches, since a line is read without its newline"
    for index, command in enumerate(source.commands):
        if index in with_newline or not command.span:
            continue
        if isinstance(command, Transliterate) and command.source == "\n":
            yield Finding("newline-never-matches", f"{fault}; {remedy}", source.argument(command))
        for pattern in patterns_of(command):
            if not (pattern and pattern.tree and (pattern.perl or "\n" in pattern.text)):
                continue
            if node := _needed_newline(pattern.tree):
                # After $!N, `/^\n/d` would also delete the line after each empty one.
                is_address = pattern is not getattr(command, "pattern", None)
                is_at_edge = re.search(r"^\^?\n|\n\$?\Z", pattern.text)
                advice = _WITHIN_A_LINE if is_address and is_at_edge else remedy
                yield Finding("newline-never-matches", f"{fault}; {advice}", node.span)


def _is_safe_on_whole_text(commands: tuple[Command, ...]) -> bool:
    """With all lines taken for one, `/a/d` would delete them all, and `s/#.*\\n//` most."""
    match commands:
        case [Transliterate(selector=selector)]:
            return not selector.first
        case [Substitute(selector=selector, pattern=tree.Pattern(tree=tree.Node() as root))]:
            sets = [node for node in tree.walk(root) if isinstance(node, tree.Bracket)]
            return not (selector.first or any(node.negated for node in sets))
        case _:
            return False


def _needed_newline(node: tree.Node) -> tree.Node | None:
    """A newline that the node cannot match without."""
    match node:
        case tree.Sequence(parts):
            return next(filter(None, map(_needed_newline, parts)), None)
        case tree.Choice(parts):
            needed = list(map(_needed_newline, parts))
            return needed[0] if all(needed) else None
        case tree.Group(body) | tree.Lazy(body) | tree.Look(body, negated=False):
            return _needed_newline(body)
        case tree.Repeat(body, least):
            return _needed_newline(body) if least else None
        case _:
            return node if node in _NEWLINES else None


def _empties_file(call: Call, facts: Facts, in_place: Given) -> Iterator[Finding]:
    source, flow = call.source, facts.flow
    reachable = flow.reachable()
    if any(_prints_by_itself(facts.effects_at[index]) for index in reachable - {flow.end}):
        return
    causes, remedies = [], []
    if quiet := call.line.last("quiet"):
        causes.append(f"nothing is printed under {quiet.spelling}")
        remedies.append(f"drop {quiet.spelling}")
    if source.program.quiet:
        causes.append("nothing is printed after #n")
        remedies.append("put a blank after the #")
    if flow.end not in reachable:
        causes.append("no line is printed")
        remedies.append("give the command that drops the lines an address")
    if causes:
        remedy = ", and ".join(remedies)
        message = f"editing in place empties each file, since {causes[0]}; {remedy}"
        yield Finding("empties-file", message, word=(quiet or in_place).word)


def _prints_by_itself(effects: frozenset[str]) -> bool:
    """`n` and `q` print only what the end of the cycle would, so not under -n."""
    is_automatic = table.READS_INPUT in effects or table.QUITS in effects
    return table.QUEUES in effects or (table.PRINTS in effects and not is_automatic)


def _unreachable(source: Source, facts: Facts) -> Iterator[Finding]:
    """One finding for each stretch of commands."""
    reachable = facts.flow.reachable()
    last: Command | None = None  # The one before the stretch.
    for index, command in enumerate(source.commands):
        if index in reachable:
            last = command
        elif last and facts.effects_at[index]:
            message = (
                f"this never runs, since no line gets past the {last.name} before it; "
                f"remove it, or give the {last.name} an address"
            )
            yield Finding("unreachable", message, command.span)
            last = None


def _unused_labels(source: Source, flow: Flow) -> Iterator[Finding]:
    labelled = {i: c for i, c in enumerate(source.commands) if isinstance(c, program.Labelled)}
    named = {labelled[index].label for index in flow.jumps}
    for index, command in labelled.items():
        if index in flow.jumps or index in flow.used_labels:
            continue
        label = source.printable(command.label)
        if command.label in named:
            message = f"every jump to {label} goes to a later label of that name; rename one"
        else:
            message = f"nothing jumps to {label}; remove it, or name it after a b or t"
        yield Finding("unused-label", message, command.span)
