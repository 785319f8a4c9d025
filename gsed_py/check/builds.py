"""Find the shell code in Makefiles, Dockerfiles and GitHub's workflows, and where it runs."""

import re
from collections.abc import Iterator

import regex
import yaml

from gsed_py.check import systems
from gsed_py.check.calls import Found, SedCall
from gsed_py.check.shell import SHELL, calls_in, calls_of_command, program_name, seeming_calls
from gsed_py.check.systems import ALL, ALPINE, GNU, MACOS, NONE, WINDOWS, Host, Systems, Truth
from gsed_py.check.words import UNKNOWN, UNKNOWN_SED, UNKNOWN_WORDS, Excerpt, unknown_for

_LINE = re.compile(r"(?:\\.|\\\n|[^\n])*\n?")  # With its continuations.
_CONTINUATION = re.compile(r"[ \t]*\\\n\s*")
_AUTOMAKE_CONDITIONS = r"(@\w+@|\?!?\w+\?)*"  # They stand before the tab.
_DEFINE = re.compile(r" *((export|override) +)*define\s")
_CONDITIONAL = re.compile(r" *(?P<else>else\b\s*)?(?P<test>if(n?eq|n?def)?\b.*)?")
_ASSIGNMENT = re.compile(r"[^=;]*?(?P<operator>!?=)\s*")
_RULE_WITH_RECIPE = re.compile(r"[^=;]*:[^=;]*;")
# What make takes off the front of a recipe. `$(Q)sed` is the usual way to make that optional.
_PREFIXES = re.compile(rf"^[ \t@+-]*({UNKNOWN}+([ \t@+-]*(?=g?sed\s)|(?=[a-z]+\s)))?")
# `$x`, `$(...)` or `${...}`. make counts only the brackets of the kind that opened it.
_REFERENCE = regex.compile(r"(?s)\$(?:(\((?:[^()]++|(?1))*+\)?)|(\{(?:[^{}]++|(?2))*+\}?)|.)")

_INSTRUCTION = re.compile(
    r"(?i)\s*(?:ONBUILD\s+|HEALTHCHECK\s+(?:--\S+\s+)*)?(?P<name>\w+)\s+(?:--\S+\s+)*"
)
_HERE_DOCUMENT = re.compile(r"""(?:^|(?<=[\s\d]))<<(-?)(["']?)([A-Za-z_][\w.-]*)\2""")
_JSON_STRING = r'"(?:\\[\\"/bfnrt]|\\u[\da-fA-F]{4}|[^"\\])*"'
_JSON_LIST = re.compile(rf"\[\s*{_JSON_STRING}(\s*,\s*{_JSON_STRING})*\s*\]\s*")
_INSTALLS_GNU_SED = re.compile(r"\bapk\s[^;&|\n]*\badd\s(\\\n|[^;&|\n])*(?<!\S)sed(?![\w-])")

_EXPRESSION = r"(?s:\$\{\{.*?\}\})"
# All of `${{ TEST && 'a' || 'b' }}` but its values.
_TEST = re.compile(r"(?s)(\$\{\{|(&&|\|\|)(?!\s*')).*?(?=&&|\|\||\}\})")
_MAY_HOLD_CODE = (["with"], ["env"], ["run", "command"])  # The last is CircleCI's.
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")  # JSON spells some as two escapes.
_YAML_ESCAPE = r"\\(?:x..|u....|U........|.)"


def calls_in_makefile(file: Excerpt) -> Iterator[Found]:
    """In recipes, in `$(shell ...)`, and in commands that are kept in variables."""
    tests: list[Truth] = []  # For each open conditional: who takes this arm, and who a later one.
    running = ALL  # Those that no `$(error)` has stopped.
    for kind, line in _lines_of_makefile(file):
        host = Host(running.intersection(*(test.true for test in tests)))
        if kind == "directive":
            _follow_conditional(line.text.strip(), tests)
            if line.text.lstrip().startswith("$(error") and host.systems != running:
                running -= host.systems
        if "sed" in line.text.lower() or UNKNOWN_SED in line.text:
            host = host.past_hidden_tests(line.text, r"(?<!\$)\$[({]\w+")
            expanded, inner = _expand(line, host)
            yield from inner
            yield from _calls_in_line(kind, expanded, host)


def _calls_in_line(kind: str, line: Excerpt, host: Host) -> Iterator[Found]:
    if kind == "recipe":
        yield from _calls_in_recipe(line, host)
    elif kind == "defined":
        yield from _calls_in_value(line, host)
    elif found := _RULE_WITH_RECIPE.match(line.text):
        yield from _calls_in_recipe(line.cut(found.end()), host)
    elif found := _ASSIGNMENT.match(line.text):
        reader = calls_in if found["operator"] == "!=" else _calls_in_value
        yield from reader(line.cut(found.end()), host)


def _lines_of_makefile(file: Excerpt) -> Iterator[tuple[str, Excerpt]]:
    """Each line as make passes it on, with its kind: directive, recipe or defined."""
    prefix = re.search(r"(?m)^\.RECIPEPREFIX\s*:?=[ \t]*(\S)", file.text)
    tab = prefix[1] if prefix else "\t"
    is_one_shell = re.search(r"(?m)^\.ONESHELL\s*:", file.text)
    recipe = re.compile(_AUTOMAKE_CONDITIONS + re.escape(tab))
    has_eval = "$(eval" in file.text  # Then a `define` may be expanded twice.
    held: list[Excerpt] = []  # The lines that one shell will get.
    in_define = False
    for found in _LINE.finditer(file.text):
        line = file.cut(*found.span())
        start = recipe.match(line.text)
        if in_define and line.text.split()[:1] != ["endef"]:
            yield "defined", line.replace(r"\$\$(?=[$({@<^*])", "$") if has_eval else line
        elif start:
            held.append(line.cut(start.end()).replace(f"(?<=\n){recipe.pattern}", ""))
        else:
            in_define = bool(_DEFINE.match(line.text))
            # Within a reference, # starts no comment.
            outside = _REFERENCE.sub(lambda found: "_" * len(found[0]), line.text)
            comment = re.search(r"(?<!\\)#", outside)
            line = line.cut(0, comment.start() if comment else None)
            yield "directive", line.replace(_CONTINUATION, " ").replace(r"\\#", "#")
        if held and not (is_one_shell and recipe.match(file.text, found.end())):
            yield "recipe", Excerpt.joined(held)
            held = []


def _follow_conditional(line: str, tests: list[Truth]) -> None:
    found = _CONDITIONAL.fullmatch(line)
    if line.startswith("endif") and tests:
        tests.pop()
    elif found and found[0]:
        rest = tests.pop().false if found["else"] and tests else ALL
        test = systems.truth_of(found["test"] or "")
        tests.append(Truth(rest & test.true, rest & test.false))


def _calls_in_recipe(code: Excerpt, host: Host) -> Iterator[Found]:
    return calls_in(code.replace(_PREFIXES, ""), host)


def _calls_in_value(value: Excerpt, host: Host) -> Iterator[Found]:
    """Where a variable is used, more words may follow its last command."""
    if not re.search(rf"(?i)(sed|{UNKNOWN_SED})[ \t]+([^\w\s]|s[^\w\s]|\d)", value.text):
        return  # As in `TOOLS = sed awk`.
    end = value.places[len(value.text.rstrip())]
    more = [Excerpt.at(end, UNKNOWN_WORDS), Excerpt.at(end, UNKNOWN)]
    for call in _calls_in_recipe(value, host):
        if isinstance(call, SedCall) and call.words and call.words[-1].places[-1] >= end - 1:
            call = call.but(words=[*call.words, *more])
        yield call


def _expand(line: Excerpt, host: Host) -> tuple[Excerpt, list[Found]]:
    """The line with each reference as unknown text, and the calls within those references."""
    changes: list[tuple[int, int, str]] = []
    calls: list[Found] = []
    for found in _REFERENCE.finditer(line.text):
        changes.append((*found.span(), "$" if found[0] == "$$" else unknown_for(found[0])))
        body = line.cut(*found.span()).cut(2, -1)
        if "sed" not in body.text:
            continue
        arguments, inner = _expand(body.replace(_CONTINUATION, " "), host)
        calls += inner
        if re.match(r"shell\s", body.text):
            calls += calls_in(arguments.cut(len("shell")), host)
        elif not re.match(r"(error|warning|info)\s", body.text):
            calls += seeming_calls(arguments, "sed is in a function of make")
    return line.splice(changes), calls


def calls_in_dockerfile(file: Excerpt) -> Iterator[Found]:
    defaults: dict[str, str] = {}  # Of each ARG.
    stages: dict[str, tuple[Host, str]] = {}  # The host and the shell with which each one ended.
    stage, host, shell = None, Host(), "sh"
    for name, arguments, documents in _instructions(file):
        if name == "ARG" and stage is None:
            defaults.update(re.findall(r"""(\w+)=["']?([^\s"']+)""", arguments.text))
        elif name == "FROM" and (words := _with_defaults(arguments.text, defaults).lower().split()):
            host, shell = stages.get(words[0]) or (systems.host_of_images(words[:1]), "sh")
            stage = words[-1] if len(words) > 1 else ""
        elif name == "SHELL" and (command := _exec_form(arguments)):
            names = [program_name(word.text) for word in command]
            shell = next(filter(SHELL.fullmatch, names), names[0])
        elif name in ("RUN", "CMD", "ENTRYPOINT"):
            if _INSTALLS_GNU_SED.search(arguments.text + documents.text):
                host = Host(GNU, is_named=True)
            yield from _calls_in_instruction(arguments, documents, host, shell)
        elif name != "LABEL":
            yield from seeming_calls(Excerpt.joined([arguments, documents]))
        stages[stage or ""] = host, shell


def _instructions(file: Excerpt) -> Iterator[tuple[str, Excerpt, Excerpt]]:
    """The name of each, its arguments, and the lines of its here-documents."""
    escape = "`" if re.match(r"(?i)(#.*\n)*?#\s*escape\s*=\s*`", file.text) else r"\\"
    # Docker drops comments and empty lines even in the middle of an instruction.
    continuation = rf"{escape}[ \t]*\n(?:[ \t]*(?:#.*)?\n)*"
    line_pattern = re.compile(rf"[ \t]*#.*\n?|(?:{continuation}|.)*\n?")
    at = 0
    while at < len(file.text) and (whole := line_pattern.match(file.text, at)):
        line, at = file.cut(*whole.span()).replace(continuation, ""), whole.end()
        if found := _INSTRUCTION.match(line.text):
            for _, _, word in _HERE_DOCUMENT.findall(line.text):
                last_line = re.compile(rf"(?m)^\t*{re.escape(word)}$\n?").search(file.text, at)
                at = last_line.end() if last_line else at
            yield found["name"].upper(), line.cut(found.end()), file.cut(whole.end(), at)


def _with_defaults(text: str, defaults: dict[str, str]) -> str:
    reference = r"\$(\w+)|\$\{(\w+)(?::?-[^}]*)?\}"
    return re.sub(reference, lambda found: defaults.get(found[1] or found[2], found[0]), text)


def _exec_form(arguments: Excerpt) -> list[Excerpt]:
    """The words of `["sed", "-i"]`, which no shell reads. JSON's strings are also YAML's."""
    if not _JSON_LIST.fullmatch(arguments.text):
        return []
    strings = [arguments.cut(*found.span()) for found in re.finditer(_JSON_STRING, arguments.text)]
    return [each.cut(1, -1).replace(_YAML_ESCAPE, _unescaped) for each in strings]


def _calls_in_instruction(
    code: Excerpt, documents: Excerpt, host: Host, shell: str
) -> Iterator[Found]:
    if words := _exec_form(code):
        return calls_of_command(words, host)
    if not _HERE_DOCUMENT.fullmatch(code.text.strip()):
        return _calls_for(shell, Excerpt.joined([code, documents]), host)
    # The document is the script, and its first line may name a program.
    first_line = re.match(r"#!\s*(?:\S*/env\s+)?(\S+)", documents.text)
    return _calls_for(first_line[1] if first_line else shell, documents, host)


def _calls_for(shell: str, code: Excerpt, host: Host) -> Iterator[Found]:
    if SHELL.fullmatch(program_name(shell)):
        return calls_in(code, host)
    return seeming_calls(code, "the code is not for a POSIX shell")


def calls_in_workflow(file: Excerpt) -> Iterator[Found]:
    """An action's steps are read too. It runs wherever its user says."""
    try:
        top = yaml.compose(file.text, yaml.BaseLoader)
    except (yaml.YAMLError, ValueError, OverflowError):  # The last two are for `"\U99999999"`.
        yield from seeming_calls(file, "the YAML does not parse")
        return
    jobs = _get(top, "jobs")
    for job in _children(jobs) if jobs else _children(top):
        default = _text(job, "defaults", "run", "shell") or _text(top, "defaults", "run", "shell")
        host = _host_of_job(job)
        for step in _children(_get(job, "steps")):
            for node in filter(None, (_get(step, *keys) for keys in _MAY_HOLD_CODE)):
                typed = file.cut(node.start_mark.index, node.end_mark.index)
                yield from seeming_calls(typed.replace(r"(?m)^\s*#.*", ""))
            if isinstance(run := _get(step, "run"), yaml.ScalarNode):
                code = _placed(run, file).replace(_EXPRESSION, UNKNOWN)
                if host.systems == ALPINE and _INSTALLS_GNU_SED.search(code.text):
                    host = Host(GNU, is_named=True)
                allowed = _allowed_by(job, job) & _allowed_by(step, job)
                step_host = host.within(allowed).past_hidden_tests(run.value, _EXPRESSION)
                yield from _calls_in_step(code, _text(step, "shell") or default, step_host)
                if "/gnubin" in code.text:  # Homebrew's GNU sed is now first in the PATH.
                    host = host.within(host.systems - MACOS)


def _calls_in_step(code: Excerpt, shell: str, host: Host) -> Iterator[Found]:
    if shell.split():
        return _calls_for(shell.split()[0], code, host)
    # With no shell named, Windows takes PowerShell.
    default = "pwsh" if host.systems == WINDOWS else "bash"
    return _calls_for(default, code, host.within(ALL - WINDOWS))


def _get(node: yaml.Node | None, *keys: str) -> yaml.Node | None:
    for key in keys:
        pairs = node.value if isinstance(node, yaml.MappingNode) else []
        node = next((value for name, value in pairs if name.value == key), None)
    return node


def _text(node: yaml.Node | None, *keys: str) -> str:
    found = _get(node, *keys)
    return str(found.value) if isinstance(found, yaml.ScalarNode) else ""


def _children(node: yaml.Node | None) -> list[yaml.Node]:
    if isinstance(node, yaml.MappingNode):
        return [value for _, value in node.value]
    return list(node.value) if isinstance(node, yaml.SequenceNode) else []


def _host_of_job(job: yaml.Node) -> Host:
    container = _text(job, "container") or _text(job, "container", "image")
    if images := [image for image in _with_matrix(container, job) if image]:
        return systems.host_of_images(images)
    runs_on = _get(job, "runs-on", "labels") or _get(job, "runs-on")
    labels = " ".join(map(_text, [runs_on, *_children(runs_on)]))
    # A runner that is only called Linux is no Alpine, on which the runner's program cannot run.
    runners = [systems.named_in(_TEST.sub("", each)) - ALPINE for each in _with_matrix(labels, job)]
    return Host(NONE.union(*runners), is_named=True) if all(runners) else Host()


def _with_matrix(text: str, job: yaml.Node) -> list[str]:
    """The text with each value that the job's matrix has for a `${{ matrix.KEY }}` in it."""
    found = re.search(r"\$\{\{\s*matrix\.([\w.-]+)\s*\}\}", text)
    if not found:
        return [text]
    key, *inner = found[1].split(".")
    matrix = _get(job, "strategy", "matrix")
    included = [_get(row, key) for row in _children(_get(matrix, "include"))]
    rows = _children(_get(matrix, "exclude"))  # One with more keys leaves some jobs of its value.
    excluded = [_text(row, key) for row in rows if len(_children(row)) == 1 and _text(row, key)]
    listed = [node for node in _children(_get(matrix, key)) if _text(node) not in excluded]
    values = [_get(node, *inner) for node in (*listed, *included)]
    texts = [" ".join(map(_text, [node, *_children(node)])) for node in values if node]
    return [text.replace(found[0], value) for value in texts] or [text]


def _allowed_by(node: yaml.Node, job: yaml.Node) -> Systems:
    """The systems that get past the `if` of a job or a step."""
    condition = _text(node, "if")
    if systems.named_in(condition) and re.search(r"(?<!\w)\(", condition):
        return NONE  # We do not follow parentheses, and so hold the step to no system.
    rows = _children(_get(job, "strategy", "matrix", "include"))
    keys = re.findall(r"matrix\.([\w-]+)", condition)
    if not systems.named_in(condition) and any(_get(row, key) for row in rows for key in keys):
        return NONE  # A row may give that key to the runners of one system.
    return systems.truth_of(condition).true


def _placed(scalar: yaml.ScalarNode, file: Excerpt) -> Excerpt:
    """A scalar's value, with the place of each character.

    Every style of scalar changes the white space, and keeps all other characters in their order.
    They are matched from the end, since an anchor or a comment may stand before the first.
    """
    typed = file.cut(scalar.start_mark.index, scalar.end_mark.index)
    if scalar.style in ("'", '"'):
        typed = typed.cut(0, -1)
        if scalar.style == "'":
            typed = typed.replace("''(?=(?:'')*(?!'))", "'")  # Pairs count from the end.
        else:
            typed = typed.replace(f"(?s){_YAML_ESCAPE}", _unescaped)
    visible = [typed.places[found.start()] for found in re.finditer(r"\S", typed.text)]
    places = [typed.places[-1]]
    for char in reversed(scalar.value):
        places.append(max(places[-1] - 1, 0) if char.isspace() else visible.pop())
    return Excerpt(_HALF_CHARACTER.sub(UNKNOWN, scalar.value), places[::-1])


def _unescaped(escape: str) -> str:
    return _HALF_CHARACTER.sub(UNKNOWN, yaml.load(f'"{escape}"', yaml.BaseLoader))
