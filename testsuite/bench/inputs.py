"""Seeded input files."""

import random
import shutil
from itertools import islice

TREE_FILES = 2000
PROJECT_FILES, FILES_WITH_NAME, OLD_NAME = 4000, 40, "old_name"
AGENTS = ["Mozilla/5.0 (X11; Linux) Firefox/121.0", "Mozilla/5.0 Chrome/120.0", "curl/8.5.0"]
SYLLABLES = "ka lo mi ne ru sa te vo the an de fi bra Col ing er".split()
WIDE_SYLLABLES = ["é", "Ñu", "ßa", "жи", "Σο"]


def lines_of(kind, seed):
    """Endless lines of `log`, `numbers`, `source`, `prose` or `utf8`."""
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
        elif kind == "source":
            forms = [
                "",
                "# {} {} {}",
                "{} = {}({})",
                "    if {} < {}:",
                "        {}.{}({}, 1)  # {}",
            ]
            form = "port = 80" if below(50) == 0 else pick(forms)
            yield form.format(*rand.choices(words, k=4)) + "\n"
        elif kind == "numbers":
            yield f"{below(10 ** below(1, 13))}\n"
        else:
            count = 0 if below(10) == 0 else below(1, 13)
            yield " ".join(rand.choices(words, k=count)) + ("  \n" if below(10) == 0 else "\n")


def make(kind, megabytes, folder):
    """The files of one kind. A `tree` or a `project` is made afresh, as it is edited in place."""
    if kind == "project":
        return [_project(folder / kind)]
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


def _project(folder):
    """Folders of source files, of which a few hold `OLD_NAME`."""
    shutil.rmtree(folder, ignore_errors=True)
    lines = lines_of("source", "project")
    texts = ["".join(islice(lines, 200)) for _ in range(50)]
    for number in range(PROJECT_FILES):
        path = folder / f"part{number // 50}" / f"{number}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        has_name = number % (PROJECT_FILES // FILES_WITH_NAME) == 0
        path.write_text(texts[number % len(texts)] + f"{OLD_NAME}()\n" * has_name)
    return folder


def word_list(count, folder):
    """A script that replaces so many words of `prose`."""
    words = sorted(set("".join(islice(lines_of("prose", "prose"), 5000)).split()))
    chosen = random.Random(0).sample(words, count)
    path = folder / "words.sed"
    path.write_text("".join(f"s/\\b{word}\\b/{word.upper()}/g\n" for word in chosen))
    return path
