"""The cases that are one call of sed give their expected result through `gsed_py.run` too."""

import os
import re
import shlex

import pytest

import gsed_py
from testsuite import shell, store, tables
from testsuite.outcome import Outcome, changes, snapshot

# Outside single quotes, nothing that bash would act on.
SIMPLE = re.compile(r"sed( +('[^']*'|[\w./=,:+@%-])+)*")
RUNS = [
    pytest.param(case, id=str(case))
    for topic in tables.topics()
    for case in tables.load(topic)
    if SIMPLE.fullmatch(case.command) and not case.marks and case.stated is None
]


def test_many_cases_are_simple():
    assert len(RUNS) > 200


@pytest.mark.parametrize("case", RUNS)
def test_case(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = shell.populate(tmp_path, shell.FIXTURES)
    umask = os.umask(shell.UMASK)
    try:
        done = gsed_py.run(shlex.split(case.command)[1:], sandbox=False)
    finally:
        os.umask(umask)
    got = Outcome(done.stdout, done.stderr, done.returncode, changes(before, snapshot(tmp_path)))
    assert got.transcript() == store.expected(case)
