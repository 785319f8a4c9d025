"""Each short form in the generated code gives the result of the plain path, and is really used."""

import random
import tracemalloc

import pytest

import gsed_py
from gsed_py.compiler import commands, lists, patterns
from gsed_py.pattern.engines.simulation import Simulation
from gsed_py.runtime import substitution

NUMBERED = ";".join(f"{n},{n + 2}s/^/{n}/;{n * 7 % 50 + 1}p" for n in range(3, 60, 5))
WORDS = [a + b + c for a in "ab" for b in "abé" for c in "ab,"]
# What only the short form puts into the code, and scripts that get it.
FORMS = {
    "ps.split(": ["s/a/X/2", "s/a/[&]/3g", "s/aa//2p"],
    "islice": [r"s/[ab]\+/<&>/2", r"s/\(a\)\(.\)/\2\1/3"],
    "converted": [
        *[r"s/\<./\u&/g", r"s/\(a*\)\(b.\)/\u\1\2/g", r"s/\(a*\)\(b.\)/\U\l\1\2\Ex/"],
        *[r"s/\(x*\)\(a*\)\(.\)/\u\1\2\3/", r"s/a\(.\)/\uz\1\L\uéÉ&/g", r"s/\(b*\)a/\u\1\l\1z/"],
    ],
    "rejoin": [r"s/a/\xc3/g;s/b/\xa9/g;s/./(&)/g"],
    ".replace('a'": ["y/aé/xy/"],
    "surrogatepass": ["y/ab,/ba;/"],
    "translate(table": ["y/aé/éa/", "y/éß/ßé/"],
    "not ps.isascii()": [r"s/\xff/-/g", r"/\xa9/d"],
    "(re_": [r"s/[ab]\+/\\/g", r"s/\ba\+/\\/g", r"s/a\(.\)/\1/g", r"s/b*a\>/<&>/g"],
    "subn_": ["s/[ab]/_/gp", r"s/\(.\)/\1,/g", "s/[^a-c, ]//gp", r"s/A/\u&/gI"],
    ".upper(ps)": ["s/AÉ/-/Ig", "/Ab*,/Id", r"s/AÉ\|b,/-/I"],
    "'ab' in ps or": [r"s/[^,]*\(ab\|é,\)/-/g", r"/ab\|ca/d"],
    "words_": [
        ";".join(form.format(old, new) for old, new in zip(WORDS, WORDS[5:] + WORDS, strict=False))
        + end
        for form in (
            *("s/{}/{}/g", r"s/\<{}/{}&/", "s/{}/{}/2", "s/{} a/{}/Ig", r"s/{}$/\U{}/"),
            r"s/\({}\|{}\) /\1,/",
        )
        for end in ("", r";s/b /\n/;t;s/^/!/", ";s/.$//")
    ],
    "due_": [NUMBERED, f"n;{NUMBERED}", f"/b/d;{NUMBERED};N", f"4{{{NUMBERED};N;N}};{NUMBERED}"],
    "take_before_tail": [":a;N;$!ba", ":a;$!{N;ba};=", "H;$!d;x", "#n\n1h;1!H;${g;p;=}"],
    "held.append": [r"/./{H;$!d};x;s/\n/ /g", "/^$/!{H;d};G", "/a/{H;$!d};x;N", "{H;$!d};g"],
    "gone": [
        ":a;$!{N;ba};P;D",
        ":a;$!{N;ba};/^a/!P;=;D",
        ":a;$!{N;ba};/b,/P;/a$/l;/ba*b/!D",
        ":a;$q;N;6,$D;ba",
        r"H;$!d;x;:a;P;s/[^\n]*\n//;ta",
        r":a;s/^[ab]*,//;ta",
        r":a;s/^.//;T;/^b/!ba;h;G",
        r":a;s/\<a//;ta;s/^ *//g;ta2;:a2",
        r"$!N;:a;s/^[^b]//M;ta;P;D",
    ],
}
SCRIPTS = [(sign, script) for sign, scripts in FORMS.items() for script in scripts]


def sample(rand):
    letters = rand.choice(["aab, ", "aab, éß", "aab, é\udcff"])
    lines = ["".join(rand.choices(letters, k=rand.choice([0, 2, 5, 9, 30]))) for _ in range(70)]
    return "\n".join(lines) + rand.choice(["", "\n"])


@pytest.fixture(autouse=True)
def short_text_counts_as_long(monkeypatch):
    monkeypatch.setattr(commands, "_LONG", 3)
    monkeypatch.setattr(patterns, "_LONGEST_FOR_SUBN", 7)
    monkeypatch.setattr(substitution, "_PIECES_PER_JOIN", 2)
    monkeypatch.setattr(substitution, "_FIRST_LOOK", 1)
    for name, value in {"_FEWEST_WORDS": 16, "_LONGEST_SPLIT": 20, "_MOST_REMEMBERED": 9}.items():
        monkeypatch.setattr(lists, name, value)


@pytest.mark.parametrize(("sign", "text"), SCRIPTS, ids=lambda text: text[:30])
def test_a_short_form_changes_no_result(sign, text, monkeypatch):
    fast = gsed_py.compile(text)
    monkeypatch.setenv("GSED_PY_FAST", "0")
    plain, rand = gsed_py.compile(text), random.Random(text)
    assert (sign in fast._compiled.source, sign in plain._compiled.source) == (
        True,
        sign == "translate(table",
    )
    for subject in (sample(rand) for _ in range(6)):
        assert fast.apply(subject) == plain.apply(subject)


@pytest.mark.parametrize(
    "text",
    [
        "/a/w 1\n/b/W 2",
        "s/a/x/w 1\nw 1",
        "w 1\n/b/w ./1",
        "N;W 1\n9q",
        "R in\n/b/R in\n/a/a x",
        "w 1\nr 1",
    ],
)
def test_files_get_the_same_bytes_as_on_the_plain_path(text, tmp_path, monkeypatch):
    def outcome():
        output = gsed_py.compile(text, sandbox=False).apply(subject)
        return output, {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    monkeypatch.chdir(tmp_path)
    subject = "".join(sample(random.Random(number)) for number in range(60))
    (tmp_path / "in").write_bytes(b"\xff\n\nlast")
    fast = outcome()
    monkeypatch.setenv("GSED_PY_FAST", "0")
    assert fast == outcome()


@pytest.mark.parametrize("pattern", ["^a*?", "^(|a)"])
def test_a_perl_pattern_that_prefers_nothing_matches_again_at_the_front(pattern):
    assert gsed_py.apply(f":a;s/{pattern}//g;/q/ba", "aaa0000", perl=True) == "aa0000"


def test_gathered_lines_tell_the_hold_space_that_they_had_newlines(tmp_path):
    (first := tmp_path / "first").write_bytes(b"a\nb\nc")
    (second := tmp_path / "second").write_bytes(b"1\n2\n3\n4\n5\n")
    done = gsed_py.run(["-sn", "1{n;G};${x;p;x};H", first, second])
    assert done.stdout == b"\nb\n\n\n2\n\n3\n4\n"


def test_a_far_match_at_the_front_is_left_to_a_quick_engine(monkeypatch):
    read, attempt = [], Simulation.attempt

    def counted(self, subject, start, *rest):
        end, stop = attempt(self, subject, start, *rest)
        read.append(stop - start)
        return end, stop

    monkeypatch.setattr(Simulation, "attempt", counted)
    assert gsed_py.apply(":a;s/.*y//;ta", "x" * 50_000 + "yz") == "z"
    assert 0 < max(read) < 500


@pytest.mark.parametrize(
    "command", ["R FILE", "i TEXT", "a TEXT", "c TEXT", "s/^/TEXT/", "s/[ab]/TEXT/"]
)
def test_long_texts_do_not_wait_in_memory(tmp_path, command):
    (wide := tmp_path / "wide").write_bytes((b"x" * 50_000 + b"\n") * 200)
    (file := tmp_path / "f").write_bytes(b"a\n" * 200)
    command = command.replace("TEXT", "x" * 50_000).replace("FILE", str(wide))
    script = gsed_py.compile(command, sandbox=False)
    tracemalloc.start()
    try:
        script.edit(file)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000 < file.stat().st_size
    finally:
        tracemalloc.stop()
