"""Seeded input files."""

import random
import shutil
from itertools import islice

TREE_FILES = 2000
AGENTS = ["Mozilla/5.0 (X11; Linux) Firefox/121.0", "Mozilla/5.0 Chrome/120.0", "curl/8.5.0"]
SYLLABLES = "ka lo mi ne ru sa te vo the an de fi bra Col ing er".split()
WIDE_SYLLABLES = ["é", "Ñu", "ßa", "жи", "Σο"]


def lines_of(kind, seed):
    """Endless lines of `log`, `numbers`, `prose` or `utf8`."""
    rand = random.Random(seed)
    pick, below = rand.choice, rand.randrange
    syllables = SYLLABLES + WIDE_SYLLABLES * (kind == "utf8")
    words = ["".join(rand.choices(syllables, k=rand.randint(1, 4))) for _ in range(4000)]
    while True:
        if kind == "log":
            address = ".".join(str(below(256)) for _ in range(4))
            stamp = f"{below(1, 29):02}/Jan/2024:{below(24):02}:{below(60):02}:{below(60):02}"
            verb = pick(["GET"] * 8 + ["POST", "PUT"])
            status = pick([200] * 40 + [404, 404, 301, 500])
            request = f'"{verb} /{pick(words)}/{pick(["index", pick(words)])}.html HTTP/1.1"'
            yield f'{address} - - [{stamp}] {request} {status} {below(99999)} "{pick(AGENTS)}"\n'
        elif kind == "numbers":
            yield f"{below(10 ** below(1, 13))}\n"
        else:
            count = 0 if below(10) == 0 else below(1, 13)
            yield " ".join(rand.choices(words, k=count)) + ("  \n" if below(10) == 0 else "\n")


def make(kind, megabytes, folder):
    """The files of one kind. A `tree` is made afresh, since it is edited in place."""
    if kind == "tree":
        return _tree(folder / kind)
    path = folder / f"{kind}-{megabytes}"
    if not path.exists():
        sample = "".join(islice(lines_of(kind, kind), 20_000)).encode()
        sample = sample.replace(b"\n", b" ") if kind == "one-line" else sample
        size = int(megabytes * 1e6 / (25 if kind == "numbers" else 1))  # A far slower workload.
        data = (sample * (size // len(sample) + 1))[:size]
        path.write_bytes(data[: data.rfind(b"\n") + 1] or data)
    return [path]


def _tree(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    lines = lines_of("prose", "tree")
    texts = ["".join(islice(lines, 150)) for _ in range(50)]
    for number in range(TREE_FILES):
        (folder / f"{number}.c").write_text(texts[number % len(texts)])
    return sorted(folder.iterdir())
