"""Find the shell code in a Makefile: recipes, `$(shell ...)`, and commands kept in variables."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gsed_py.check.calls import Call, Found
from gsed_py.check.shell import calls_in, seeming_calls
from gsed_py.check.systems import ALL, Host, Outcome, outcome_of
from gsed_py.check.words import UNKNOWN, UNKNOWN_WORDS, Excerpt

_LINE = re.compile(r"(?:\\.|\\\n|[^\n])*\n?")  # With its continuations.
_CONTINUATION = re.compile(r"[ \t]*\\\n\s*")
_COMMENT = re.compile(r"(?<!\\)#")
_DEFINE = re.compile(r" *((export|override) +)*define\s")
_CONDITIONAL = re.compile(r" *(?P<else>else\b\s*)?(?P<test>if(n?eq|n?def)?\b.*)?")
_ASSIGNMENT = re.compile(r"[^=;]*?(?P<operator>!?=)\s*")
_RULE_WITH_RECIPE = re.compile(r"[^=;]*:[^=;]*;")
# What make takes off the front of a recipe. `$(Q)sed` is the usual way to make that optional.
_PREFIXES = re.compile(rf"(?m)^[ \t@+-]*({UNKNOWN}[ \t@+-]*(?=g?sed\s))?")


def calls_in_makefile(file: Excerpt) -> Iterator[Found]:
    tests: list[Outcome] = []  # For each open conditional: who takes this arm, and who a later one.
    lines = _lines(file)
    for kind, line in lines:
        host = Host(ALL.intersection(*(test.true for test in tests)))
        if kind == "directive":
            _follow_conditional(line.text.strip(), tests)
        if "sed" not in line.text.lower():
            continue
        if kind != "directive":
            yield from _calls_in_recipe(line, host)
            continue
        statement, inner = _expand(line, host)
        yield from inner
        if found := _RULE_WITH_RECIPE.match(statement.text):
            yield from calls_in(statement.cut(found.end()).replace(_PREFIXES, ""), host)
        elif found := _ASSIGNMENT.match(statement.text):
            value = statement.cut(found.end()).replace(_PREFIXES, "")
            calls = calls_in(value, host)
            yield from calls if found["operator"] == "!=" else _left_open(calls, value)


def _lines(file: Excerpt) -> Iterator[tuple[str, Excerpt]]:
    """Each directive or recipe, as make passes it on."""
    prefix = re.search(r"(?m)^\.RECIPEPREFIX\s*:?=[ \t]*(\S)", file.text)
    tab = prefix[1] if prefix else "\t"
    is_one_shell = re.search(r"(?m)^\.ONESHELL\s*:", file.text)
    recipe = re.compile(
        rf"(@\w+@|\?!?\w+\?)*{re.escape(tab)}"
    )  # Automake's conditions stand before the tab.
    held: list[Excerpt] = []  # The lines that one shell will get.
    in_define = False
    for found in _LINE.finditer(file.text):
        line = file.cut(*found.span())
        start = recipe.match(line.text)
        if in_define and line.text.split()[:1] != ["endef"]:
            # It may be expanded twice, by $(eval).
            yield (
                "recipe",
                line.replace(r"\$\$(?=[$({@<^*])", "$") if "$(eval" in file.text else line,
            )
        elif start:
            held.append(line.cut(start.end()).replace(f"(?<=\n){recipe.pattern}", ""))
        else:
            in_define = bool(_DEFINE.match(line.text))
            comment = _COMMENT.search(line.text)
            line = line.cut(0, comment.start() if comment else None)
            yield "directive", line.replace(_CONTINUATION, " ").replace(r"\\#", "#")
        if held and not (is_one_shell and recipe.match(file.text, found.end())):
            yield "recipe", Excerpt.joined(held)
            held = []


def _follow_conditional(line: str, tests: list[Outcome]) -> None:
    found = _CONDITIONAL.fullmatch(line)
    if line.startswith("endif") and tests:
        tests.pop()
    elif found and found[0]:
        rest = tests.pop().false if found["else"] and tests else ALL
        test = outcome_of(found["test"] or "")
        tests.append(Outcome(rest & test.true, rest & test.false))


def _calls_in_recipe(line: Excerpt, host: Host) -> Iterator[Found]:
    code, inner = _expand(line, host)
    yield from inner
    prefix = _PREFIXES.match(code.text)
    yield from calls_in(code.cut(prefix.end() if prefix else 0), host)


def _left_open(calls: Iterator[Found], value: Excerpt) -> Iterator[Found]:
    """Where a variable is used, more words may follow its last command. `SED = sed` is no call."""
    end = value.cut(0, len(value.text.rstrip())).places[-1]
    for call in calls:
        if not isinstance(call, Call) or (call.words and call.words[-1].places[-1] < end - 1):
            yield call
        elif call.words:
            more = [Excerpt.at(end, UNKNOWN_WORDS), Excerpt.at(end, UNKNOWN)]
            yield call.but(words=[*call.words, *more])


def _expand(line: Excerpt, host: Host) -> tuple[Excerpt, list[Found]]:
    """The line with each reference as unknown text, and the calls within those references."""
    changes: list[tuple[int, int, str]] = []
    calls: list[Found] = []
    for start, end in _references(line.text):
        typed = line.cut(start, end)
        body = typed.cut(2, len(typed.text) - 1) if len(typed.text) > 3 else typed.cut(0, 0)
        if typed.text == "$$":
            changes.append((start, end, "$"))
        else:
            changes.append((start, end, "$SED" if body.text in ("SED", "GSED") else UNKNOWN))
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
