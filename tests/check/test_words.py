"""The words of a command are those that bash makes."""

import random
import shutil
import subprocess

import pytest

from gsed_py.check.words import Excerpt, read_words

PIECES = r"""
a / \\ \' \" \$ $/ \; a#b '\' '"$a' '' "" "\a\\\"\$\`'" "$" $"a" $'\n\'\\\q\101\x41\cA\e' {}
""".split()
PIECES += ["\\\n", " ", "  ", "\\ ", '"\\\n \n"', "'\\\n'", " </dev/null "]


@pytest.mark.posix
@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_random_words_are_read_as_bash_reads_them():
    rng = random.Random(1)
    lines = ["x " + "".join(rng.choices(PIECES, k=8)) for _ in range(500)]
    script = "".join(f"printf '%s\\0' {line} ; printf '\\2'\n" for line in lines)
    printed = subprocess.run(["bash"], input=script, capture_output=True, text=True).stdout
    for line, wanted in zip(lines, printed.split("\2")[:-1], strict=True):
        words, _ = read_words(Excerpt(line, range(len(line) + 1)), 0, pytest.fail)
        assert [word.text for word in words] == wanted.split("\0")[:-1], line
