"""Find the shell code in a Makefile: recipes, `$(shell ...)`, and commands kept in variables."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gsed_py.check.calls import Found, SedCall
from gsed_py.check.shell import calls_in, seeming_calls
from gsed_py.check.systems import ALL, Host, Truth, past_hidden_tests, truth_of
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


def calls_in_makefile(file: Excerpt) -> Iterator[Found]:
    tests: list[Truth] = []  # For each open conditional: who takes this arm, and who a later one.
    running = ALL  # Those that no `$(error)` has stopped.
    for kind, line in _lines(file):
        host = Host(running.intersection(*(test.true for test in tests)))
        if kind == "directive":
            _follow_conditional(line.text.strip(), tests)
            if line.text.lstrip().startswith("$(error") and host.systems != running:
                running -= host.systems
        if "sed" in line.text.lower() or UNKNOWN_SED in line.text:
            host = host.within(past_hidden_tests(line.text, r"(?<!\$)\$[({]\w+"))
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


def _lines(file: Excerpt) -> Iterator[tuple[str, Excerpt]]:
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
            hidden = [(start, end, "_" * (end - start)) for start, end in _references(line.text)]
            comment = re.search(r"(?<!\\)#", line.splice(hidden).text)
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
        test = truth_of(found["test"] or "")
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
    for start, end in _references(line.text):
        typed = line.cut(start, end)
        body = typed.cut(2, len(typed.text) - 1) if len(typed.text) > 3 else typed.cut(0, 0)
        changes.append((start, end, "$" if typed.text == "$$" else unknown_for(typed.text)))
        if "sed" not in body.text:
            continue
        arguments, inner = _expand(body.replace(_CONTINUATION, " "), host)
        calls += inner
        if re.match(r"shell\s", body.text):
            calls += calls_in(arguments.cut(len("shell")), host)
        elif not re.match(r"(error|warning|info)\s", body.text):
            calls += seeming_calls(arguments, "sed is in a function of make")
    return line.splice(changes), calls


def _references(text: str) -> Iterator[tuple[int, int]]:
    """The extent of each outermost `$x`, `$(...)` and `${...}`."""
    start = text.find("$")
    while 0 <= start < len(text) - 1:
        opener, end = text[start + 1], start + 2
        depth = 1 if opener in "({" else 0
        while depth and end < len(text):
            depth += (text[end] == opener) - (text[end] == {"(": ")", "{": "}"}[opener])
            end += 1
        yield start, end
        start = text.find("$", end)
