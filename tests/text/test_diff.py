"""Whatever the texts, the changes turn one into the other, and the work grows with their size."""

import random
import shutil
import subprocess
from collections import Counter

import pytest

import gsed_py
from gsed_py.deadline import Deadline
from gsed_py.errors import LimitError
from gsed_py.text.align import changes
from gsed_py.text.diff import header, unified_diff


def test_the_changes_turn_the_old_text_into_the_new():
    rand = random.Random(1)
    for _ in range(2000):
        kinds = range(rand.choice([2, 5, 30]))
        old, new = (rand.choices(kinds, k=rand.randint(0, 14)) for _ in range(2))
        patched = list(old)
        for old_start, old_end, new_start, new_end in reversed(list(changes(old, new))):
            patched[old_start:old_end] = new[new_start:new_end]
        assert patched == new


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ("aaaaaa", "abaaba", [(1, 2, 1, 2), (4, 5, 4, 5)]),
        ("x}y}z}", "x}z}", [(1, 3, 1, 1)]),
        ("abc", "a+b+c+", [(1, 1, 1, 2), (2, 2, 3, 4), (3, 3, 5, 6)]),
    ],
)
def test_a_small_edit_gives_small_changes(old, new, wanted):
    assert list(changes(list(old), list(new))) == wanted


def test_lines_that_were_only_added_or_only_removed_are_all_that_changes():
    rand = random.Random(2)
    for _ in range(500):
        longer = rand.choices(range(rand.choice([2, 5, 30])), k=20)
        shorter = [line for line in longer if rand.random() < 0.6]
        assert all(start == end for start, end, _, _ in changes(shorter, longer))
        assert all(start == end for _, _, start, end in changes(longer, shorter))


def fewest_changes(old, new):
    common = [0] * (len(new) + 1)
    for line in old:
        above = common.copy()
        for j, other in enumerate(new):
            common[j + 1] = above[j] + 1 if line == other else max(above[j + 1], common[j])
    return len(old) + len(new) - 2 * common[-1]


def size_of(found):
    return sum(end - start + new_end - new_start for start, end, new_start, new_end in found)


def test_a_short_text_gets_the_fewest_changes():
    rand = random.Random(3)
    for _ in range(500):
        old, new = (rand.choices(range(rand.choice([2, 5, 30])), k=14) for _ in range(2))
        assert size_of(changes(old, new)) == fewest_changes(old, new)


@pytest.mark.parametrize("script", ["1{h;d};$G", "10,14{H;d};$G", "0~50{h;d};25~50G", "0~7d;0~11p"])
@pytest.mark.parametrize("kinds", [2, 8, 10**6])
def test_moved_lines_count_no_more_than_in_git(script, kinds, tmp_path):
    rand = random.Random(4)
    old = "head\n" + "".join(f"{rand.randrange(kinds)}\n" for _ in range(1000))
    new = gsed_py.apply(script, old)
    (tmp_path / "old").write_bytes(old.encode())
    (tmp_path / "new").write_bytes(new.encode())
    git = shutil.which("git") or pytest.skip("there is no git")
    command = [git, "diff", "--no-index", "--numstat", "old", "new"]
    added, removed, *_ = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout.split()
    assert size_of(changes(old.split("\n"), new.split("\n"))) <= int(added) + int(removed)


@pytest.mark.parametrize("size", [400, 1500])
def test_a_large_block_that_moves_among_common_lines_is_all_that_changes(size):
    old = random.Random(5).choices(range(50), k=12_000)
    assert size_of(changes(old, old[size:9000] + old[:size] + old[9000:])) <= 2 * size


def test_a_time_limit_stops_the_comparison():
    with Deadline(0), pytest.raises(LimitError):
        list(changes("a", "b"))


@pytest.mark.parametrize("period", [1, 2, 50, 10**9])
def test_the_comparisons_grow_with_the_size(period):
    counts = Counter()

    class Line(int):
        __hash__ = int.__hash__

        def __eq__(self, other):
            counts["comparisons"] += 1
            return int(self) == int(other)

    old = [Line(n % period) for n in range(5000)]
    new = [Line(-1 if n % 3 else n % period) for n in range(5000) if n % 7]
    assert list(changes(old, new))
    assert counts["comparisons"] < 20 * len(old)


def test_distant_changes_get_hunks_of_their_own():
    old = b"".join(b"%d\n" % number for number in range(1, 12))
    parts = list(unified_diff(b"f", old, b"0\n" + old[:-3] + b"end"))
    assert parts == [
        b"--- f\n+++ f\n",
        b"@@ -1,3 +1,4 @@\n+0\n 1\n 2\n 3\n",
        b"@@ -8,4 +9,4 @@\n 8\n 9\n 10\n-11\n+end\n\\ No newline at end of file\n",
    ]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        (b"my file", b"--- my file\t"),
        ('é\\"'.encode(), '--- é\\"'.encode()),
        (b"a\n+++ b", b'--- "a\\n+++ b"\t'),
        (b"last ", b'--- "last "\t'),
        (b'"a"', rb'--- "\"a\""'),
    ],
)
def test_a_name_is_quoted_only_where_a_tab_after_it_will_not_do(name, line):
    assert header(name, git=False)[0] == line
