"""The output and the statuses of gsed-py-check."""

import json
import subprocess
import sys

import pytest

pytest.importorskip("tree_sitter_bash")
pytest.importorskip("yaml")


@pytest.fixture
def check(tmp_path):
    (tmp_path / "a,b.sh").write_bytes(b"sed 's/\\d/%/'\nsed -f x\n")

    def run(*arguments, first=""):
        code = f"import sys; {first}from gsed_py.check import main; main()"
        command = [sys.executable, "-c", code, *arguments]
        done = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr.replace("gsed-py-check: ", "")

    return run


def test_it_ends_with_an_account_of_what_was_not_checked(check, tmp_path):
    (tmp_path / "notes").write_bytes(b"sed k\n")
    assert check("--ignore=perl-escape", ".", "notes") == (
        0,
        "",
        "notes: not checked: it is no shell script, Makefile, Dockerfile, workflow or .sed\n"
        "a,b.sh:2: not checked: the script is in another file\n"
        "1 file, 2 calls, 1 not read, 0 findings\n",
    )


def test_a_missing_path_outranks_findings_and_stops_nothing(check):
    status, output, errors = check("missing", "a,b.sh")
    assert (status, output[:12]) == (2, "a,b.sh:1:8: ")
    assert errors.startswith("can't read missing: No such file")


def test_the_formats_have_the_same_finding(check):
    status, output, _ = check("--format=json")
    (finding,) = json.loads(output)
    message = finding.pop("message")
    assert (status, finding) == (
        3,
        {"file": "a,b.sh", "line": 1, "column": 8, "name": "perl-escape"},
    )
    annotation = f"::error file=a%2Cb.sh,line=1,col=8,title=perl-escape::{message} [perl-escape]\n"
    assert check("--format=github")[:2] == (3, annotation)


@pytest.mark.parametrize("option", ["--target=gnu,mac", "--ignore=mac"])
def test_an_unknown_name_is_refused(check, option):
    status, output, errors = check(option)
    assert (status, output) == (1, "") and "'mac' is not one of" in errors


def test_without_the_extra_it_says_what_to_install(check):
    status, _, errors = check(first="sys.modules['tree_sitter'] = None; ")
    assert status == 1 and "pip install 'gsed-py[check]'" in errors
