"""Find the shell code in files that name their system: Dockerfiles and GitHub's workflows."""

from __future__ import annotations

import re
from collections.abc import Iterator

import yaml

from gsed_py.check.calls import Found
from gsed_py.check.shell import (
    IN_TEXT,
    SHELL,
    calls_in,
    calls_of_command,
    program_name,
    seeming_calls,
)
from gsed_py.check.systems import (
    ALPINE,
    GNU,
    MACOS,
    NONE,
    WINDOWS,
    Host,
    Systems,
    host_of_image,
    named_in,
    past_hidden_tests,
    truth_of,
    union,
)
from gsed_py.check.words import UNKNOWN, Excerpt

_OTHER_SHELL = "the code is not for a POSIX shell"

_INSTRUCTION = re.compile(
    r"(?i)\s*(?:ONBUILD\s+|HEALTHCHECK\s+(?:--\S+\s+)*)?(?P<name>\w+)\s+(?:--\S+\s+)*"
)
_HERE_DOCUMENT = re.compile(r"""(?:^|(?<=[\s\d]))<<(-?)(["']?)([A-Za-z_][\w.-]*)\2""")
_JSON_STRING = r'"(?:\\[\\"/bfnrt]|\\u[\da-fA-F]{4}|[^"\\])*"'
_JSON_LIST = re.compile(rf"\[\s*{_JSON_STRING}(\s*,\s*{_JSON_STRING})*\s*\]\s*")
_INSTALLS_GNU_SED = re.compile(r"\bapk\s[^;&|\n]*\badd\s[^;&|]*(?<!\S)sed(?![\w-])")

_EXPRESSION = re.compile(r"(?s)\$\{\{.*?\}\}")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")  # JSON spells some as two escapes.
_YAML_ESCAPE = r"\\(?:x..|u....|U........|.)"


class _Stage:
    """What a Dockerfile has said so far about one image."""

    def __init__(self, host: Host, shell: str = "sh") -> None:
        self.host = host
        self.shell = shell


def calls_in_dockerfile(file: Excerpt) -> Iterator[Found]:
    defaults: dict[str, str] = {}  # Of each ARG.
    stages: dict[str, _Stage] = {}
    stage = _Stage(Host())
    for name, arguments, documents in _instructions(file):
        if name == "ARG" and not stages:
            defaults.update(re.findall(r"""(\w+)=["']?([^\s"']+)""", arguments.text))
        elif name == "FROM" and (words := _with_defaults(arguments.text, defaults).lower().split()):
            base = stages.get(words[0]) or _Stage(host_of_image(words[0]))
            stage = stages[words[-1] if len(words) > 1 else ""] = _Stage(base.host, base.shell)
        elif name == "SHELL" and (command := _exec_form(arguments)):
            names = [program_name(word.text) for word in command]
            stage.shell = next(filter(SHELL.fullmatch, names), names[0])
        elif name in ("RUN", "CMD", "ENTRYPOINT"):
            if _INSTALLS_GNU_SED.search(arguments.text + documents.text):
                stage.host = Host(GNU, is_named=True)
            yield from _calls_in_instruction(arguments, documents, stage)
        elif name != "LABEL":
            yield from seeming_calls(Excerpt.joined([arguments, documents]), IN_TEXT)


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
    return [each.cut(1, len(each.text) - 1).replace(_YAML_ESCAPE, _unescaped) for each in strings]


def _calls_in_instruction(arguments: Excerpt, documents: Excerpt, stage: _Stage) -> Iterator[Found]:
    if words := _exec_form(arguments):
        return calls_of_command(words, stage.host)
    code, shell = Excerpt.joined([arguments, documents]), stage.shell
    if _HERE_DOCUMENT.fullmatch(arguments.text.strip()):
        code = documents  # The document is the script, and its first line may name a program.
        if first_line := re.match(r"#!\s*(?:\S*/env\s+)?(\S+)", code.text):
            shell = program_name(first_line[1])
    if SHELL.fullmatch(shell):
        return calls_in(code, stage.host)
    return seeming_calls(code, _OTHER_SHELL)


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
            for node in filter(None, (_get(step, "with"), _get(step, "env"))):
                typed = file.cut(node.start_mark.index, node.end_mark.index)
                yield from seeming_calls(typed.replace(r"(?m)^\s*#.*", ""), IN_TEXT)
            if isinstance(run := _get(step, "run"), yaml.ScalarNode):
                code = _placed(run, file).replace(_EXPRESSION, UNKNOWN)
                systems = _allowed_by(job, job) & _allowed_by(step, job)
                step_host = host.within(systems & past_hidden_tests(run.value, r"\$\{\{.*?\}\}"))
                yield from _calls_in_step(code, _text(step, "shell") or default, step_host)
                if "/gnubin" in code.text:  # Homebrew's GNU sed is now first in the PATH.
                    host = host.within(host.systems - MACOS)


def _calls_in_step(code: Excerpt, shell: str, host: Host) -> Iterator[Found]:
    if not shell and host.systems == WINDOWS:
        shell = "pwsh"
    if not shell.split():
        return calls_in(code, host.within(host.systems - WINDOWS))
    if SHELL.fullmatch(program_name(shell.split()[0])):
        return calls_in(code, host)
    return seeming_calls(code, _OTHER_SHELL)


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
        hosts = list(map(host_of_image, images))
        return Host(union(host.systems for host in hosts), all(host.is_named for host in hosts))
    runs_on = _get(job, "runs-on", "labels") or _get(job, "runs-on")
    labels = " ".join(map(_text, [runs_on, *_children(runs_on)]))
    # A runner that is only called Linux is no Alpine, on which the runner's program cannot run.
    runners = [named_in(_EXPRESSION.sub(_choices, x)) - ALPINE for x in _with_matrix(labels, job)]
    return Host(union(runners), is_named=True) if all(runners) else Host()


def _choices(expression: re.Match[str]) -> str:
    """The values that `${{ TEST && 'a' || 'b' }}` may have."""
    return " ".join(re.findall(r"[&|]\s*'([^']*)'", expression[0]))


def _with_matrix(text: str, job: yaml.Node) -> list[str]:
    """The text with each value that the job's matrix has for a `${{ matrix.KEY }}` in it."""
    found = re.search(r"\$\{\{\s*matrix\.([\w.-]+)\s*\}\}", text)
    if not found:
        return [text]
    key, *inner = found[1].split(".")
    matrix = _get(job, "strategy", "matrix")
    included = [_get(row, key) for row in _children(_get(matrix, "include"))]
    values = [_get(node, *inner) for node in (*_children(_get(matrix, key)), *included)]
    texts = [" ".join(map(_text, [node, *_children(node)])) for node in values if node]
    return [text.replace(found[0], value) for value in texts] or [text]


def _allowed_by(node: yaml.Node, job: yaml.Node) -> Systems:
    """The systems that get past the `if` of a job or a step."""
    condition = _text(node, "if")
    if named_in(condition) and re.search(r"(?<!\w)\(", condition):
        return NONE  # We do not follow parentheses, and so hold the step to no system.
    for row in _children(_get(job, "strategy", "matrix", "include")):
        keys = re.findall(r"matrix\.([\w-]+)", condition)
        if not named_in(condition) and any(_get(row, key) for key in keys):
            return NONE  # The row may give that key to the runners of one system.
    return truth_of(condition).true


def _placed(scalar: yaml.ScalarNode, file: Excerpt) -> Excerpt:
    """A scalar's value, with the place of each character.

    Every style of scalar changes the white space, and keeps all other characters in their order.
    They are matched from the end, since an anchor or a comment may stand before the first.
    """
    typed = file.cut(scalar.start_mark.index, scalar.end_mark.index)
    if scalar.style in ("'", '"'):
        typed = typed.cut(0, len(typed.text) - 1)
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
