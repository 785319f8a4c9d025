"""Every example in the manual prints what the manual says.

In a `console` block, a line that starts with `$ ` is a command, and the lines under it are its
output. A `pycon` block is a doctest. The examples of one page share a scratch folder.
"""

import doctest
import re
import subprocess

import pytest

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS
from testsuite import ROOT, manual, seds

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(language):
    found = [page for page in PAGES if manual.blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pages_with("console")
def test_shell_examples(page, tmp_path):
    variables = seds.environment(seds.OURS)
    for example in re.split(r"(?m)^\$ ", "".join(manual.blocks(page, "console")))[1:]:
        command, _, wanted = example.partition("\n")
        streams = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        done = subprocess.run(["bash", "-c", command], cwd=tmp_path, env=variables, **streams)
        assert done.stdout.decode() == wanted, command


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(manual.blocks(page, "pycon"))
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    )
    assert (result.failed, result.attempted) == (0, text.count(">>> "))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (name or page.name)
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
        anchors = [
            re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
        ]
        assert not anchor or anchor in anchors, name


@pytest.mark.parametrize(
    ("name", "options"), [("command-line", GNU_OPTIONS), ("extras", OWN_OPTIONS)]
)
def test_every_option_is_described(name, options):
    text = (ROOT / f"docs/{name}.md").read_text()
    assert [word for option in options for word in option.flags if f"`{word}" not in text] == []
