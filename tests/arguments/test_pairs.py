"""docs/extras.md says which options go together. Every pair is tried against that."""

import itertools
import re
from pathlib import Path

import gsed_py
from gsed_py.arguments.options import OWN_OPTIONS

MANUAL = Path(__file__).parents[2] / "docs/extras.md"
VALUES = {"--include": "=*", "--exclude": "=x", "--color": "=never", "--encoding": "=auto"}
NOT_TRIED = ("--replace", "--arg", "--completion", "--regexp-perl")  # They take more, or are -P.


def documented_rules():
    table = MANUAL.read_text("utf-8").partition("| option | needs |")[2].partition("\n\n")[0]
    for row in table.splitlines()[2:]:
        yield [set(re.findall("`(.*?)`", cell)) for cell in row.split("|")[1:4]]


def test_a_pair_is_refused_just_where_the_manual_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = [f"--{option.key.replace('_', '-')}" for option in OWN_OPTIONS]
    names = [name for name in own if not name.startswith(NOT_TRIED)]
    rules, wrong = list(documented_rules()), []
    for pair in itertools.combinations([*names, *"-P -E -s -z --posix".split()], 2):
        for given in {*pair}, {*pair, "-i", "--recursive"}:
            is_ruled_out = any(
                given & options and (given & excluded or (needed and not given & needed))
                for options, needed, excluded in rules
            )
            words = [name + VALUES.get(name, "") for name in sorted(given)]
            message = gsed_py.run([*words, "p", "."]).stderr.decode()
            if is_ruled_out != bool(re.search("needs -|cannot be used with", message)):
                wrong.append((words, message))
    assert wrong == []
