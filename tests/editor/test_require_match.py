"""--require-match fails, by name, for each command that never matched, on every path."""

import itertools
from pathlib import Path

import pytest

import gsed_py


def complaint(script, text, **keywords):
    try:
        gsed_py.compile(script, require_match=True, **keywords).apply(text)
    except gsed_py.SedError as error:
        return error.status, str(error)
    return None


@pytest.mark.parametrize(
    ("line", "status", "messages"),
    [
        ("s/a/a/ abc", 0, []),
        ("p abc", 0, []),
        ("-s -e s/a/x/ -e /5/d abc five", 0, []),
        ("'s/a/x/;s/z/y/g' abc", 3, ["-e #1:1:8: never matched: s/z/y/g"]),
        ("-e 1p -e '4i x' abc", 3, ["-e #2:1:1: selected no line: 4i x"]),
        ("/b/s/a/x/ abc", 3, ["-e #1:1:1: never matched: /b/s/a/x/"]),
        ("s/a/x/2 abc", 3, ["-e #1:1:1: never matched: s/a/x/2"]),
        ("'/./!d' abc", 3, ["-e #1:1:1: selected no line: /./!d"]),
        ("--replace a secret --replace z secret abc", 3, ["--replace: never matched: z"]),
        ("--arg v secret 's/${v}/${v}/' abc", 3, ["-e #1:1:1: never matched: s/${v}/${v}/"]),
        ("'2q;s/c/x/' abc", 3, ["-e #1:1:4: never matched: s/c/x/"]),
        ("'2q5;s/c/x/' abc", 5, ["-e #1:1:5: never matched: s/c/x/"]),
        ("--diff 's/a/x/;$p;5p' abc", 3, ["-e #1:1:11: selected no line: 5p"]),
        ("-s 4p abc abc", 3, ["-e #1:1:1: selected no line: 4p"]),
        (
            "'/z/{s/a/x/}' abc",
            3,
            ["-e #1:1:1: selected no line: /z/{", "-e #1:1:5: never matched: s/a/x/"],
        ),
    ],
)
def test_each_command_that_never_matched_is_named(sed, line, status, messages):
    done = sed("--require-match " + line)
    assert (done.status, done.messages.splitlines()) == (status, [f"sed: {m}" for m in messages])


@pytest.mark.parametrize("options", ["-i", "-i.bak", "-i --copy", "-i --stats", "-i --recursive"])
def test_no_file_is_replaced_unless_all_match(sed, options):
    def files():
        return {path.name: path.read_bytes() for path in Path().iterdir()}

    before, operands = files(), "." if "recursive" in options else "abc five"
    done = sed(f"{options} --require-match 's/a/x/;s/5/y/;s/z//' {operands}")
    assert (done.status, files()) == (3, before)
    assert "no file was replaced" in done.messages
    assert sed(f"{options} --require-match 's/a/x/;s/5/y/' {operands}").status == 0
    assert (files()["abc"], files()["five"]) == (b"x\nb\nc\n", b"1\n2\n3\n4\ny\n")


def test_a_missing_file_does_not_call_off_the_others(sed):
    assert sed("-i --require-match s/a/x/ none abc").status == 2
    assert Path("abc").read_bytes() == b"x\nb\nc\n"


def test_a_file_that_cannot_change_can_still_hold_the_line_that_an_address_needs(sed):
    assert sed("-i --recursive --require-match '5{};/^[0-9]/b;s/a/x/' .").status == 0


def test_each_call_of_the_library_is_checked(tmp_path):
    (file := tmp_path / "f").write_bytes(b"a\n")
    script = gsed_py.compile("s/a/x/;s/b/y/", require_match=True)
    assert (script.apply("a\nb\n"), script.line_local) == ("x\ny\n", False)
    calls = [(script.run, "a\n"), (script.edit, file), (script.diff, file)]
    for call, argument in [*calls, (list, script.stream(["a\n"]))]:
        with pytest.raises(gsed_py.SedError, match="never matched: s/b/y/"):
            call(argument)
    assert file.read_bytes() == b"a\n"


@pytest.mark.parametrize(
    ("script", "keywords"),
    [("s/ *$//", {}), ("s/ +/ /g", {"extended": True}), (r"s/a\K//", {"perl": True})],
)
def test_a_match_that_changes_nothing_counts(script, keywords):
    assert complaint(script, "a b\n", **keywords) is None


def test_a_word_list_names_the_words_that_it_did_not_meet():
    script = "\n".join(rf"s/\bword{number}\b/x/" for number in range(200))
    text = "".join(f"word{number}\n" for number in range(200) if number != 7)
    assert complaint(script, text) == (3, r"-e #1:8:1: never matched: s/\bword7\b/x/")


def test_every_path_finds_the_same_commands_unmatched(monkeypatch):
    forms = ["s/7/z/", "s/z/y/g", "/z/d", "/2/!d", "/18/,/z/p", "30p", "0~9d", "$!N", "n", "H;$!d"]
    forms += [":a;N;$!ba", "/^3$/{s/3/z/}", r"s/\n/,/", "/1/y/7/8/"]
    scripts = [";".join(pair) for pair in itertools.permutations(forms, 2)]
    text = "".join(f"{number}\n" for number in range(1, 29))
    outcomes = []
    for fast, block in [("0", ""), ("1", ""), ("1", "16")]:
        monkeypatch.setenv("GSED_PY_FAST", fast)
        monkeypatch.setenv("GSED_PY_BLOCK", block)
        outcomes.append({script: complaint(script, text) for script in scripts})
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert 20 < list(outcomes[0].values()).count(None) < len(scripts) - 20
