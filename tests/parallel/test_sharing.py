"""What the command shares with its worker, and that the result is the plain path's."""

import pytest

import gsed_py
from gsed_py.parallel import Chunks
from gsed_py.system.workers import has_second_core
from testsuite import seds
from testsuite.listing.runs import run_command

pytestmark = pytest.mark.skipif(not has_second_core(), reason="needs a second core")

NUMBERS = b"".join(b"%d\n" % number for number in range(1, 30_000))
EAGER = {"GSED_PY_STAGES": "1", "GSED_PY_BLOCK": "1000"}


def log_of(arguments, texts):
    ours, log = run_command(seds.OURS, arguments, texts, EAGER)
    assert ours == run_command(seds.OURS, arguments, texts, {"GSED_PY_FAST": "0"})[0]
    return log.decode()


@pytest.mark.parametrize(
    "script",
    [
        "h;s/1/x/;/x./G",
        "s/1/x/;$a\\",
        r"2{N;h};$s/^/last/;s/0/\n/;P;D",
        "1{h;d};G;$s/^/last/;3,9d;20,$y/1/x/;$,5c end",
    ],
)
def test_independent_lines_are_shared(script):
    assert "second core, for chunks" in log_of([script], [NUMBERS])


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("/00/h;G", "h changes the hold space"),
        ("/29000/q", "q quits"),
        ("/00/,/5/s/1/x/", "a range may open or close on any line"),
        ("1{:a;h;d};/00/ba;G", "h changes the hold space"),
    ],
)
def test_lines_that_depend_on_others_are_not(script, reason):
    log = log_of([script], [NUMBERS[:20_000]])
    assert f"second core declined: {reason}" in log
    assert "for chunks" not in log


def test_an_empty_text_still_supplies_the_newline_of_an_earlier_file():
    arguments = ["-n", "/y/p;/^15000$/a\\"]
    ours, log = run_command(seds.OURS, arguments, [b"y", NUMBERS], EAGER)
    assert ours[0] == b"y\n"
    assert b"second core declined: the text of a is empty" in log


@pytest.mark.parametrize(
    ("arguments", "works_ahead"),
    [
        (["/1/s/2*3/x/g"], True),
        ([r"/^\(1\)\1/d"], False),
        (["-P", "s/(1+)+2//"], False),
        ([":a;s/1/2/;ta"], False),
    ],
)
def test_the_first_process_works_ahead_only_on_what_must_end_soon(arguments, works_ahead):
    log = log_of(arguments, [NUMBERS])
    assert "second core, for chunks" in log
    assert ("working ahead declined" not in log) is works_ahead


def test_the_lines_before_the_last_are_not_read():
    assert "leap to the end" in log_of(["-n", "$p"], [NUMBERS])


def test_a_long_text_in_the_script_does_not_make_the_chunks_tiny(tmp_path, monkeypatch):
    counts, edge = [], Chunks.edge
    monkeypatch.setattr(Chunks, "edge", lambda self, n: counts.append(self.count) or edge(self, n))
    (path := tmp_path / "in").write_bytes(NUMBERS * 8)
    text = "x" * 20_000
    assert gsed_py.run(["-n", f"$a {text}", path]).stdout == f"{text}\n".encode()
    assert 0 < max(counts) < 20
