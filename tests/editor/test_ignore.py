"""A walk finds the files that git would list."""

import functools
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gsed_py.editor import globs
from gsed_py.editor.walk import Filter, Walk
from gsed_py.errors import SedError
from gsed_py.runtime.config import Config

FILES = "a.c b.log d/a.c d/e/f.c d/e/g d/keep x/d".split()
ROUNDS = int(os.environ.get("IGNORE_ROUNDS", "3"))  # Each is 60 random trees.
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs the program git")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The tests run in an empty folder, for a user with no configuration."""
    for name in [name for name in os.environ if name.startswith(("GIT_", "XDG_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "home"


def write(path, text=""):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(os.fsencode(text))


def walked(top=".", **chosen):
    paths = Walk(Filter(**chosen), Config(), [], pytest.fail).expand([os.fsencode(top)])
    return [os.fsdecode(path).removeprefix(f"{top}/") for path in paths]


def git(*arguments):
    return os.fsdecode(subprocess.run(["git", *arguments], capture_output=True, check=True).stdout)


@functools.cache
def git_version():
    return tuple(map(int, git("--version").split()[2].split(".")[:2]))


def listed_by_git(top="."):
    return git("-C", top, "ls-files", "-z", "--others", "--exclude-standard").split("\0")[:-1]


@pytest.mark.parametrize(
    ("patterns", "found"),
    [
        ("*.c\n!f.c", "b.log d/e/f.c d/e/g d/keep x/d"),
        ("d/", "a.c b.log x/d"),
        ("d", "a.c b.log"),
        ("/a.c\nd/e  \n#b.log\n[", "b.log d/a.c d/keep x/d"),
        ("e/\n!d/", "a.c b.log d/a.c d/keep x/d"),
        ("*/\n!d/", "a.c b.log d/a.c d/keep"),
        ("*\n!*/\n!*.c", "a.c d/a.c d/e/f.c"),
        ("d/**\n!d/keep", "a.c b.log d/keep x/d"),
        ("d/**/", "a.c b.log d/a.c d/keep x/d"),
        ("**/e/?\n[[:alpha:]].*", "d/keep x/d"),
        ("d/\n!d/keep", "a.c b.log x/d"),
        ("**\n!a.c", "a.c"),
        ("d**/g\na**/.c\nd**/keep", "a.c b.log d/a.c d/e/f.c d/e/g x/d"),
        ("d\r\na.c\r\r\nb.log\\", "a.c b.log"),
    ],
)
def test_patterns_mean_what_they_mean_to_git(patterns, found):
    for name in FILES:
        write(name)
    write(".gitignore", f"{patterns}\n.gitignore\n")
    assert walked() == found.split()


NAMES = [*"a b ab aab B a.c 1 - ] [ ! #a é a\\ * ^ :".split(), "a ", "a\r", "\v", "a\nb", "\udce9"]
PIECES = [
    *"a a b B .c é 1 * * * ? ? / / / **/ /** \\ \\* \\/ \\! [ ] - ! # ^ : [ab] [!a] [^a]".split(),
    *"[a-b] [b-a] []] [!]] [a-] [--1] [\\]] [/] [a\\-b] [[:alpha:]] [[:space:]] [[:a]".split(),
    *"[[:punct:]-a] [![:upper:]] [[:nothing:]] [[:digit:]b] [[:]] [[::]] [+-\\]] [é]".split(),
    *(" ", "\\ ", "\r", "\udce9"),
]


def random_rules(rand):
    lines = []
    for _ in range(rand.randint(1, 5)):
        line = "".join(rand.choices(PIECES, k=rand.choice([1, 1, 2, 2, 3, 5])))
        if git_version() >= (2, 52) or "**" not in line.replace("/**", "/").removeprefix("**"):
            lines.append("!" * (rand.random() < 0.3) + line + rand.choice(["\n", "\n", "\r\n"]))
    return "".join(lines)[: rand.choice([None, -1])]


def random_tree(rand, folder, depth):
    write(f"{folder}/.gitignore", random_rules(rand) if depth == 2 or rand.random() < 0.4 else "")
    for name in rand.sample(NAMES, 3 + 2 * depth):
        if depth and rand.random() < 0.3:
            random_tree(rand, f"{folder}/{name}", depth - 1)
        else:
            write(f"{folder}/{name}")


@needs_git
@pytest.mark.posix
@pytest.mark.parametrize("seed", range(ROUNDS))
def test_random_trees_and_rules(seed, home):
    rand = random.Random(seed)
    git("init", "-q")
    write(".git/info/exclude", random_rules(rand) + "\n!/tree*\n")
    write(home / ".config/git/ignore", random_rules(rand))
    for number in range(60):
        random_tree(rand, f"tree{number}", 2)
    wanted = set(listed_by_git())
    assert set(walked()) == wanted
    assert 0 < len(wanted) < len(walked(no_ignore=True))
    assert set(walked("tree0")) == set(listed_by_git("tree0"))


@needs_git
@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".gitconfig", "[core]\n\texcludesFile = ~/my list"),
        (".gitconfig", '\ufeff# note\r\n[CORE] ExcludesFile="~/my "li\\\r\nst ; note\r\n'),
        (".gitconfig", "[core]\nexcludesfile = x\n[a]\nb\n[core]\nexcludesfile = ../home/my list"),
        (".gitconfig", '[alias]\nx = "!f() { \\"a\\" #;\\\n}"\n[include]\npath = more'),
        (".gitconfig", '[includeIf "gitdir:work/"]\npath = ~/more'),
        (".gitconfig", '[includeIf "gitdir/i:**/WORK/.git"]\npath = more'),
        (".gitconfig", '[includeIf "onbranch:top*"]\npath = more'),
        (".gitconfig", '[includeIf "hasconfig:remote.*.url:host:team/**"]\npath = more'),
        (".config/git/config", "[include]\npath = ../../more"),
        ("../work/.git/config", "[include]\npath = ~/more"),
    ],
)
def test_the_configuration_names_the_users_list(file, text, home):
    git("init", "-q", "-b", "topic")
    write(home / "more", '[core]\nexcludesFile = ~/my list\n[core "x"]\nexcludesFile = x')
    write(home / "my list", "a")
    write(home / ".config/git/ignore", "b")
    for unmet in "gitdir:/elsewhere/", "hasconfig:remote.*.url:host:*":
        text += f'\n[includeIf "{unmet}"]\npath = ~/wrong'
    write(home / file, text)
    write(home / "wrong", "[core]\nexcludesFile = x")
    write("a"), write("b")
    git("remote", "add", "first", "host:team/project"), git("remote", "add", "last", "other:x")
    assert walked() == listed_by_git() == ["b"]


@needs_git
@pytest.mark.parametrize(
    "variables",
    [
        {"GIT_CONFIG_GLOBAL": "{}/more"},
        {"GIT_CONFIG_SYSTEM": "{}/more", "GIT_CONFIG_NOSYSTEM": "0"},
        {"XDG_CONFIG_HOME": "{}"},
        {
            "GIT_CONFIG_COUNT": "1",
            "GIT_CONFIG_KEY_0": "core.excludesFile",
            "GIT_CONFIG_VALUE_0": "~/git/ignore",
        },
    ],
)
def test_the_environment_names_the_users_list(variables, home, monkeypatch):
    git("init", "-q")
    write(home / "more", "[core]\nexcludesFile = ~/git/ignore")
    write(home / "git/ignore", "a"), write("a"), write("b")
    for name, value in variables.items():
        monkeypatch.setenv(name, value.format(home))
    assert walked() == listed_by_git() == ["b"]


@needs_git
def test_a_linked_worktree_has_the_list_and_the_settings_of_its_repository():
    git("init", "-q")
    git("-c", "user.name=x", "-c", "user.email=x@x", "commit", "--allow-empty", "-m", "x")
    git("worktree", "add", "../linked")
    git("config", "core.ignoreCase", "true")
    write(".git/info/exclude", "*.LOG"), write("../linked/a.log"), write("../linked/b")
    assert walked("../linked") == listed_by_git("../linked") == ["b"]


def test_an_inner_repository_has_its_own_rules_and_the_users(home):
    write(home / ".config/git/ignore", "*.swp")
    write(".git/info/exclude", "*.c\nhidden/"), write("in/.git/info/exclude", "*.h")
    for name in "a.c a.h in/a.c in/a.h in/a.swp hidden/.git/HEAD hidden/a".split():
        write(name)
    assert walked() == ["a.h", "in/a.c"]


def test_the_users_list_does_not_apply_outside_a_repository(home):
    write(home / ".config/git/ignore", "a"), write("a")
    assert walked() == ["a"]


@pytest.mark.parametrize(
    "files",
    [
        {".git": "gitdir: a\0b"},
        {".git/commondir": "a\0b"},
        {".git/config": "[core]\nexcludesFile = ~a\0b/c"},
        {".git/config": '[includeIf "gitdir:~a\0b/"]\npath = c'},
    ],
)
def test_a_nul_in_one_of_gits_files_does_not_stop_the_walk(files, home):
    write(home / ".gitconfig", '[includeIf "gitdir:/elsewhere/"]\npath = more')
    for name, text in {**files, "f": ""}.items():
        write(name, text)
    assert walked() == ["f"]


def test_a_configuration_that_includes_itself_ends(home):
    write(home / ".gitconfig", "[include]\npath = .gitconfig\n[unclosed")
    write(".git/HEAD"), write("a")
    assert walked() == ["a"]


@pytest.mark.parametrize(
    ("include", "exclude", "found"),
    [
        ("*.c", "", "a.c d/a.c d/e/f.c"),
        ("/*.c *.log", "", "a.c b.log"),
        ("d/", "", "d/a.c d/e/f.c d/e/g d/keep"),
        ("./d !*.c", "", "d/e/g d/keep"),
        ("!d/", "", "a.c b.log x/d"),
        ("d/e/*", "g", "d/e/f.c"),
        ("*.c", "d/", "a.c"),
        ("*.{c,log}", "{d/e,x}/", "a.c b.log d/a.c"),
        ("{./a.c,d/{keep,e/{f,g}{,.c}}}", "", "a.c d/e/f.c d/e/g d/keep"),
        ("!*.{c,log}", "{!g,keep}", "d/e/g x/d"),
        ("", "*.* !f.c x", "d/e/f.c d/e/g d/keep"),
    ],
)
def test_include_and_exclude_are_relative_to_the_operand(include, exclude, found):
    for name in FILES:
        write(f"top/{name}")
    chosen = {"include": include.encode().split(), "exclude": exclude.encode().split()}
    assert walked("top", **chosen) == found.split()


@pytest.mark.parametrize("pattern", [b"a[", b"vendor\\", b"[[:word:]]", b"{a,b}" * 40])
def test_a_malformed_option_is_refused(pattern):
    with pytest.raises(SedError, match="--exclude: bad pattern"):
        Filter(exclude=[pattern])


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        (b"{a,b}", "a b {a,b}"),
        (rb"\{a,b}", "{a,b}"),
        (rb"{a\,b}", "{a,b}"),
        (b"[{]a,b}", "{a,b}"),
        (b"{a}", "{a}"),
        (b"{{a}}", "{{a}}"),
        (b"{a,", "{a,"),
    ],
)
def test_braces_in_an_option_still_match_themselves(pattern, found):
    for name in "a b {a,b} {a} {{a}} {a,".split():
        write(name)
    assert walked(include=[pattern]) == found.split()


def test_braces_are_plain_in_gits_rules():
    write(".gitignore", "{a,b}\n.*"), write("a"), write("{a,b}")
    assert walked() == ["a"]


def test_many_stars_do_not_backtrack():
    """Either pattern would run for years if they did."""
    patterns = globs.Globs(globs.parse_file(b"*a" * 30 + b"b\n" + b"**/a/" * 30 + b"b"))
    assert patterns.verdict(b"a/" * 100 + b"a" * 200, False) is None


def test_a_directory_that_cannot_be_read_is_reported(monkeypatch):
    def refuse(path):
        raise PermissionError(13, "", path)

    monkeypatch.setattr(os, "scandir", refuse)
    errors = []
    assert Walk(Filter(), Config(), [], errors.append).expand([b"."]) == []
    assert [(str(e), e.status) for e in errors] == [("can't read .: Permission denied", 2)]


@needs_git
@pytest.mark.parametrize(
    ("settings", "left"),
    [
        ("[core]\nexcludesFile = :(optional)~/list", "b"),
        ("[core]\nexcludesFile = ~/list\nexcludesFile = :(optional)~/missing", "a"),
        ('[includeIf "worktree:work"]\npath = more', "b"),
        ('[includeIf "worktree/i:**/WORK"]\npath = more', "b"),
        ('[includeIf "worktree:work/"]\npath = more', "a"),
    ],
)
def test_the_settings_of_newer_gits_are_obeyed(settings, left, home):
    git("init", "-q")
    write(home / "more", "[core]\nexcludesFile = ~/list")
    write(home / "list", "a"), write(home / ".config/git/ignore", "b")
    write(home / ".gitconfig", settings), write("a"), write("b")
    assert walked() == [left]
    assert git_version() < (2, 56) or listed_by_git() == [left]


@pytest.mark.posix
@pytest.mark.parametrize(("platform", "count"), [("darwin", 0), ("linux", 2)])
def test_only_on_macos_are_names_composed_for_the_rules(platform, count, monkeypatch):
    write(".git/config", "[core]\nprecomposeUnicode = true")
    write(".git/info/exclude", "caf\xe9\n/th\xe9/f"), write("cafe\u0301"), write("the\u0301/f")
    monkeypatch.setattr(sys, "platform", platform)
    assert len(walked()) == count
