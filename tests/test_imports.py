"""Imports go one way, even those for types, and a short run loads little."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

import gsed_py

PACKAGE = Path(gsed_py.__file__).parent
# A part may import only those in earlier rows. docs/architecture.md has the same order.
LAYERS = [
    {"value", "version"},
    {"errors", "mode"},
    {"deadline", "stage_log"},
    {"system"},
    {"text"},
    {"pattern"},
    {"script"},
    {"streams"},
    {"atomic"},
    {"runtime"},
    {"compiler"},
    {"blocks"},
    {"parallel"},
    {"editor"},
    {"arguments"},
    {"diagnostics"},
    {"invocation"},
    {"cli", "library"},
    {"check"},
    {"__init__", "__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def imports_under(node):
    if isinstance(node, ast.ImportFrom):
        for name in (f"{node.module}.{alias.name}" for alias in node.names):
            yield name if name in MODULES else node.module
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports_under(child)


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


MODULES = {name_of(path): ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}


def own_imports(module):
    return set(imports_under(MODULES[module])) & set(MODULES) - {module}


def part_of(module):
    return [*module.split("."), "__init__"][1]


@pytest.mark.parametrize("module", sorted(MODULES))
def test_no_part_imports_upwards_or_sideways(module):
    others = {part_of(name) for name in own_imports(module)} - {part_of(module)}
    assert [part for part in others if LEVEL[part] >= LEVEL[part_of(module)]] == []


def test_there_is_no_cycle_within_a_part():
    graph = {module: own_imports(module) for module in MODULES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    done = subprocess.run(command, input="a\n", capture_output=True, text=True, check=True, env={})
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_importing_the_package_loads_nothing_else():
    assert loaded_by("-c", "import gsed_py") - loaded_by("-c", "pass") == {"gsed_py"}


@pytest.mark.parametrize("script", ["s/a/b/", r"s/^\([a-z]*\)$/<\1>/"])
@pytest.mark.posix
def test_a_short_run_loads_nothing_heavy(script):
    loaded = loaded_by("-c", "import re; from gsed_py.cli import main; main()", script)
    foreign = {name for name in loaded - loaded_by("-c", "import re") if "gsed_py" not in name}
    assert foreign <= {"__future__", "_locale", "encodings.ascii", "errno", "gc", "io", "select"}
    assert not [
        name for name in loaded if name.startswith(("gsed_py.blocks", "gsed_py.diagnostics"))
    ]
