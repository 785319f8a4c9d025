"""The hooks, as the real pre-commit runs them."""

import json
import subprocess
import sys
import tomllib

import pytest

from testsuite import ROOT, manual, seds

yaml = pytest.importorskip("yaml")
pytest.importorskip("pre_commit.main")  # It needs a Python with sqlite3.
HOOKS = {hook["id"]: hook for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())}


@pytest.fixture
def pre_commit(tmp_path, require):
    """Stages files and runs hooks. They use this Python, so that nothing is downloaded."""
    require("git")
    repository, commands = tmp_path / "repository", tmp_path / "bin"
    repository.mkdir(), commands.mkdir()
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
    for name, target in scripts.items():
        module, function = target.split(":")
        (commands / name).write_text(f"#!{sys.executable}\nimport {module}\n{module}.{function}()")
        (commands / name).chmod(0o755)
    variables = seds.environment(commands / "gsed-py", {"HOME": str(tmp_path)})

    def call(*command):
        return subprocess.run(
            command, cwd=repository, env=variables, capture_output=True, text=True
        )

    def run(files, *hooks, options=("--all-files",)):
        """Returns what pre-commit printed, and the files afterwards."""
        for name, content in files.items():
            (repository / name).write_bytes(content)
        call("git", "init", "-q"), call("git", "add", ".")
        local = [HOOKS[hook["id"]] | hook | {"language": "system"} for hook in hooks]
        configuration = {"repos": [{"repo": "local", "hooks": local}]}
        (repository / ".pre-commit-config.yaml").write_text(json.dumps(configuration))
        shown = call(sys.executable, "-m", "pre_commit", "run", *options).stdout
        return shown, {name: (repository / name).read_bytes() for name in files}

    return run


def editing(*args):
    return {"id": "gsed-py", "args": list(args)}


def test_the_hook_edits_as_the_manual_says(pre_commit):
    (example,) = yaml.safe_load(manual.blocks(ROOT / "docs/pre-commit.md", "yaml")[0])["repos"]
    names = ["-n", "--version", "-", "d", "f"]
    shown, files = pre_commit(dict.fromkeys(names, b"a \r\n"), example["hooks"][0])
    assert files == dict.fromkeys(names, b"a\r\n")
    assert "files were modified by this hook" in shown


def test_each_way_to_give_a_script_works(pre_commit):
    _, files = pre_commit(
        {"-z": b"1\n", "f": b"1\n", "fix": b"s/[3]/4/\n"},
        {"id": "gsed-py"},
        editing("s/1/2/"),
        editing("-Ee", "s/(2)/3/") | {"exclude": "fix"},
        editing("-f", "fix"),
        editing("--replace", "4", "f") | {"exclude": "fix"},
    )
    assert files == {"-z": b"f\n", "f": b"f\n", "fix": b"s/[3]/4/\n"}


def test_no_file_is_taken_for_the_script(pre_commit):
    before = {"d": b"d\n", "p": b"d\n", "z": b"d\n"}
    hooks = editing("--crlf"), editing(), editing("-e"), editing("-f")
    shown, files = pre_commit(before, *hooks)
    assert files == before
    assert shown.count("gsed-py: no script in `args`") == 2
    assert shown.count("may be a staged file") == 2


def test_a_script_may_be_the_name_of_a_file(pre_commit):
    _, files = pre_commit({"f": b"a\n", "p": b"b\n"}, editing("-e", "p"))
    assert files == {"f": b"a\na\n", "p": b"b\nb\n"}


def test_an_option_that_is_also_a_file_is_refused_unless_args_end_in_two_dashes(pre_commit):
    hooks = editing("s/a/b/p", "-n"), editing("s/a/c/p", "-n", "--")
    shown, files = pre_commit({"-n": b"a\n", "f": b"a\n"}, *hooks)
    assert files == {"-n": b"c\n", "f": b"c\n"}
    assert "'-n' may be an option or a file" in shown


def test_the_lint_hook_takes_each_script_by_itself(pre_commit):
    sound = {
        "-n.sed": b"s/a/b/\n",
        "extended.sed": b"#!/bin/sed -Ef\ns/(a)+/\\1/\n",
        "other.txt": b"k\n",
    }
    assert "Passed" in pre_commit(sound, {"id": "gsed-py-lint"})[0]
    faulty = {"digit.sed": b"s/\\d/x/\n", "open.sed": b"p\n{\n", "shut.sed": b"}\n"}
    shown, files = pre_commit(faulty, {"id": "gsed-py-lint"})
    assert [name for name in sound | faulty if name in shown] == list(faulty)
    assert files == faulty


def test_the_lint_hook_follows_the_first_line_and_args(pre_commit):
    files = {
        "-n.sed": b"#!/usr/bin/env -S sed -E -f\ns/(a)/$1/\n",
        "digits.sed": b"#!/bin/sed -nEf\ns/([0-9]+)/\\1/p\n",
        "gnu.sed": b"1~2d\n",
    }
    hooks = {"id": "gsed-py-lint"}, {"id": "gsed-py-lint", "args": ["--lint=posix"]}
    _, plain, posix = pre_commit(files, *hooks)[0].split("- exit code: 3")
    assert [name for name in files if name in plain] == ["-n.sed"] and "dollar-group" in plain
    assert "gnu.sed" in posix


@pytest.mark.parametrize("stage", ["commit-msg", "prepare-commit-msg"])
@pytest.mark.parametrize("is_asked", [False, True])
def test_the_commit_message_is_edited_only_if_that_is_asked_for(pre_commit, stage, is_asked):
    hook = editing("s/a/b/") | ({"stages": [stage]} if is_asked else {})
    options = ["--hook-stage", stage, "--commit-msg-filename", "message"]
    _, files = pre_commit({"message": b"a\n"}, hook, options=options)
    assert files == {"message": b"b\n" if is_asked else b"a\n"}


def test_the_check_hook_works_as_the_manual_says(pre_commit):
    pytest.importorskip("tree_sitter_bash")
    (example,) = yaml.safe_load(manual.blocks(ROOT / "docs/checking.md", "yaml")[-1])["repos"]
    hook = example["hooks"][0] | {"additional_dependencies": []}  # This Python has them.
    files = {"run": b"#!/bin/sh\nsed -i p f\n", "notes.txt": b"sed k\n", "other.txt": b"a\n"}
    shown, after = pre_commit(files, hook)
    assert "run:2:5: on macOS" in shown and "exit code: 3" in shown
    assert "other.txt" not in shown and after == files


def test_the_check_hook_brings_its_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = project["optional-dependencies"]["check"]
    assert HOOKS["gsed-py-check"]["additional_dependencies"] == wanted
